// The velocity of any solid.

#import bodies/body_table
#import common/walls

// Of a body in the cell at c, or else 0.
fn body_velocity_at(site: Site, c: vec3i) -> vec3r {
    var velocity = vec3r();
    if body_count != 0u && is_body(flags_at(site, c)) {
        velocity = body_velocity(wall_of(flags_at(site, c)), site.at, TWIST);
    }
    return velocity;
}

// The same, or that of a wall that moves along itself.
fn solid_velocity(site: Site, c: vec3i) -> vec3r {
    var velocity = body_velocity_at(site, c);
    if walls_move && order_of(c) == 1 && has(flags_at(site, c), SOLID) {
        velocity += wall_velocity(site, c);
    }
    return velocity;
}
