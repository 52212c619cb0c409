// The flow in a cell between two steps, in the same terms for both models. FLOW is the name of its lattice.

#variant MODEL vof linkwise phase_field

#import common/gravity
#import common/rings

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

// Whether walls/bounce runs.
override has_wall_cells: bool;

// The sum of the populations that a cell has sent. At a wall, walls/bounce has moved mass through the resting one, so the
// trace of the others has to tell it.
fn compression_sent(m: Moments, flags: u32) -> real {
    let excess = trace(m.second) - dot(m.first, m.first) / lattice_density(m);
    return m.zeroth + zero_unless(has_wall_cells && has(flags, NEAR_WALL), excess * (3.0 / $DIMENSIONS.0));
}

// That of the cell itself. On the way to their links' middles, the populations of a ring spread with the hoop strain.
fn compression_in(site: Site, m: Moments, flags: u32, tau: real) -> real {
    let spreading = 1.0 + zero_unless(has_wall_cells && has(flags, NEAR_WALL), 2.0 * (1.0 - tau));
    return mass_on_links(site.at, compression_sent(m, flags), spreading * m.first);
}

fn centre_of(site: Site) -> vec3r {
    return vec3r(site.at) + 0.5;
}

#if MODEL != phase_field
#define FLOW f
#import bubbles/table
#import free_surface/populations
#if MODEL == vof
#import free_surface/vof/cells
#else
#import free_surface/linkwise/cells
#endif

fn viscosity_of(fill: real) -> real {
    return (relaxation_time - 0.5) * (1.0 / 3.0);
}

fn lattice_density(m: Moments) -> real {
    return 1.0 + m.zeroth;
}

// The density of a cell's fluids whose weight the lattice holds.
fn weight_at(fill: real) -> real {
    return fill;
}

// The same of the fluid that has the populations, and that fluid's density which the lattice leaves out.
fn held_weight_at(fill: real) -> real {
    return 1.0;
}

fn inertia_at(fill: real) -> real {
    return 1.0;
}

// A collision leaves the momentum half a force ahead of the velocity.
fn velocity_sent(site: Site, m: Moments) -> vec3r {
    return (m.first - 0.5 * gravity()) / (1.0 + m.zeroth);
}

fn is_clear_of_surface(cell: u32) -> bool {
    return has(flags_of(cell), FULL);
}

// The mass that walls/bounce has moved from the resting population to those that the walls return.
fn held_by_walls(site: Site, flags: u32) -> real {
    var held: real = 0.0;
    if has_wall_cells && has(flags, NEAR_WALL) {
        for (var i = 1u; i < $LINKS; i++) {
            if has(flags, blocked_bit(i)) && has(flags_at(site, direction(i)), SOLID) {
                let link = f_link_at(pooled(site), vec3i(), i);
                held += widening(site.at, direction(i)) * (f_mine(link, i) - f_theirs(link, i));
            }
        }
        if walls_move {
            for (var face = 1u; face < $FACES; face++) {
                if has(flags_at(site, direction(face)), SOLID) {
                    held += widening(site.at, direction(face)) * dot(vec3r(direction(face)), wall_velocity(site, direction(face)));
                }
            }
        }
    }
    return held;
}

fn state_of(site: Site, flags: u32) -> State {
    let fill = fills[site.cell];
    var state = State(fill, 0.0, 0.0, 0.0, vec3r(), true);
    var mass: real = 0.0;
    if collides(flags) {
        var m = f_moments(f_sent(tails_of(pooled(site))));
        mass = mass_on_links(site.at, m.zeroth, m.first) + held_by_walls(site, flags);
        m.zeroth = compression_in(site, m, flags, relaxation_time);
        let velocity = velocity_sent(site, m);
        let in_bounds = abs(m.zeroth) < 0.9 && abs(fill) < 10.0;
        state = State(fill, fill * mass, m.zeroth / 3.0, m.zeroth, velocity, in_bounds);
    }
#if MODEL == vof
    state.extra_mass = mass;
#endif
    return state;
}

fn is_simulated(flags: u32, state: State) -> bool {
    return collides(flags) || state.liquid > 0.0;
}

fn whole_pressure(site: Site, state: State) -> real {
    return state.pressure + common_compression() / 3.0;
}

// The momentum that the link along DIRECTION[i] gives to its wall, in units of that direction.
fn wall_impulse(site: Site, i: u32) -> real {
    let link = f_link_at(pooled(site), vec3i(), i);
    return widening(site.at, direction(i)) * (f_theirs(link, i) + f_mine(link, i));
}
#else
#define FLOW g
#define LINKS $BLOCK
#import phase_field/fields
#import phase_field/fluids
#import phase_field/flow_lattice
#import phase_field/gauge

var<storage, read> fills: array<real>;

fn state_of(site: Site, flags: u32) -> State {
    let phi = fills[site.cell];
    let tails = tails_of(pooled(site));
    let sent = g_moments(g_sent(tails));
    // One is half a force ahead of the velocity, the other half a force behind.
    var velocity = 0.5 * (sent.first + g_moments(g_incoming(tails)).first);
    if is_improved {
        velocity = mixture_vector(FLOW_VELOCITY, pooled(site).own);
    }
    let liquid = sharp_share(phi);
    let compression = compression_in(site, sent, flags, relaxation_times_of(phi).x);
    return State(liquid, phi - liquid, density_of(phi) * compression / 3.0, compression, velocity, abs(phi - 0.5) < 1.0);
}

fn collides(flags: u32) -> bool {
    return has(flags, WET);
}

fn viscosity_of(fill: real) -> real {
    return (relaxation_times_of(fill).x - 0.5) * (1.0 / 3.0);
}

fn lattice_density(m: Moments) -> real {
    return 1.0;
}

fn weight_at(fill: real) -> real {
    return density_of(fill) - ambient_density;
}

fn held_weight_at(fill: real) -> real {
    return weight_at(fill);
}

fn inertia_at(fill: real) -> real {
    return density_of(fill);
}

// Of the forces that a collision leaves half ahead, only the weight is known here.
fn velocity_sent(site: Site, m: Moments) -> vec3r {
    return m.first - 0.5 * (1.0 - ambient_density / density_of(fills[site.cell])) * gravity();
}

// In either fluid, beyond the tails of the profile. There the weight is the only force.
fn is_clear_of_surface(cell: u32) -> bool {
    return fills[cell] > 0.999 || abs(fills[cell]) < 1e-3 * gas_density;
}

fn is_simulated(flags: u32, state: State) -> bool {
    return true;
}

// With that of the cell's bubble, which the lattice leaves out.
fn whole_pressure(site: Site, state: State) -> real {
    return state.pressure + (1.0 - density_of(fills[site.cell])) * gauge_of(site.cell, state.compression) / 3.0 + common_gauge() / 3.0;
}

fn wall_impulse(site: Site, i: u32) -> real {
    let link = g_link_at(pooled(site), vec3i(), i);
    let held = g_theirs(link, i) + g_mine(link, i);
    let of_gas = 2.0 * g_weight(i) * gauge_of(site.cell, held / (2.0 * g_weight(i)));
    return widening(site.at, direction(i)) * mix(of_gas, held, density_of(fills[site.cell]));
}
#endif
