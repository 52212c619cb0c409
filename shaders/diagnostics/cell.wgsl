// The flow in a cell between two steps, in the same terms for both models.

#variant MODEL geometric linkwise phase_field

#import common/gravity

struct State {
    // The share of the cell that lies on the liquid's side of the surface.
    liquid: real,
    // The conserved mass is liquid + extra_mass; the small part is summed apart to keep its digits.
    extra_mass: real,
    pressure: real,
    // rho - 1 of the liquid, as the lattice has it.
    compression: real,
    velocity: vec3r,
    in_bounds: bool,
}

fn centre_of(site: Site) -> vec3r {
    return vec3r(site.at) + 0.5;
}

#if MODEL != phase_field
#import free_surface/populations
#if MODEL == geometric
#import free_surface/geometric/cells
#else
#import free_surface/linkwise/layer
#endif

fn state_of(site: Site, flags: u32) -> State {
    let fill = fills[site.cell];
    var state = State(fill, 0.0, 0.0, 0.0, vec3r(), true);
    if collides(flags) {
        let m = f_moments(f_sent(tails_of(pooled(site))));
        let velocity = (m.first - 0.5 * gravity()) / (1.0 + m.zeroth);
        let in_bounds = abs(m.zeroth) < 0.9 && abs(fill) < 10.0;
        state = State(fill, fill * m.zeroth, m.zeroth / 3.0, m.zeroth, velocity, in_bounds);
    }
#if MODEL == geometric
    state.extra_mass = state.compression;
#endif
    return state;
}

fn is_simulated(flags: u32, state: State) -> bool {
    return collides(flags) || state.liquid > 0.0;
}

// The momentum that the link along DIRECTION[i] gives to its wall, in units of that direction.
fn wall_impulse(site: Site, i: u32) -> real {
    let link = f_link_at(pooled(site), vec3i(), i);
    return f_theirs(link, i) + f_mine(link, i);
}
#else
#define LINKS $BLOCK
#import phase_field/fluids
#import phase_field/flow_lattice
#import phase_field/gauge

override interface_width: real;

var<storage, read> fills: array<real>;

fn state_of(site: Site, flags: u32) -> State {
    let phi = fills[site.cell];
    let tails = tails_of(pooled(site));
    let sent = g_moments(g_sent(tails));
    // One is half a force ahead of the velocity, the other half a force behind.
    let velocity = 0.5 * (sent.first + g_moments(g_incoming(tails)).first);
    // The tanh profile has the slope 1 / xi where it crosses 1/2.
    let liquid = clamp(0.5 + (phi - 0.5) * interface_width, 0.0, 1.0);
    return State(liquid, phi - liquid, density_of(phi) * sent.zeroth / 3.0, sent.zeroth, velocity, abs(phi - 0.5) < 1.0);
}

fn collides(flags: u32) -> bool {
    return has(flags, WET);
}

fn is_simulated(flags: u32, state: State) -> bool {
    return true;
}

// What the state's pressure lacks.
fn gauge_pressure(site: Site, state: State) -> real {
    return (1.0 - density_of(fills[site.cell])) * gauge_of(site.cell, state.compression) / 3.0;
}

fn wall_impulse(site: Site, i: u32) -> real {
    let link = g_link_at(pooled(site), vec3i(), i);
    let held = g_theirs(link, i) + g_mine(link, i);
    let of_gas = 2.0 * g_weight(i) * gauge_of(site.cell, held / (2.0 * g_weight(i)));
    return mix(of_gas, held, density_of(fills[site.cell]));
}
#endif
