// The flow in a cell between two steps, in the same terms for both models.

#variant MODEL free_surface phase_field

#import common/gravity

struct State {
    // The share of the cell that lies on the liquid's side of the surface.
    liquid: real,
    // The conserved mass is liquid + extra_mass; the small part is summed apart to keep its digits.
    extra_mass: real,
    pressure: real,
    velocity: vec3r,
    in_bounds: bool,
}

fn centre_of(site: Site) -> vec3r {
    return vec3r(site.at) + 0.5;
}

#if MODEL == free_surface
#import free_surface/populations
#import free_surface/surface
#import bubbles/table

fn state_of(site: Site, flags: u32) -> State {
    let fill = fills[site.cell];
    var state = State(fill, 0.0, 0.0, vec3r(), true);
    if has(flags, WET) {
        let m = f_moments(f_sent(tails_of(pooled(site))));
        let velocity = (m.first - 0.5 * gravity()) / (1.0 + m.zeroth);
        state = State(fill, fill * m.zeroth, m.zeroth / 3.0, velocity, abs(m.zeroth) < 0.9 && abs(fill) < 10.0);
    } else {
        state.pressure = gas_excess(site.cell) / 3.0;
    }
    return state;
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
    let pressure = density_of(phi) * sent.zeroth / 3.0 + ambient_pressure(centre_of(site));
    return State(liquid, phi - liquid, pressure, velocity, abs(phi - 0.5) < 1.0);
}

fn wall_impulse(site: Site, i: u32) -> real {
    let link = g_link_at(pooled(site), vec3i(), i);
    let held = density_of(fills[site.cell]) * (g_theirs(link, i) + g_mine(link, i));
    return held + 6.0 * g_weight(i) * ambient_pressure(centre_of(site) + 0.5 * vec3r(direction(i)));
}
#endif
