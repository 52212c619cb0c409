// Curvature from the heights of the surface in columns of cells. Where there are none, as in thin sheets and the
// smallest drops, from the normals at the cell's corners. Over the front.

#import common/listed
#import free_surface/curvature/corners

// Stands for a height or a curvature that does not exist.
const NONE: real = 1000.0;
// The cells of a column on either side. Along a diagonal of the lattice, a neighbour's crossing ends 5 away.
const REACH = 5;

fn exists(value: real) -> bool {
    return abs(value) < 100.0;
}

// Offsets of the columns: the middle, the four sides, the four corners.
const COLUMN = array<vec2i, 9>(
    vec2i(0, 0), vec2i(1, 0), vec2i(-1, 0), vec2i(0, 1), vec2i(0, -1),
    vec2i(1, 1), vec2i(-1, -1), vec2i(-1, 1), vec2i(1, -1),
);
#if DIMENSIONS == 2
#define COLUMNS 3
#define SIDES 3
#else
#define COLUMNS 9
#define SIDES 5
#endif

fn column_base(axis: u32, column: u32) -> vec3i {
    let offset = COLUMN[column];
    return offset.x * axis_vector((axis + 1u) % $DIMENSIONS) + offset.y * axis_vector((axis + 2u) % $DIMENSIONS);
}

// The heights of the surface above the columns' bases, towards the gas. Each column goes on until it has met pure gas
// and pure liquid. `ahead` is the fill level that it should find along the axis.
fn column_heights(site: Site, block: Block, axis: u32, ahead: real, contact: Contact) -> array<real, 9> {
    let up = axis_vector(axis);
    let behind = 1.0 - ahead;
    var heights: array<real, 9>;
    // Two bits to a column: whether its upper and its lower end have yet to meet them.
    var open = 0u;
    @unroll for (var column = 0u; column < $COLUMNS; column++) {
        let base = column_base(axis, column);
        let middle = block[entry_of(base)];
        let in_wall = column < $SIDES && is_solid(contact, base);
        let upper = zero_unless(middle != ahead && !in_wall, block[entry_of(base + up)] - ahead);
        let lower = zero_unless(middle != behind && !in_wall, block[entry_of(base - up)] - behind);
        heights[column] = (middle - 0.5) + upper + lower;
        open |= ends(column, upper, lower);
    }
    for (var k = 2; k <= REACH && open != 0u; k++) {
        let before = open;
        open = 0u;
        @unroll for (var column = 0u; column < $COLUMNS; column++) {
            let base = column_base(axis, column);
            let upper = zero_unless(has(before, ends(column, 1.0, 0.0)), fill_at(site, base + k * up) - ahead);
            let lower = zero_unless(has(before, ends(column, 0.0, 1.0)), fill_at(site, base - k * up) - behind);
            heights[column] += upper + lower;
            open |= ends(column, upper, lower);
        }
    }
    @unroll for (var column = 0u; column < $COLUMNS; column++) {
        let height = select(heights[column], NONE, has(open, ends(column, 1.0, 1.0)));
        heights[column] = select(height, heights[0], column < $SIDES && is_solid(contact, column_base(axis, column)));
    }
    return heights;
}

fn ends(column: u32, upper: real, lower: real) -> u32 {
    return select(0u, 1u << (2u * column), upper != 0.0) | select(0u, 2u << (2u * column), lower != 0.0);
}

// Either diagonal gives the twist of the surface, so the corners of the steeper one may be missing.
fn with_corners(heights: array<real, 9>) -> array<real, 9> {
    var h = heights;
    let has_rising = exists(h[5]) && exists(h[6]);
    let has_falling = exists(h[7]) && exists(h[8]);
    if $DIMENSIONS == 3 && !(has_rising && has_falling) {
        let bends = h[1] + h[2] + h[3] + h[4] - 2.0 * h[0];
        let falling = select(NONE, 0.5 * (bends - h[7] - h[8]), has_falling);
        let twist = select(falling, 0.5 * (h[5] + h[6] - bends), has_rising);
        h[5] = h[1] + h[3] - h[0] + twist;
        h[6] = h[2] + h[4] - h[0] + twist;
        h[7] = h[2] + h[3] - h[0] - twist;
        h[8] = h[1] + h[4] - h[0] - twist;
    }
    return h;
}

// Half the sum of the normal's outward components on the sides of the middle column. In this form, the forces between
// neighbouring columns cancel exactly, and a wall just puts its contact angle's normal on its side.
fn column_curvature(site: Site, block: Block, axis: u32, n: vec3r, contact: Contact) -> real {
    let h = with_corners(column_heights(site, block, axis, zero_unless(n[axis] < 0.0, 1.0), contact));
    var complete = exists(h[0]) && exists(h[5]);
    let across = array<real, 5>(
        0.0, h[3] - h[4] + h[5] - h[8], h[3] - h[4] + h[7] - h[6], h[1] - h[2] + h[5] - h[7], h[1] - h[2] + h[8] - h[6],
    );
    var sum: real = 0.0;
    @unroll for (var side = 1u; side < $SIDES; side++) {
        complete = complete && exists(h[side]);
        let rise = h[side] - h[0];
        let outward = -rise / sqrt(1.0 + rise * rise + 0.0625 * across[side] * across[side]);
        let base = column_base(axis, side);
        sum += select(outward, dot(contact_normal(contact, n), vec3r(base)), is_solid(contact, base));
    }
    return select(NONE, 0.5 * sum, complete);
}

// A film covers the wall all round the cell, so it has no contact line.
fn is_film(block: Block, n: vec3r, contact: Contact) -> bool {
    var covered = dot(n, contact.normal) > 0.7;
    @unroll for (var entry = 1u; entry < $FACES; entry++) {
        let c = DIRECTION[entry];
        covered = covered && (block[entry] != 0.0 || is_solid(contact, c) || dot(vec3r(c), contact.normal) > 0.3);
    }
    return covered;
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) {
        return;
    }
    var contact = contact_of(site, flags);
    var block = block_of_fills(site);
    let n = normal_of(block, contact);
    if contact.solids != 0u {
        // A wall with no contact angle is met at a right angle. Under a film it counts as liquid.
        contact.wetting = true;
        if is_film(block, n, contact) {
            @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
                block[entry] = select(block[entry], 1.0, is_solid(contact, DIRECTION[entry]));
            }
            contact = Contact();
        }
    }

    // The two axes nearest the normal are tried in turn. One that runs into a wall comes last. A blend of several
    // would ask more of the fill levels than they can meet, and a drop would never come to rest.
    var fitness = abs(n) * (1.0 - 0.9 * abs(contact.normal));
    var curvature = NONE;
    for (var attempt = 0u; attempt < 2u && !exists(curvature) && (flags & RANK) != ORPHAN; attempt++) {
        let best = max(fitness.x, max(fitness.y, fitness.z));
        @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            if !exists(curvature) && fitness[axis] == best && best > select(0.45, real(0.25), contact.wetting) {
                curvature = column_curvature(site, block, axis, n, contact);
                fitness[axis] = 0.0;
            }
        }
    }
    if !exists(curvature) {
        curvature = corner_curvature(block, n, contact);
    }
    surface_set(CURVATURE, pooled(site).own, curvature);
}
