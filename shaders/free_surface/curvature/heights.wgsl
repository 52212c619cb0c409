// Curvature from the heights of the surface in columns of cells. Over the front. All walls are BURIED.
//
// Thin sheets and the smallest drops have no such columns. The geometric scheme fills those gaps later.

#import common/listed
#import free_surface/curvature/corners

// The cells of a column on either side. Along a diagonal of the lattice, a neighbour's crossing ends 5 away.
const REACH = 5;
// A column ends at a cell that is this near to full or empty.
const PURE: real = 1e-6;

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

struct Columns {
    heights: array<real, 9>,
    // Two bits to a column, as from `ends`: whether it has run into a wall at its upper and at its lower end.
    stopped: u32,
}

fn ends(column: u32, upper: bool, lower: bool) -> u32 {
    return select(0u, 1u << (2u * column), upper) | select(0u, 2u << (2u * column), lower);
}

// The heights of the surface above the columns' bases, towards the gas. Each column goes on until it has met pure gas
// and pure liquid, or a wall. `ahead` is the fill level that it should find along the axis.
fn column_heights(site: Site, block: Block, axis: u32, ahead: real) -> Columns {
    let up = axis_vector(axis);
    let behind = 1.0 - ahead;
    var found = Columns();
    // The ends that go on.
    var open = 0u;
    @unroll for (var column = 0u; column < $COLUMNS; column++) {
        let middle = block[entry_of(column_base(axis, column))];
        found.heights[column] = middle - 0.5;
        open |= select(0u, ends(column, abs(middle - ahead) > PURE, abs(middle - behind) > PURE), exists(middle));
    }
    for (var k = 1; k <= REACH && open != 0u; k++) {
        let before = open;
        open = 0u;
        @unroll for (var column = 0u; column < $COLUMNS; column++) {
            let base = column_base(axis, column);
            let upper = zero_unless(has(before, ends(column, true, false)), fill_at(site, base + k * up) - ahead);
            let lower = zero_unless(has(before, ends(column, false, true)), fill_at(site, base - k * up) - behind);
            found.heights[column] += zero_unless(exists(upper), upper) + zero_unless(exists(lower), lower);
            found.stopped |= ends(column, !exists(upper), !exists(lower));
            open |= ends(column, abs(upper) > PURE, abs(lower) > PURE) & ~found.stopped;
        }
    }
    @unroll for (var column = 0u; column < $COLUMNS; column++) {
        found.heights[column] = select(found.heights[column], NONE, has(open, ends(column, true, true)));
    }
    return found;
}

struct Heights {
    h: array<real, 9>,
    // One bit to a column: the surface meets a wall before it gets there.
    walled: u32,
}

// A column that stands in a wall, or reaches one through a single fluid, does not hold the surface. The surface is
// continued level into it, but no higher than a dry floor and no lower than a wet ceiling.
fn beside_walls(found: Columns, block: Block, axis: u32, ahead: real) -> Heights {
    var result = Heights(found.heights, 0u);
    @unroll for (var column = 0u; column < $COLUMNS; column++) {
        let height = found.heights[column];
        let is_pure = abs(height - floor(height) - 0.5) < 4.0 * PURE;
        let is_dry = is_pure && has(found.stopped, ends(column, ahead == 1.0, ahead == 0.0));
        let is_flooded = is_pure && has(found.stopped, ends(column, ahead == 0.0, ahead == 1.0));
        let in_wall = !exists(block[entry_of(column_base(axis, column))]);
        var level = result.h[0];
        if column >= $SIDES {
            let sides = select(vec2u(2u, 4u), vec2u(1u, 3u), COLUMN[column] > vec2i());
            level = result.h[sides.x] + result.h[sides.y] - result.h[0];
        }
        let bounded = select(max(height, level), min(height, level), is_dry);
        let continued = select(select(bounded, level, in_wall), NONE, column == 0u);
        result.h[column] = select(height, continued, in_wall || is_dry || is_flooded);
        result.walled |= select(0u, 1u << column, in_wall || is_dry || is_flooded);
    }
    return result;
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

// On a circle or a sphere, the differences give kappa (1 + G / R^2), by Taylor's series. This is G / R^2 for the mean
// curvature kappa and these slopes. Taking it out makes a round drop balance wherever it lies on the grid.
fn error_on_sphere(mean_curvature: real, slopes: vec2<real>) -> real {
    let steepness = dot(slopes, slopes);
#if DIMENSIONS == 2
    let factor = (1.0 + steepness) * (1.0 + 2.0 * steepness);
#else
    let twist = slopes.x * slopes.y;
    let factor = (14.0 + 9.0 * steepness - 72.0 * twist * twist * (1.0 + steepness)) * (1.0 / 48.0);
#endif
    return mean_curvature * mean_curvature * factor;
}

// Beyond this the first term of the series says little.
const LARGEST_CORRECTION: real = 0.1;

// Half the sum of the normal's outward components on the sides of the middle column. In this form, the forces between
// neighbouring columns cancel exactly, and a wall just puts its contact angle's normal on its side.
fn column_curvature(site: Site, block: Block, axis: u32, n: vec3r, contact: Contact, is_walled: bool) -> real {
    let ahead = zero_unless(n[axis] < 0.0, 1.0);
    let found = column_heights(site, block, axis, ahead);
    var heights = Heights(found.heights, 0u);
    if is_walled || found.stopped != 0u {
        heights = beside_walls(found, block, axis, ahead);
    }
    let h = with_corners(heights.h);
    var complete = exists(h[0]) && exists(h[5]);
    let across = array<real, 5>(
        0.0, h[3] - h[4] + h[5] - h[8], h[3] - h[4] + h[7] - h[6], h[1] - h[2] + h[5] - h[7], h[1] - h[2] + h[8] - h[6],
    );
    var sum: real = 0.0;
    @unroll for (var side = 1u; side < $SIDES; side++) {
        complete = complete && exists(h[side]);
        let rise = h[side] - h[0];
        let outward = -rise / sqrt(1.0 + rise * rise + 0.0625 * across[side] * across[side]);
        let at_contact = dot(contact_normal(contact, n), vec3r(column_base(axis, side)));
        sum += select(outward, at_contact, contact.wetting && has(heights.walled, 1u << side));
    }
    let error = error_on_sphere(0.5 * sum, 0.5 * vec2<real>(h[1] - h[2], h[3] - h[4]));
    let correction = zero_unless(geometric && heights.walled == 0u, clamp(error, -LARGEST_CORRECTION, LARGEST_CORRECTION));
    return select(NONE, 0.5 * sum / (1.0 + correction), complete);
}

// A full or empty cell takes its curvature from those that the surface cuts, if there are any.
fn leaves_it_to_neighbours(block: Block) -> bool {
    var most_cut: real = 0.0;
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        most_cut = max(most_cut, block[entry] * (1.0 - block[entry]));
    }
    return (block[0] == 0.0 || block[0] == 1.0) && most_cut > SLIVER;
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) || (geometric && !has(flags, ORDINARY)) {
        return;
    }
    let block = block_of_fills(site);
    if geometric && leaves_it_to_neighbours(block) {
        set_curvature(pooled(site).own, NONE);
        return;
    }
    let contact = contact_of(site, flags);
    let is_walled = contact.solids != 0u || has(flags, NEAR_OUTLET);
    let n = open_normal(block, is_walled);

    // The two axes nearest the normal are tried in turn. One that runs into a wall with a contact angle comes last.
    // A blend of several would ask more of the fill levels than they can meet, and a drop would never come to rest.
    let is_steep = abs(n) > vec3r(select(0.45, real(0.25), contact.solids != 0u));
    var fitness = select(vec3r(), abs(n) * (1.0 - zero_unless(contact.wetting, 0.9) * abs(contact.normal)), is_steep);
    var found = NONE;
    for (var attempt = 0u; attempt < 2u && !exists(found) && (flags & INTERFACE_CLASS) != SPRAY; attempt++) {
        let best = max(fitness.x, max(fitness.y, fitness.z));
        @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            if !exists(found) && fitness[axis] == best && best > 0.0 {
                found = column_curvature(site, block, axis, n, contact, is_walled);
                fitness[axis] = 0.0;
            }
        }
    }
    if linkwise && !exists(found) {
        found = corner_curvature(block, n, contact);
    }
    set_curvature(pooled(site).own, found);
}
