// A fluid cell at one body, in the terms of walls/near_flow.

#import bodies/near
#import common/cell

struct WallCell {
    site: Site,
    flags: u32,
    wall: u32,
    // One bit for each entry of DIRECTION that leads to the body.
    links: u32,
    // Any other body than the cell's nearest has the staircase of its cells.
    is_nearest: bool,
    normal: vec3r,
    distance: real,
    velocity: vec3r,
    density: real,
}

// The body that the first of these links leads to.
fn at_next_body(near: NearCell, left: u32, density: real) -> WallCell {
    var wall = 1u;
    var own = left;
    if body_count > 1u {
        wall = wall_of(flags_at(near.site, direction(countTrailingZeros(left))));
        own = links_to(near.site, wall, $LINKS);
    }
    let velocity = body_velocity(wall, near.site.at, TWIST);
    return WallCell(near.site, near.flags, wall, own, wall == near.wall, near.normal, near.distance, velocity, density);
}

fn link_share(cell: WallCell, i: u32) -> real {
    let share = select(0.5, share_before_plane(cell.distance, cell.normal, direction(i)), cell.is_nearest);
    return zero_unless(has(cell.links, 1u << i), share);
}

fn is_flat(cell: WallCell) -> bool {
    return false;
}

fn wall_normal(cell: WallCell) -> vec3r {
    return cell.normal;
}

fn wall_distance(cell: WallCell) -> real {
    return cell.distance;
}

fn wall_motion(cell: WallCell) -> vec3r {
    return cell.velocity;
}

fn wall_momentum(cell: WallCell) -> vec3r {
    return cell.density * cell.velocity;
}
