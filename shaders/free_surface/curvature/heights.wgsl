// Curvature from the heights of the surface in columns of cells. Where there are none, as in thin sheets and the
// smallest drops, from the fitted paraboloid. Over the front.

#import common/listed
#import free_surface/curvature/fit

// Stands for a height or a curvature that does not exist.
const NONE: real = 1000.0;
// The cells of a column on either side. Along a diagonal of the lattice, a neighbour's crossing ends 5 away.
const REACH = 5;
// Columns this far away smooth the curvature of a gentle surface.
override wide_stride: i32;
override wide_limit: real;
override wide_share: real;

// The height of the surface above the cell at `base`, towards the gas. The column along `up` goes on until it has met
// pure gas and pure liquid. `ahead` is the fill level that it should find along `up`.
fn column_height(site: Site, base: vec3i, up: vec3i, ahead: real) -> real {
    let behind = 1.0 - ahead;
    let middle = fill_at(site, base);
    var height = middle - 0.5;
    var upper = middle;
    var lower = middle;
    for (var k = 1; k <= REACH && (upper != ahead || lower != behind); k++) {
        if upper != ahead {
            upper = fill_at(site, base + k * up);
            height += upper - ahead;
        }
        if lower != behind {
            lower = fill_at(site, base - k * up);
            height += lower - behind;
        }
    }
    return select(NONE, height, upper == ahead && lower == behind);
}

fn exists(value: real) -> bool {
    return abs(value) < 100.0;
}

// The normal's component along a direction in which the height rises by `along`, and by `across` at right angles.
fn leaning(along: real, across: real) -> real {
    return -along / sqrt(1.0 + along * along + across * across);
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

fn across_axis(axis: u32, offset: vec2i) -> vec3i {
    return offset.x * axis_vector((axis + 1u) % $DIMENSIONS) + offset.y * axis_vector((axis + 2u) % $DIMENSIONS);
}

// Half the sum of the normal's outward components on the sides of the middle column. In this form, the forces between
// neighbouring columns cancel exactly, and a wall just puts its contact angle's normal on its side.
fn column_curvature(site: Site, axis: u32, ahead: real, stride: i32, beside_solid: bool, wall_normal: vec3r) -> real {
    var h: array<real, 9>;
    var complete = true;
    for (var column = 0u; column < $COLUMNS; column++) {
        if complete {
            let base = across_axis(axis, COLUMN[column] * stride);
            var height = column_height(site, base, axis_vector(axis), ahead) / real(stride);
            if beside_solid && column < $SIDES && is_solid_at(site, base) {
                height = h[0];
            }
            if stride > 1 && is_solid_at(site, base) {
                height = NONE;
            }
            h[column] = height;
            complete = column >= $SIDES || exists(height);
        }
    }
#if DIMENSIONS == 3
    // Either diagonal gives the twist, so the columns of the steeper one may be missing.
    let bends = h[1] + h[2] + h[3] + h[4] - 2.0 * h[0];
    let has_rising = exists(h[5]) && exists(h[6]);
    let has_falling = exists(h[7]) && exists(h[8]);
    complete = complete && (has_rising || has_falling);
    let twist = 0.5 * select(bends - h[7] - h[8], h[5] + h[6] - bends, has_rising);
    if !(has_rising && has_falling) {
        h[5] = h[1] + h[3] - h[0] + twist;
        h[6] = h[2] + h[4] - h[0] + twist;
        h[7] = h[2] + h[3] - h[0] - twist;
        h[8] = h[1] + h[4] - h[0] - twist;
    }
#endif
    let across = array<real, 5>(
        0.0, h[3] - h[4] + h[5] - h[8], h[3] - h[4] + h[7] - h[6], h[1] - h[2] + h[5] - h[7], h[1] - h[2] + h[8] - h[6],
    );
    var sum: real = 0.0;
    @unroll for (var side = 1u; side < $SIDES; side++) {
        var outward = leaning(h[side] - h[0], 0.25 * across[side]);
        if beside_solid && is_solid_at(site, across_axis(axis, COLUMN[side])) {
            outward = dot(wall_normal, vec3r(across_axis(axis, COLUMN[side])));
        }
        sum += outward;
    }
    return select(NONE, 0.5 * sum / real(stride), complete);
}

fn curvature_along(site: Site, axis: u32, ahead: real, beside_solid: bool, wall_normal: vec3r) -> real {
    var curvature = NONE;
    for (var wide = 0; wide < 2; wide++) {
        if wide == 0 || (exists(curvature) && !beside_solid && wide_stride > 1) {
            let found = column_curvature(site, axis, ahead, select(1, wide_stride, wide == 1), beside_solid, wall_normal);
            let share = select(1.0, wide_share * clamp(2.0 - 2.0 * abs(found) / wide_limit, 0.0, 1.0), wide == 1);
            curvature = (1.0 - share) * curvature + share * found;
        }
    }
    return curvature;
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) {
        return;
    }
    let beside_solid = solids_near(site, flags);
    let n = normal_at(site, beside_solid);
    var contact = Contact();
    if beside_solid {
        contact = contact_of(site);
        contact.wetting = true;
    }
    let wall_normal = contact_normal(contact, n);

    // The axes are tried in the order of the normal's components, those that run into a wall last.
    var fitness = abs(n) * (1.0 - 0.9 * abs(contact.normal)) * zero_unless((flags & RANK) != ORPHAN, 1.0);
    var curvature = NONE;
    for (var attempt = 0u; attempt < 2u; attempt++) {
        let best = max(fitness.x, max(fitness.y, fitness.z));
        @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            if !exists(curvature) && fitness[axis] == best && best > 0.25 {
                curvature = curvature_along(site, axis, zero_unless(n[axis] < 0.0, 1.0), beside_solid, wall_normal);
                fitness[axis] = 0.0;
            }
        }
    }
    if !exists(curvature) {
        curvature = fitted_curvature(site, n, contact, 0u, 0.02);
    }
    surface_set(CURVATURE, pooled(site).own, curvature);
}
