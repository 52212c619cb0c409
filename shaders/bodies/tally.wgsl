// Sums what holds for each body until the next interface step. Over the near segments, once the cells have their new flags.

#only MODEL vof phase_field
#import bodies/cells
#import bodies/body_sums
#import bubbles/table
#import walls/pull

fn add_facing(id: u32, cell: WallCell, area: real, n: vec3r, arm: vec3r) {
    let turning = cross(arm, n);
    let push = array(n.x, n.y, n.z, turning.x, turning.y, turning.z);
    @unroll for (var row = 0u; row < 6u; row++) {
        @unroll for (var column = 0u; column < 6u; column++) {
            if column <= row {
                add_sum(id, cell.site, cell.wall, FACING + row * (row + 1u) / 2u + column, area * push[row] * push[column]);
            }
        }
    }
}

fn tally(id: u32, cell: WallCell) {
    let arm = arm_to(cell.wall, cell.site.at);
    var area: real = 0.0;
    var facing = vec3r();
    var buoyancy = vec3r();
    var beside: real = 0.0;
    for (var i = 1u; i < $LINKS; i++) {
        let c = vec3r(direction(i));
        let share = link_share(cell, i);
        let own = zero_unless(share > 0.0, widening(cell.site.at, direction(i)) * 6.0 * ${FLOW}_weight(i));
        area += own;
        facing += own * c;
        buoyancy += own * c * dot(unit(gravity()), arm + share * c);
        // The faces across each axis count as far as the wall does, so a cell that comes or goes takes a volume of 1.
        if i < $FACES && share > 0.0 {
            beside += widening(cell.site.at, direction(i)) * (share - 0.5) * dot(cell.normal, c) * dot(cell.normal, c);
        }
    }
    add_sum(id, cell.site, cell.wall, BESIDE, fills[cell.site.cell] * beside);
    add_sum(id, cell.site, cell.wall, WHOLE_AREA, area);
    add_sum(id, cell.site, cell.wall, OPEN_AREA, dot(facing, unit(gravity())));
    add_vector(id, cell.site, cell.wall, BUOYANCY, buoyancy / body_value(cell.wall, BODY_RADIUS));
    var load = contact_line_pull(cell.site, cell.wall);
    if collides(cell.flags) {
        let wet = area * held_weight_at(fills[cell.site.cell]);
        let short_arm = arm / body_value(cell.wall, BODY_RADIUS);
        add_sum(id, cell.site, cell.wall, WET_AREA, wet);
        add_vector(id, cell.site, cell.wall, WET_ARMS, wet * short_arm);
        add_vector(id, cell.site, cell.wall, WET_SQUARES, wet * square(short_arm).diagonal);
        add_vector(id, cell.site, cell.wall, WET_SQUARES + 3u, wet * square(short_arm).off);
        let n = select(-unit(facing), cell.normal, cell.is_nearest);
        add_facing(id, cell, abs(dot(facing, n)), n, short_arm);
    } else {
        load += gas_compression(cell.site) * (1.0 / 3.0) * facing;
    }
    add_load(id, cell.wall, SURFACE_LOAD, cell.site, load, vec3r());
}

fn main(id: u32) {
    if !is_listed(id) {
        return;
    }
    let near = near_cell(id);
    if !is_own(near.site.at) || near.wall == 0u || !is_fluid(near.flags) || !has(near.flags, NEAR_WALL) {
        return;
    }
    for (var left = links_to(near.site, 0u, $LINKS); left != 0u;) {
        let cell = at_next_body(near, left, 1.0);
        tally(id, cell);
        left &= ~cell.links;
    }
}
