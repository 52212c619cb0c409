// The velocity of any solid.

#import bodies/body_table
#import common/walls

// Of that in the cell at c.
fn solid_velocity(site: Site, c: vec3i) -> vec3r {
    let flags = flags_at(site, c);
    var velocity = vec3r();
    if body_count != 0u && is_body(flags) {
        velocity = body_velocity(wall_of(flags), site.at, TWIST);
    } else if walls_move && order_of(c) == 1 && has(flags, SOLID) {
        velocity = wall_velocity(site, c);
    }
    return velocity;
}
