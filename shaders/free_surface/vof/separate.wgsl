// Lets gas in between the liquid and a wall that would have to pull on it (Batty, Bertails and Bridson 2007). Over the deep
// cells at a contact line, before each step.
//
// Where the pressure on the wall falls below the least that the liquid bears, the links return their populations as from a wall that
// moves into the cell, just fast enough to restore that pressure. What they bring, the fill level loses. The cell then drops its stress in
// the collision, or the liquid would cling by a strain within the cell, which a low viscosity never undoes.

#define FLAGS shared
#define SITES scattered
#import bodies/body_sums
#import free_surface/populations
#import free_surface/vof/depth
#import walls/law
#import walls/motion
#import walls/suction

// rho - 1 of the gas that would get in.
fn gap_compression(cell: Listed) -> real {
    return min(entry_reals_get(GAS_COMPRESSION, cell.entry), entry_reals_get(SURFACE_COMPRESSION, cell.entry));
}

// At a wall along the grid, a population that walls/flat would pass to a cell beyond the surface gets the pressure of the gas,
// and the weight of the liquid between the surface and the middle of its link.
fn open_along_wall(cell: Listed, here: Pooled, face: u32, side: u32, u: vec3r) {
    let along = direction(face);
    let other = entry_at(cell.site, along);
    let depth = depth_along(cell.site, along, cell.entry, other, u, vec3r());
    var compression = mix(entry_reals_get(SURFACE_COMPRESSION, cell.entry), entry_reals_get(SURFACE_COMPRESSION, other), depth);
    compression += 3.0 * dot(gravity(), (0.5 - depth) * vec3r(along) + 0.5 * vec3r(direction(side)));
    let i = entry_of(along + direction(side));
    let link = f_link_at(here, vec3i(), i);
    let sent = f_theirs(link, i);
    let incoming = 2.0 * f_weight($FACES) * (compression + (1.0 + compression) * convected(direction(i), u)) - sent;
    let width = widening(cell.site.at, direction(i));
    // The resting population has paid for the mass that the link has returned.
    f_set_mine(here.own, 0u, f_mine(here.own, 0u) + width * (f_mine(link, i) - sent));
    f_set_mine(link, i, incoming);
    add_surplus(here.own, width * (sent - incoming));
}

fn open_along_walls(cell: Listed, solids: u32, u: vec3r) {
    for (var side = 1u; side < $FACES; side++) {
        let solid = flags_at(cell.site, direction(side));
        let is_flat = has(solids, 1u << side) && !is_slanted(solid) && !is_body(solid);
        if is_flat && (friction_law || wall_value(wall_of(solid), WALL_SLIPS) != 0.0) {
            for (var face = 1u; face < $FACES; face++) {
                let next = flags_at(cell.site, direction(face));
                let is_across = dot(direction(face), direction(side)) == 0;
                if is_across && (next & (SHALLOW | SOLID)) == SHALLOW && holds(solids, direction(face) * i32(is_across) + direction(side)) {
                    open_along_wall(cell, pooled(cell.site), face, side, u);
                }
            }
        }
    }
}

fn main(id: u32) {
    if id >= at_wall_count[0] {
        return;
    }
    let cell = listed_cell(entry_words_get(AT_WALL, id));
    let solids = entry_words_get(SOLID_CELLS, cell.entry);
    let nearest = direction(countTrailingZeros(solids));
    let wall = wall_of(flags_at(cell.site, nearest));
    let motion = solid_velocity(cell.site, nearest);
    if length(motion) < wall_value(wall, WALL_CLINGING) {
        return;
    }
    let tails = tails_of(pooled(cell.site));
    let sent = f_sent(tails);
    let m = f_moments(sent);
    let u = (m.first - 0.5 * gravity()) / (1.0 + m.zeroth);
    open_along_walls(cell, solids, u);
    let suction = borne_suction(wall, u - motion);
    let least = gap_compression(cell) - suction;
    var facing = vec3r();
    @unroll for (var i = 1u; i < $LINKS; i++) {
        facing += zero_unless(has(solids, 1u << i), 6.0 * f_weight(i)) * vec3r(DIRECTION[i]);
    }
    var pull: real = 0.0;
    var stiffness: real = 0.0;
    var shares: array<real, $LINKS>;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if has(solids, 1u << i) {
            let across = max(dot(unit(facing), vec3r(DIRECTION[i])), 0.0);
            let borne = 2.0 * f_weight(i) * (least + (1.0 + least) * convected(DIRECTION[i], u));
            shares[i] = 6.0 * f_weight(i) * across;
            pull += across * (borne - sent[i] - f_mine(f_link(tails, i), i));
            stiffness += across * shares[i];
        }
    }
    let speed = max(pull / max(stiffness, TINY), thrown_speed(entry_reals_get(EDGE_SPEED, cell.entry), suction));
    set_flags(cell.site.cell, (flags_of(cell.site.cell) & ~LEAVES_WALL) | select(0u, LEAVES_WALL, speed > 0.0));
    var brought: real = 0.0;
    if speed > 0.0 {
        var push = vec3r();
        @unroll for (var i = 1u; i < $LINKS; i++) {
            if shares[i] > 0.0 {
                let added = shares[i] * speed;
                f_set_mine(f_link(tails, i), i, f_mine(f_link(tails, i), i) + added);
                brought += widening(cell.site.at, DIRECTION[i]) * added;
                push += widening(cell.site.at, DIRECTION[i]) * added * vec3r(DIRECTION[i]);
            }
        }
        add_surplus(pooled(cell.site).own, -brought);
        if wall - 1u < body_count {
            add_load(id, wall, IMPULSE, cell.site, push + brought * u, vec3r());
        }
    }
    entry_reals_set(GAP_FLOW, cell.entry, brought);
}
