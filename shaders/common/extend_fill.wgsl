// Continues the fill level into the first layer of solid and outlet cells, so that stencils need not look for walls.
// Over a list of segments.

#import common/listed
#import common/tangents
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
    // The improved scheme shifts the tanh itself.
    if is_improved {
        let odds = real(exp(f32(-2.0 * a)));
        return fluid - inside + odds * inside / (1.0 + (odds - 1.0) * inside);
    }
    let half_way = 2.0 * inside / (1.0 + a + sqrt((1.0 + a) * (1.0 + a) - 4.0 * a * inside));
    return fluid + 2.0 * (half_way - inside);
}

// Some fluid cells of a block: their number, and the sums of their fill levels and of their offsets.
struct Ring { count: real, fill: real, offset: vec3r }

// Ghost cells beyond mirrors count as solid here, and a ghost layer's neighbours wrap round to the fluid.
fn is_fluid_at(site: Site, c: vec3i) -> bool {
    return !has(flags_of(cell_of(adjacent(site, c))), SOLID | OUTLET);
}

// The fluid cells among the neighbours of this order.
fn fluid_ring(site: Site, order: i32) -> Ring {
    var ring = Ring();
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        let c = DIRECTION[entry];
        if order_of(c) == order && is_fluid_at(site, c) {
            ring = Ring(ring.count + 1.0, ring.fill + fills[cell_of(adjacent(site, c))], ring.offset + vec3r(c));
        }
    }
    return ring;
}

// The slope of the fill level along the wall, by least squares over the block's fluid cells. `across` is its slope along n.
fn slope_along_wall(site: Site, n: vec3r, across: real) -> vec3r {
    var all = Ring();
    var spread = Tensor();
    var moment = vec3r();
    for (var entry = 1u; entry < $BLOCK; entry++) {
        let c = vec3r(direction(entry));
        if is_fluid_at(site, direction(entry)) {
            let fill = fills[cell_of(adjacent(site, direction(entry)))] - across * dot(c, n);
            all = Ring(all.count + 1.0, all.fill + fill, all.offset + c);
            spread = plus(spread, 1.0, square(c));
            moment += fill * c;
        }
    }
    // Two cells side by side have a spread of 1/2.
    return solve_on_wall(plus(spread, -1.0 / all.count, square(all.offset)), moment - all.fill / all.count * all.offset, n, 0.25);
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !has(flags, SOLID | OUTLET) || site.at.x >= size_x {
        return;
    }
    let is_buried = has(flags, TWO_SIDED) || buries_walls || (levels_at_walls && is_slanted(flags));
    var ring = Ring();
    var distance: real = 1.0;
    @unroll for (var order = 0; order < $DIMENSIONS; order++) {
        if ring.count == 0.0 && !is_buried {
            ring = fluid_ring(site, order + 1);
            distance = real(sqrt(f32(order + 1)));
        }
    }
    var fill = select(BURIED, ring.fill / max(ring.count, 1.0), ring.count > 0.0);
    if wetting_slope != 0.0 && ring.count > 0.0 {
        let wetting = -wetting_slope * wall_cosine(flags);
        // At a slanted wall, the ring's centre lies nearer, and off to one side.
        if is_slanted(flags) && fill > 0.0 && fill < 1.0 {
            let n = slant_of(flags, ring.offset);
            let centre = ring.offset / ring.count;
            let headroom = fill * (1.0 - fill);
            distance = dot(centre, n);
            fill -= clamp(dot(centre, slope_along_wall(site, n, 2.0 * wetting * headroom)), -headroom, headroom);
        }
        if is_wetting(flags) {
            fill = wetted(fill, clamp(wetting * distance, -STEEPEST_WETTING, STEEPEST_WETTING));
        }
    }
    if fills[site.cell] != fill {
        fills[site.cell] = fill;
    }
}
