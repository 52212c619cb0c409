// For passes over the segments that the surface of a body is in or near. The host lists those.

#import bodies/body_table
#import common/pool
#export NEAR_DISTANCE

// Two words to an entry: its segment or VACANT, and the bit `wall % 32` for each body that it is near.
var<storage, read> near_segments: array<u32>;

// The list has every cell that is less than this far from a surface, and no pass does anything to any other.
const NEAR_DISTANCE: real = 2.5;

// By the place in the list, what bodies/locate has found.
#channels near_cells $REAL 8
// The nearest body or 0, the distance from its surface, and the normal out of it.
const NEAREST = 0u;
const DISTANCE = 1u;
const OUTWARD = 2u;
// For a cell that is uncovered: its fill level, and the entry of DIRECTION of the neighbour whose gas it joins.
const NEW_FILL = 5u;
const DONOR = 6u;
// The density - 1 of its gas.
const GAS_DENSITY = 7u;

// In a covered cell: it was more than half full.
const WAS_LIQUID = NEAR_OUTLET;

struct NearCell { site: Site, flags: u32, wall: u32, distance: real, normal: vec3r }

fn is_listed(id: u32) -> bool {
    return near_segments[2u * (id >> 4u)] != VACANT;
}

fn near_site(id: u32) -> Site {
    return site_in(near_segments[2u * (id >> 4u)], id & 15u);
}

fn near_cell(id: u32) -> NearCell {
    let site = near_site(id);
    let normal = vec3r(near_cells_get(OUTWARD, id), near_cells_get(OUTWARD + 1u, id), near_cells_get(OUTWARD + 2u, id));
    return NearCell(site, flags_of(site.cell), u32(near_cells_get(NEAREST, id)), near_cells_get(DISTANCE, id), normal);
}

fn is_fluid(flags: u32) -> bool {
    return !has(flags, SOLID | OUTLET);
}

// Between bodies/locate and bodies/turn, for a cell that the body has just come over or left.
fn is_covered(cell: NearCell) -> bool {
    return is_fluid(cell.flags) && cell.distance < 0.0;
}

fn is_uncovered(cell: NearCell) -> bool {
    return is_body(cell.flags) && cell.distance >= 0.0;
}

// How much the neighbour at c counts for a cell that is uncovered. Those behind a thin body do not.
fn donor_weight(cell: NearCell, c: vec3i) -> real {
    return max(dot(cell.normal, unit(vec3r(c))) + 0.1, 0.0) / real(order_of(c) * order_of(c));
}

// One bit for each of the first entries of DIRECTION that leads to this body, or to any with 0.
fn links_to(site: Site, wall: u32, links: u32) -> u32 {
    var found = 0u;
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        if entry < links {
            let other = flags_at(site, DIRECTION[entry]);
            found |= select(0u, 1u << entry, is_body(other) && (wall == 0u || wall_of(other) == wall));
        }
    }
    return found;
}

// The share of the link along c that lies in the fluid, where the nearest wall is taken as a plane.
fn share_before_plane(distance: real, normal: vec3r, c: vec3i) -> real {
    let approach = -dot(normal, vec3r(c));
    return select(0.5, clamp(distance / max(approach, TINY), 1e-3, 1.0), approach > 0.0);
}
