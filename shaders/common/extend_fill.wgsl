// Continues the fill level into the first layer of solid and outlet cells, so that stencils need not look for walls.
// Over a list of segments.

#import common/listed
#import common/walls

// 2 / xi for the phase field, whose contact angle is imposed here; 0 for the free surface.
override wetting_slope: real;

// Marks every wall as BURIED instead, for stencils that do look for them.
override buries_walls: bool;

var<storage, read_write> fills: array<real>;

// At a = -1 the formula below has no solution for pure gas.
const STEEPEST_WETTING: real = 0.9;

// Fakhari and Bolster (2017): the value that gives a tanh profile the slope -a phi (1 - phi) half-way to the wall.
fn wetted(fluid: real, a: real) -> real {
    let inside = clamp(fluid, 0.0, 1.0);
    let half_way = 2.0 * inside / (1.0 + a + sqrt((1.0 + a) * (1.0 + a) - 4.0 * a * inside));
    return fluid + 2.0 * (half_way - inside);
}

// The sum of the fill levels of the fluid cells among the neighbours of this order, and their number.
fn fluid_ring(site: Site, order: i32) -> vec2<real> {
    var sum = vec2<real>();
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        if order_of(DIRECTION[entry]) == order {
            // Ghost cells beyond mirrors count as solid here, and a ghost layer's neighbours wrap round to the fluid.
            let cell = cell_of(adjacent(site, DIRECTION[entry]));
            if !has(flags_of(cell), SOLID | OUTLET) {
                sum += vec2<real>(fills[cell], 1.0);
            }
        }
    }
    return sum;
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !has(flags, SOLID | OUTLET) || site.at.x >= size_x {
        return;
    }
    var ring = vec2<real>();
    var distance: real = 1.0;
    @unroll for (var order = 0; order < $DIMENSIONS; order++) {
        if ring.y == 0.0 && !has(flags, TWO_SIDED) && !buries_walls {
            ring = fluid_ring(site, order + 1);
            distance = real(sqrt(f32(order + 1)));
        }
    }
    var fill = select(BURIED, ring.x / max(ring.y, 1.0), ring.y > 0.0);
    if wetting_slope != 0.0 && ring.y > 0.0 && is_wetting(flags) {
        fill = wetted(fill, clamp(-wetting_slope * distance * wall_cosine(flags), -STEEPEST_WETTING, STEEPEST_WETTING));
    }
    fills[site.cell] = fill;
}
