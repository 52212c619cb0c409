// The new fill levels, and the flight of spray. Over all entries, after the outflow.

#define SITES scattered
#import bubbles/law
#import walls/law
#import walls/motion
#import free_surface/vof/interface_list

override relaxation_time: real;

// No gas pressure acts on a void, so the liquid closes it by this much in a step. The suction is that of a flow of 0.05.
const VOID_CLOSING: real = 0.004;
// Gas that is compressed by this much gives up no more volume, so a flat bubble is not lost for having no shallow cell.
const MOST_VOID_COMPRESSION: real = 0.1;
// However soft it is, it goes on while the pressure may be just the weight of the liquid.
const MOST_HYDROSTATIC_COMPRESSION: real = 0.03;

// Spray that is thinner than this is taken away, once no more arrives.
const THINNEST_SPRAY: real = 1e-4;

// A cell at an inlet of gas keeps this much of it, so that it stays in the list.
const LEAST_GAS: real = 1e-3;

// h^2 times the rate at which a film of thickness h slows on a wall. That is 3 nu if it is laminar.
fn film_friction(wall: u32, speed: real, thickness: real) -> real {
    var friction = relaxation_time - 0.5;
    if friction_law {
        let law = log_law(speed, 0.5 * thickness, friction * (1.0 / 3.0), wall_value(wall, WALL_ROUGHNESS));
        friction = max(friction, speed * thickness / (law * law));
    }
    return zero_unless(wall_value(wall, WALL_SLIPS) == 0.0, friction);
}

// Spray falls freely. It does not enter a wall, and slides along one as a film.
fn flown(cell: Listed, velocity: vec3r, fill: real) -> vec3r {
    var u = velocity + interface_dt() * gravity();
    if has(cell.flags, NEAR_WALL) {
        var drag: real = 0.0;
        var pull = vec3r();
        for (var face = 1u; face < $FACES; face++) {
            if is_closed(cell.flags, face) && !crosses_mirror(cell.site, direction(face)) {
                let carried = body_velocity_at(cell.site, direction(face));
                let wall = wall_of(flags_at(cell.site, direction(face)));
                let friction = interface_dt() * film_friction(wall, length(u - carried), fill);
                drag += friction;
                pull += friction * carried;
                if walls_move {
                    pull += friction * wall_velocity(cell.site, direction(face));
                }
            }
        }
        u += (pull - drag * u) / (fill * fill + drag + TINY);
        @unroll for (var face = 1u; face < $FACES; face++) {
            let c = vec3r(DIRECTION[face]);
            u -= zero_unless(is_closed(cell.flags, face), max(dot(u - body_velocity_at(cell.site, DIRECTION[face]), c), 0.0)) * c;
        }
    }
    return u;
}

// 1 for no change, and 0 for one of half the velocity. The small term makes liquid at rest smooth, whatever its rounding.
fn smoothness(change: vec3r, velocity: vec3r) -> real {
    return max(1.0 - 4.0 * dot(change, change) / (dot(velocity, velocity) + 1e-12), 0.0);
}

// A smooth flow is extrapolated into a cell that turns deep, or a wave would lose a little at each layer of cells that it crosses. That
// takes a neighbour with a cell behind it that is not at the surface, as the tip of a thin jet would run away.
fn velocity_rise(cell: Listed) -> vec3r {
    var plain = vec4<real>();
    var extrapolated = vec4<real>();
    for (var faces = entry_words_get(DEEP_CELLS, cell.entry) & FACE_BITS; faces != 0u; faces &= faces - 1u) {
        let c = direction(countTrailingZeros(faces));
        let donor = site_of(neighbour(cell.site, c));
        let own = velocities_vector(0u, pooled(donor).own);
        plain += vec4<real>(own, 1.0);
        if (flags_at(donor, c) & (WET | SHALLOW | ORDINARY)) == WET {
            let rise = own - velocities_vector(0u, address_of_cell(cell_at(donor, c)));
            extrapolated += smoothness(rise, own) * vec4<real>(own + rise, 1.0);
        }
    }
    let mean = plain.xyz / max(plain.w, 1.0);
    let change = (extrapolated.xyz - extrapolated.w * mean) / max(extrapolated.w, 1.0);
    // In a gap that closes, the neighbours do not move alike.
    return min(2.0 * smoothness(change, mean), 1.0) * change;
}

struct Gains {
    liquid: real,
    // Only for a shallow cell.
    momentum: vec3r,
    // The gas that a deep cell has given to full ones that are not listed. Liquid takes its place at once.
    vanished_gas: real,
    // What inlets add to the fill level, and the gas that the inlets bring.
    from_inlets: real,
    gas: real,
    is_at_gas_inlet: bool,
}

fn gains_of(cell: Listed) -> Gains {
    let is_shallow = !collides(cell.flags);
    var gains = Gains();
    @unroll for (var face = 1u; face < $FACES; face++) {
        let c = DIRECTION[face];
        let other = select(entry_at(cell.site, c), UNLISTED, is_closed(cell.flags, face));
        let area = widening(cell.site.at, c);
        let transfer = area * entry_reals_get(TRANSFERS + opposite(face) - 1u, other);
        gains.liquid += select(transfer, max(transfer, 0.0), is_shallow);
        if is_shallow && transfer > 0.0 {
            gains.momentum += transfer * entry_reals_vector(VELOCITY, other);
        }
        let is_unlisted_liquid = other == UNLISTED && has(entry_words_get(DEEP_CELLS, cell.entry), 1u << face);
        gains.vanished_gas -= zero_unless(is_unlisted_liquid, area * entry_reals_get(TRANSFERS + face - 1u, cell.entry));
    }
    if walls_move && has(cell.flags, NEAR_INLET) {
        for (var face = 1u; face < $FACES; face++) {
            let c = direction(face);
            let flags = flags_at(cell.site, c);
            if has(flags, SOLID) {
                let velocity = wall_velocity(cell.site, c);
                let inflow = -interface_dt() * widening(cell.site.at, c) * dot(vec3r(c), velocity);
                let liquid = inflow * passing_share(cell.site, c);
                gains.from_inlets += liquid - zero_unless(!is_shallow, inflow);
                gains.gas += inflow - liquid;
                gains.momentum += max(liquid, 0.0) * velocity;
                gains.is_at_gas_inlet = gains.is_at_gas_inlet || port_of(wall_of(flags)) == GAS_INLET;
            }
        }
    }
    return gains;
}

fn main(id: u32) {
    let cell = listed_cell(FIRST_ENTRY + id);
    if !is_own(cell.site.at) {
        return;
    }
    let before = cell.fill;
    let gains = gains_of(cell);
    let address = pooled(cell.site).own;
    var surplus = zero_unless(has(cell.flags, WET), surpluses_get(0u, address));
    // For a deep cell, its outflow has taken what it does not hold.
    let spare = zero_unless(!collides(cell.flags), surplus - held_surplus(cell));
    var change = gains.liquid + entry_reals_get(OWN_CHANGE, cell.entry) - interface_dt() * entry_reals_get(GAP_FLOW, cell.entry);
    change += gains.from_inlets + book(cell, PENDING, -gains.from_inlets) + spare;
    let is_void = has(cell.flags, ENCLOSED) && !gains.is_at_gas_inlet && entry_reals_get(GAP_FLOW, cell.entry) == 0.0;
    let yields = entry_reals_get(GAS_COMPRESSION, cell.entry) < max(MOST_VOID_COMPRESSION * min(true_stiffness(0.0), 1.0), MOST_HYDROSTATIC_COMPRESSION);
    let closed = zero_unless(is_void && yields, min((1.0 - before) - change, interface_dt() * VOID_CLOSING));
    let kept_gas = zero_unless(!yields && has(cell.flags, ENCLOSED), gains.vanished_gas);
    change += closed - kept_gas;
    entry_reals_set(GAS_INFLOW, cell.entry, gains.gas);

    let fill = before + change / density_at_surface(cell);
    let least = select(TRACE, THINNEST_SPRAY, (cell.flags & INTERFACE_CLASS) == SPRAY);
    let is_empty = fill < select(0.0, least, fill <= before);
    let is_full = fill > select(1.0, 1.0 - TRACE, fill >= before);
    let after = min(select(select(fill, 1.0, is_full), 0.0, is_empty), 1.0 - zero_unless(gains.is_at_gas_inlet, LEAST_GAS));
    // In this order it includes the rounding of the fill level. A full or empty cell may leave the list, so it keeps none.
    surplus = (surplus - spare) + (change - (after - before));
    let absorbed = zero_unless(after == 1.0 && collides(cell.flags), surplus);
    entry_reals_set(SUCTION, cell.entry, entry_reals_get(SUCTION, cell.entry) + closed + (gains.vanished_gas - kept_gas) - absorbed);
    if after == 0.0 {
        surplus = book(cell, REMOVED, surplus);
    }
    surpluses_set(0u, address, surplus - absorbed);
    last_curvatures_set(0u, address, entry_reals_get(ACTING_CURVATURE, cell.entry));
    entry_reals_set(NEXT_FILL, cell.entry, after);
    if !collides(cell.flags) && is_deep(after) {
        entry_reals_set_vector(VELOCITY_RISE, cell.entry, velocity_rise(cell));
    }
    if !collides(cell.flags) && after > 0.0 {
        var velocity = entry_reals_vector(VELOCITY, cell.entry);
        let arrived = gains.liquid + max(gains.from_inlets, 0.0);
        if arrived > 0.0 {
            velocity += (gains.momentum - arrived * velocity) / max(fill, arrived);
        }
        velocities_set_vector(0u, address, flown(cell, velocity, after));
    }
}
