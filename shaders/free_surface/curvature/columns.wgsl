// Curvature from the heights of the surface in columns of cells (Cummins, Francois and Kothe 2005). Walls are BURIED.
//
// With the heights h(x, y) along the axis nearest the normal, kappa = -div(grad h / sqrt(1 + |grad h|^2)) / 2.
// Thin sheets and the smallest drops have no such columns.

#import free_surface/curvature/corners

// The cells of a column on either side. Along a diagonal of the lattice, a neighbour's crossing ends 5 away.
const REACH = 5;
// A column ends at a cell that is this near to full or empty.
const PURE: real = 1e-6;
// A column holds just one fluid if its height is this near to a face of a cell: both ends' error, with a margin.
const PURE_COLUMN: real = 4e-6;
// An axis has columns if the normal's component along it is at least this. The surface then rises by 2 cells from one
// column to the next, which REACH still covers. Beside a wall the best axis may be blocked, so less has to do.
const LEAST_COMPONENT: real = 0.45;
const LEAST_COMPONENT_AT_WALL: real = 0.25;
// What an axis loses of its fitness by running straight into a wall with a contact angle. It keeps a little, to be tried last.
const WALL_PENALTY: real = 0.9;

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

fn later_axis(axis: u32, by: u32) -> u32 {
    return select(axis + by, axis + by - $DIMENSIONS, axis + by >= $DIMENSIONS);
}

fn column_base(axis: u32, column: u32) -> vec3i {
    let offset = COLUMN[column];
    return offset.x * axis_vector(later_axis(axis, 1u)) + offset.y * axis_vector(later_axis(axis, 2u));
}

// The fill level of a column's cell within the block, k cells along the axis.
fn near_fill(block: Block, axis: u32, column: u32, k: i32) -> real {
    var fill = block[entry_of(column_base(0u, column) + k * axis_vector(0u))];
    @unroll for (var other = 1u; other < $DIMENSIONS; other++) {
        fill = select(fill, block[entry_of(column_base(other, column) + k * axis_vector(other))], axis == other);
    }
    return fill;
}

struct Columns {
    heights: array<real, 9>,
    // Two bits to a column, as from `ends`: whether it has run into a wall at its upper and at its lower end.
    stopped: u32,
}

const MIDDLE = 3u;

fn ends(column: u32, upper: bool, lower: bool) -> u32 {
    return select(0u, 1u << (2u * column), upper) | select(0u, 2u << (2u * column), lower);
}

// Adds a cell to each end of a column that is open, and returns the ends that stay so. The values are the cells' fill
// levels less those of the fluids that the ends should find.
fn lengthen(found: ptr<function, Columns>, column: u32, open: u32, above: real, below: real) -> u32 {
    let upper = zero_unless(has(open, ends(column, true, false)), above);
    let lower = zero_unless(has(open, ends(column, false, true)), below);
    (*found).heights[column] += zero_unless(exists(upper), upper) + zero_unless(exists(lower), lower);
    (*found).stopped |= ends(column, !exists(upper), !exists(lower));
    return ends(column, abs(upper) > PURE, abs(lower) > PURE) & ~(*found).stopped;
}

// The heights of the surface above the columns' bases, towards the gas. Each column goes on until it has met pure gas
// and pure liquid, or a wall. `ahead` is the fill level that it should find along the axis.
fn column_heights(site: Site, block: Block, axis: u32, ahead: real) -> Columns {
    let behind = 1.0 - ahead;
    var found = Columns();
    // The ends that go on.
    var open = 0u;
    var bases: array<u32, $COLUMNS>;
    @unroll for (var column = 0u; column < $COLUMNS; column++) {
        let across = COLUMN[column];
        bases[column] = index_of_site(site) + index_step(site, later_axis(axis, 1u), across.x)
            + index_step(site, later_axis(axis, 2u), across.y);
        let middle = near_fill(block, axis, column, 0);
        found.heights[column] = middle - 0.5;
        let begun = select(0u, ends(column, abs(middle - ahead) > PURE, abs(middle - behind) > PURE), exists(middle));
        let above = near_fill(block, axis, column, 1) - ahead;
        open |= lengthen(&found, column, begun, above, near_fill(block, axis, column, -1) - behind);
    }
    // The middle one goes first. In a sheet it finds no end, and then the others do not matter.
    for (var k = 2; k <= REACH && has(open, MIDDLE); k++) {
        let above = fills[cell_with_index(bases[0] + index_step(site, axis, k))] - ahead;
        open = (open & ~MIDDLE) | lengthen(&found, 0u, open, above, fills[cell_with_index(bases[0] + index_step(site, axis, -k))] - behind);
    }
    for (var k = 2; k <= REACH && open != 0u && !has(open, MIDDLE); k++) {
        let before = open;
        let up = index_step(site, axis, k);
        let down = index_step(site, axis, -k);
        open = 0u;
        @unroll for (var column = 1u; column < $COLUMNS; column++) {
            if has(before, ends(column, true, true)) {
                let above = fills[cell_with_index(bases[column] + up)];
                open |= lengthen(&found, column, before, above - ahead, fills[cell_with_index(bases[column] + down)] - behind);
            }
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
fn beside_walls(found: Columns, block: Block, axis: u32, ahead: real, has_steps: bool) -> Heights {
    var result = Heights(found.heights, 0u);
    @unroll for (var column = 0u; column < $COLUMNS; column++) {
        let height = found.heights[column];
        let is_pure = abs(height - floor(height) - 0.5) < PURE_COLUMN;
        // In the corner of a step, less than half a cell of a fluid moves nothing, and would pin the contact line.
        let levels = vec3r(near_fill(block, axis, column, -1), near_fill(block, axis, column, 0), near_fill(block, axis, column, 1));
        let has_no_liquid = has_steps && !any((levels > vec3r(0.5)) & (levels <= vec3r(1.0)));
        let has_no_gas = has_steps && !any(levels <= vec3r(0.5));
        let is_dry = (is_pure || has_no_liquid) && has(found.stopped, ends(column, ahead == 1.0, ahead == 0.0));
        let is_flooded = (is_pure || has_no_gas) && has(found.stopped, ends(column, ahead == 0.0, ahead == 1.0));
        let in_wall = !exists(near_fill(block, axis, column, 0));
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

// n_r / r, the curvature round the axis. `lean` is the mean of the normal's components across the columns on their two sides, and
// `bend` half the planar curvature. A height is the mean over its column, and the first-order errors of both are taken out.
fn round_the_axis(site: Site, axis: u32, ahead: real, h: array<real, 9>, lean: real, bend: real) -> real {
    let slope = 0.5 * (h[1] - h[2]);
    let across = lean / (1.0 + min(bend * bend * (1.0 + slope * slope), LARGEST_CORRECTION));
    let outward = 1.0 - 2.0 * ahead;
    let radius = real(site.at.x) + 0.5 + outward * (h[0] - (h[1] + h[2] - 2.0 * h[0]) * (1.0 / 24.0));
    return select(across * hoop_curvature(site.at), outward * sqrt(max(1.0 - across * across, 0.0)) / max(radius, 0.5), axis == 0u);
}

// Half the sum of the normal's outward components on the sides of the middle column. In this form, the forces between
// neighbouring columns cancel exactly, and a wall just puts its contact angle's normal on its side.
fn column_curvature(site: Site, block: Block, axis: u32, n: vec3r, contact: Contact, is_walled: bool) -> real {
    let ahead = zero_unless(dot(n, vec3r(axis_vector(axis))) < 0.0, 1.0);
    let found = column_heights(site, block, axis, ahead);
    var heights = Heights(found.heights, 0u);
    if is_walled || found.stopped != 0u {
        heights = beside_walls(found, block, axis, ahead, contact.wetting && contact.is_slanted);
    }
    let h = with_corners(heights.h);
    var complete = exists(h[0]) && exists(h[5]);
    // Four times the slope along each side.
    let across = array<real, 5>(
        0.0, h[3] - h[4] + h[5] - h[8], h[3] - h[4] + h[7] - h[6], h[1] - h[2] + h[5] - h[7], h[1] - h[2] + h[8] - h[6],
    );
    var sum: real = 0.0;
    var lean: real = 0.0;
    @unroll for (var side = 1u; side < $SIDES; side++) {
        complete = complete && exists(h[side]);
        let rise = h[side] - h[0];
        let outward = -rise / sqrt(1.0 + rise * rise + across[side] * across[side] * (1.0 / 16.0));
        let at_contact = dot(contact_normal(contact, n), vec3r(column_base(axis, side)));
        let part = select(outward, at_contact, contact.wetting && has(heights.walled, 1u << side));
        sum += part;
        lean += 0.5 * real(COLUMN[side].x) * part;
    }
    let error = error_on_sphere(0.5 * sum, 0.5 * vec2<real>(h[1] - h[2], h[3] - h[4]));
    let correction = zero_unless(heights.walled == 0u, clamp(error, -LARGEST_CORRECTION, LARGEST_CORRECTION));
    var curvature = 0.5 * sum / (1.0 + correction);
    if has_axis() {
        curvature += 0.5 * round_the_axis(site, axis, ahead, h, lean, zero_unless(heights.walled == 0u, 0.5 * sum));
    }
    return select(NONE, curvature, complete);
}

// The two axes nearest the normal n are tried in turn; NONE if both fail. A blend of several would ask more of the fill
// levels than they can meet, and a drop would never come to rest.
fn height_curvature(site: Site, block: Block, n: vec3r, contact: Contact, is_walled: bool) -> real {
    let is_steep = abs(n) > vec3r(select(LEAST_COMPONENT, LEAST_COMPONENT_AT_WALL, contact.solids != 0u));
    var fitness = select(vec3r(), abs(n) * (1.0 - zero_unless(contact.wetting, WALL_PENALTY) * abs(contact.normal)), is_steep);
    var found = NONE;
    for (var attempt = 0u; attempt < 2u && !exists(found) && any(fitness > vec3r()); attempt++) {
        let best = max(fitness.x, max(fitness.y, fitness.z));
        let axis = select(select(2u, 1u, fitness.y == best), 0u, fitness.x == best);
        found = column_curvature(site, block, axis, n, contact, is_walled);
        fitness *= vec3r(1 - axis_vector(axis));
    }
    return found;
}
