// The curvature of the paraboloid that fits the surface's points in a cell's block (Lehmann and Gekle 2022):
//     z = A x^2 + B y^2 + C x y + H x + I y,    with z along the normal. In 2D only A and H.

#import free_surface/curvature/normal
#import free_surface/curvature/plic

#if DIMENSIONS == 2
#define TERMS 2
#else
#define TERMS 5
#endif

// Keeps the pivots positive.
const RIDGE: real = 1e-4;

// The contact angle counts as much as this many points, about those that the wall has taken the place of.
const CONTACT_WEIGHT: real = 4.0;
// The surface turns to the contact angle by at most the angle with this cosine, which keeps the slope finite.
const LEAST_COSINE: real = 0.5;

// The normal equations; only the upper triangle of the matrix is filled.
struct Fit { matrix: array<array<real, $TERMS>, $TERMS>, right: array<real, $TERMS> }

fn terms(xx: real, yy: real, xy: real, x: real, y: real) -> array<real, $TERMS> {
#if DIMENSIONS == 2
    return array(xx, x);
#else
    return array(xx, yy, xy, x, y);
#endif
}

// Adds the rows of the points at (x, y) and (-x, -y). The last DIMENSIONS - 1 terms change their sign with it.
fn with_pair(old: Fit, row: array<real, $TERMS>, values: vec2<real>, weights: vec2<real>) -> Fit {
    var fit = old;
    @unroll for (var i = 0u; i < $TERMS; i++) {
        let is_odd = i + $DIMENSIONS > $TERMS;
        @unroll for (var j = 0u; j < $TERMS; j++) {
            if j >= i {
                let weight = select(weights.x + weights.y, weights.x - weights.y, is_odd != (j + $DIMENSIONS > $TERMS));
                fit.matrix[i][j] += weight * row[i] * row[j];
            }
        }
        fit.right[i] += row[i] * (weights.x * values.x + select(weights.y, -weights.y, is_odd) * values.y);
    }
    return fit;
}

// Gauss's elimination. With few points, only that many leading terms are used.
fn solved(old: Fit, points: real) -> array<real, $TERMS> {
    var fit = old;
    var inverse: array<real, $TERMS>;
    @unroll for (var k = 0u; k < $TERMS; k++) {
        inverse[k] = zero_unless(points > real(k), 1.0 / (max(fit.matrix[k][k], 0.0) + RIDGE));
        @unroll for (var i = 0u; i < $TERMS; i++) {
            if i > k {
                let factor = fit.matrix[k][i] * inverse[k];
                @unroll for (var j = 0u; j < $TERMS; j++) {
                    if j >= i {
                        fit.matrix[i][j] -= factor * fit.matrix[k][j];
                    }
                }
                fit.right[i] -= factor * fit.right[k];
            }
        }
    }
    var solution: array<real, $TERMS>;
    @unroll for (var back = 1u; back <= $TERMS; back++) {
        let k = $TERMS - back;
        var rest = fit.right[k];
        @unroll for (var j = 0u; j < $TERMS; j++) {
            if j > k {
                rest -= fit.matrix[k][j] * solution[j];
            }
        }
        solution[k] = rest * inverse[k];
    }
    return solution;
}

// Asks for the slope of the contact angle half a cell towards the wall.
fn with_contact(fit: Fit, contact: Contact, n: vec3r, x_axis: vec3r, y_axis: vec3r) -> Fit {
    let to_wall = towards_wall(contact, n);
    let wanted = contact_normal(contact, n);
    let x = dot(to_wall, x_axis);
    let y = dot(to_wall, y_axis);
    let slope = -dot(wanted, to_wall) / max(dot(wanted, n), LEAST_COSINE);
    return with_pair(fit, terms(x * x, y * y, x * y, x, y), vec2<real>(slope, 0.0), vec2<real>(CONTACT_WEIGHT, 0.0));
}

// Each cell of the block has the plane offset of its fill level, and the weight 1 if it holds a point, else 0.
// `contact` counts if it is wetting.
fn fitted_curvature(offsets: Block, weights: Block, n: vec3r, contact: Contact) -> real {
    let x_axis = tangent_of(n);
    let y_axis = cross(n, x_axis);
    var fit = Fit();
    var points: real = 0.0;
    @unroll for (var entry = 1u; entry < $BLOCK; entry += 2u) {
        let c = vec3r(DIRECTION[entry]);
        let x = dot(c, x_axis);
        let y = dot(c, y_axis);
        let z = vec2<real>(offsets[entry] + dot(c, n), offsets[entry + 1u] - dot(c, n)) - offsets[0];
        fit = with_pair(fit, terms(x * x, y * y, x * y, x, y), z, vec2<real>(weights[entry], weights[entry + 1u]));
        points += weights[entry] + weights[entry + 1u];
    }
    if contact.wetting {
        fit = with_contact(fit, contact, n, x_axis, y_axis);
        points += 1.0;
    }
    let p = solved(fit, points);
#if DIMENSIONS == 2
    let stretch = 1.0 + p[1] * p[1];
    let bend = p[0];
#else
    let stretch = 1.0 + p[3] * p[3] + p[4] * p[4];
    let bend = p[0] * (1.0 + p[4] * p[4]) + p[1] * (1.0 + p[3] * p[3]) - p[2] * p[3] * p[4];
#endif
    return zero_unless(any(n != vec3r()), clamp(-bend / (stretch * sqrt(stretch)), -1.0, 1.0));
}
