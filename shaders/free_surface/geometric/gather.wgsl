// The new fill levels, and the flight of spray. Over the band.

#import common/gravity
#import common/listed
#import free_surface/populations
#import free_surface/geometric/layer
#import bubbles/table

override relaxation_time: real;

// No gas pressure acts on a void, so the liquid closes it at this rate. The suction is that of a flow of 0.05.
const VOID_CLOSING: real = 0.004;

// Spray falls freely. It does not enter a wall, and a laminar film of thickness h there slows at the rate 3 nu / h^2.
fn flown(site: Site, flags: u32, velocity: vec3r, fill: real) -> vec3r {
    var u = velocity + gravity();
    if has(flags, NEAR_WALL) {
        var drag: real = 0.0;
        var pull = vec3r();
        @unroll for (var face = 1u; face < $FACES; face++) {
            let other = flags_at(site, DIRECTION[face]);
            let friction = zero_unless(has(other, SOLID), relaxation_time - 0.5);
            drag += friction;
            if walls_move && has(other, SOLID) {
                pull += friction * wall_velocity(other);
            }
        }
        u += (pull - drag * u) / (fill * fill + drag + 1e-30);
        @unroll for (var face = 1u; face < $FACES; face++) {
            let c = DIRECTION[face];
            let is_blocked = has(flags_at(site, c), SOLID) || crosses_mirror(site, c);
            u -= zero_unless(is_blocked, max(dot(u, vec3r(c)), 0.0)) * vec3r(c);
        }
    }
    return u;
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if has(flags, SOLID | OUTLET) {
        return;
    }
    let here = pooled(site);
    let before = fills[site.cell];
    var gained: real = 0.0;
    var momentum = vec3r();
    @unroll for (var face = 1u; face < $FACES; face++) {
        let c = DIRECTION[face];
        let other = flags_at(site, c);
        if is_interface(other) && !crosses_mirror(site, c) {
            let gift = layer_get(GIFTS + opposite(face) - 1u, neighbour_address(here, c));
            gained += select(max(gift, 0.0), gift, collides(flags));
            momentum += max(gift, 0.0) * velocity_at(here, c);
        }
        if walls_move && has(other, SOLID) && !collides(flags) {
            let inflow = -dot(vec3r(c), wall_velocity(other));
            gained += inflow;
            momentum += inflow * wall_velocity(other);
        }
    }
    if !is_interface(flags) && gained == 0.0 {
        return;
    }
    var change = gained + zero_unless(is_interface(flags), layer_get(OWN_CHANGE, here.own));
    if has(flags, FULL | ENCLOSED) {
        let lack = (1.0 - before) - change;
        let closed = select(min(lack, VOID_CLOSING), lack, has(flags, FULL));
        f_set_mine(here.own, 0u, f_mine(here.own, 0u) - closed);
        change += closed;
    }
    let fill = before + change;
    let least = select(TRACE, THINNEST_SPRAY, (flags & INTERFACE_CLASS) == SPRAY);
    let is_empty = fill < select(0.0, least, fill <= before);
    let is_full = fill > select(1.0, 1.0 - TRACE, fill >= before);
    let after = select(select(fill, 1.0, is_full), 0.0, is_empty);
    // In this order it includes the rounding of the fill level.
    owe(here.own, change - (after - before));
    book_volume(site.cell, before, after);
    fills[site.cell] = after;
    if !has(flags, FULL) {
        var velocity = select(vec3r(), layer_vector(VELOCITY, here.own), has(flags, WET));
        if !collides(flags) && gained > 0.0 {
            velocity += (momentum - gained * velocity) / max(fill, gained);
        }
        set_layer_vector(SPRAY_VELOCITY, here.own, flown(site, flags, velocity, after));
    }
}
