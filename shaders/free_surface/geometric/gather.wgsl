// The new fill levels, and the flight of spray. Over all entries, after the outflow.

#define SITES scattered
#import common/walls
#import free_surface/geometric/layer

override relaxation_time: real;

// No gas pressure acts on a void, so the liquid closes it by this much in a step. The suction is that of a flow of 0.05.
const VOID_CLOSING: real = 0.004;

// Spray falls freely. It does not enter a wall, and a laminar film of thickness h there slows at the rate 3 nu / h^2.
fn flown(cell: Listed, velocity: vec3r, fill: real) -> vec3r {
    var u = velocity + move_time() * gravity();
    if has(cell.flags, NEAR_WALL) {
        var drag: real = 0.0;
        var pull = vec3r();
        @unroll for (var face = 1u; face < $FACES; face++) {
            let friction = zero_unless(is_wall(cell, face), move_time() * (relaxation_time - 0.5));
            drag += friction;
            if walls_move && is_wall(cell, face) {
                pull += friction * wall_velocity(flags_at(cell.site, DIRECTION[face]));
            }
        }
        u += (pull - drag * u) / (fill * fill + drag + TINY);
        @unroll for (var face = 1u; face < $FACES; face++) {
            let c = vec3r(DIRECTION[face]);
            u -= zero_unless(is_closed(cell.flags, face), max(dot(u, c), 0.0)) * c;
        }
    }
    return u;
}

struct Gains {
    liquid: real,
    // Only for a shallow cell.
    momentum: vec3r,
    // The gas that a deep cell has given to full ones that are not listed. Liquid takes its place at once.
    vanished_gas: real,
}

fn gains_of(cell: Listed) -> Gains {
    let is_shallow = !collides(cell.flags);
    var gains = Gains();
    @unroll for (var face = 1u; face < $FACES; face++) {
        let c = DIRECTION[face];
        let other = select(entry_at(cell.site, c), UNLISTED, is_closed(cell.flags, face));
        let transfer = layer_get(TRANSFERS + opposite(face) - 1u, other);
        gains.liquid += select(transfer, max(transfer, 0.0), is_shallow);
        if is_shallow && transfer > 0.0 {
            gains.momentum += transfer * layer_vector(VELOCITY, other);
        }
        let is_unlisted_liquid = other == UNLISTED && has(listing_get(DEEP_CELLS, cell.entry), 1u << face);
        gains.vanished_gas -= zero_unless(is_unlisted_liquid, layer_get(TRANSFERS + face - 1u, cell.entry));
        if walls_move && is_shallow && is_wall(cell, face) {
            let velocity = wall_velocity(flags_at(cell.site, c));
            let inflow = -move_time() * dot(vec3r(c), velocity);
            gains.liquid += inflow;
            gains.momentum += inflow * velocity;
        }
    }
    return gains;
}

fn main(id: u32) {
    let cell = listed_cell(FIRST_ENTRY + id);
    let before = cell.fill;
    let gains = gains_of(cell);
    var change = gains.liquid + layer_get(OWN_CHANGE, cell.entry);
    let closed = zero_unless(has(cell.flags, ENCLOSED), min((1.0 - before) - change, move_time() * VOID_CLOSING));
    change += closed;
    layer_set(SUCTION, cell.entry, closed + gains.vanished_gas);

    let fill = before + change;
    let least = select(TRACE, THINNEST_SPRAY, (cell.flags & INTERFACE_CLASS) == SPRAY);
    let is_empty = fill < select(0.0, least, fill <= before);
    let is_full = fill > select(1.0, 1.0 - TRACE, fill >= before);
    let after = select(select(fill, 1.0, is_full), 0.0, is_empty);
    // In this order it includes the rounding of the fill level.
    owe(cell.entry, change - (after - before));
    layer_set(NEXT_FILL, cell.entry, after);
    if !collides(cell.flags) && after > 0.0 {
        var velocity = layer_vector(VELOCITY, cell.entry);
        if gains.liquid > 0.0 {
            velocity += (gains.momentum - gains.liquid * velocity) / max(fill, gains.liquid);
        }
        set_velocity_in_pool(pooled(cell.site).own, flown(cell, velocity, after));
    }
}
