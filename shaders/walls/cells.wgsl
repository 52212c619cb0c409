// For passes over the segments with cells whose wall needs more than a half-way bounce-back, after the collision.

#import bodies/body_table
#import common/cell
#export SHAPE_WORDS WHOLE_LINK WHOLE_APERTURE NORMAL_WORD NORMAL_STEPS MARK_WORD HAS_SAMPLE KEEPS_STATE
#export CUT UNEVEN FLAT

// Two words to a listed segment: the segment, and the first of its 16 shapes. Segments that are alike share those.
var<storage, read> wall_segments: array<u32>;

// A shape has 16 bits for each cell of the block, x fastest: for a blocked link its share that lies in the fluid, and for any
// other its excess aperture. The wall's index is in their middle, and its distance after them.
#channels wall_shapes u32 16 read
const SHAPE_WORDS = 16u;
const WHOLE_LINK = 254u;
const WHOLE_APERTURE = 4096u;
// This word has the normal into the fluid, at 10 bits a component.
const NORMAL_WORD = 14u;
const NORMAL_STEPS = 511u;
// This one has marks, and below them the place in the block of the cell whose speed sets the friction.
const MARK_WORD = 15u;
const HAS_SAMPLE = 32u;
// For walls/states.
const KEEPS_STATE = 64u;
// The wall does not lie on the faces of the cell.
const CUT = 128u;
// A link has an excess aperture.
const UNEVEN = 256u;
// The walls lie along the grid. This shifted by an entry of DIRECTION marks the neighbours with which the cell shares them.
const FLAT = 512u;

struct WallCell { site: Site, flags: u32, shape: u32, wall: u32 }

fn place_of(c: vec3i) -> u32 {
    return u32(dot(c + 1, vec3i(1, 3, 9)));
}

fn has_mark(cell: WallCell, mark: u32) -> bool {
    return has(wall_shapes_get(MARK_WORD, cell.shape), mark);
}

fn is_flat(cell: WallCell) -> bool {
    return has_mark(cell, FLAT);
}

fn is_off_grid(cell: WallCell) -> bool {
    return has_mark(cell, CUT);
}

fn shape_value(shape: u32, place: u32) -> i32 {
    return bitcast<i32>(wall_shapes_get(place / 2u, shape) << (16u - 16u * (place % 2u))) >> 16u;
}

fn wall_cell(id: u32) -> WallCell {
    let site = site_in(wall_segments[2u * (id >> 4u)], id & 15u);
    let shape = wall_segments[2u * (id >> 4u) + 1u] + (id & 15u);
    return WallCell(site, flags_of(site.cell), shape, u32(shape_value(shape, 13u)));
}

fn is_idle(cell: WallCell) -> bool {
    return cell.wall == 0u || !collides(cell.flags) || !is_own(cell.site.at);
}

// 0 if the link along DIRECTION[i] does not meet the cell's wall.
fn link_share(cell: WallCell, i: u32) -> real {
    let share = real(shape_value(cell.shape, place_of(direction(i)))) * (1.0 / real(WHOLE_LINK));
    var meets = has(cell.flags, blocked_bit(i));
    if body_count != 0u {
        meets = meets && !is_body(flags_at(cell.site, direction(i)));
    }
    return zero_unless(meets, share);
}

fn wall_normal(cell: WallCell) -> vec3r {
    return unit(vec3r((vec3u(wall_shapes_get(NORMAL_WORD, cell.shape)) >> vec3u(0u, 10u, 20u)) & vec3u(1023u)) - real(NORMAL_STEPS));
}

fn wall_distance(cell: WallCell) -> real {
    return real(shape_value(cell.shape, 27u)) * (1.0 / real(WHOLE_LINK));
}

fn wall_motion(cell: WallCell) -> vec3r {
    return vector_in_walls(WALL_VALUES * cell.wall);
}

// That of fluid which moves with the wall, as the bounce-back takes it.
fn wall_momentum(cell: WallCell) -> vec3r {
    return wall_motion(cell);
}
