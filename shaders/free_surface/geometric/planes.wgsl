// The surface in each interface cell: its plane, the density that the gas and surface tension impose there, and the
// velocity of a shallow cell. Over the front, after the curvature.

#import common/listed
#import free_surface/geometric/layer
#import free_surface/curvature/corners
#import free_surface/curvature/plic
#import bubbles/table

// The weight of a neighbour's curvature against the cell's own. It tells only in cells that are within about this
// much of full or empty, whose own columns may run along another axis than those of the surface beside them.
const NEIGHBOURS_WEIGHT: real = 0.05;

// The normal from the slopes of the liquid in columns of three cells, which is exact for a plane that stays within
// them. Axes that are about equally near the rough normal n share the result, which keeps the lattice's symmetries.
fn column_normal(block: Block, n: vec3r) -> vec3r {
    let nearness = max(abs(n) - 0.9 * max(abs(n.x), max(abs(n.y), abs(n.z))), vec3r());
    var blend = vec3r();
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        let up = axis_vector(axis);
        var normal = sign(n[axis]) * vec3r(up);
        @unroll for (var face = 1u; face < $FACES; face++) {
            let c = DIRECTION[face];
            if c[axis] == 0 {
                normal -= 0.5 * (block[entry_of(c - up)] + block[face] + block[entry_of(c + up)]) * vec3r(c);
            }
        }
        blend += nearness[axis] * unit(normal);
    }
    return unit(blend);
}

// The sum of a neighbour's curvature and its weight, which grows with how much of the surface the cell holds.
fn weighted_curvature(here: Pooled, block: Block, entry: u32) -> vec2<real> {
    let found = curvature_at(neighbour_address(here, DIRECTION[entry]));
    let counts = (flags_at(here.site, DIRECTION[entry]) & (WET | INTERFACE_CLASS)) == (WET | ORDINARY) && exists(found);
    return select(vec2<real>(), (block[entry] * (1.0 - block[entry]) + TRACE) * vec2<real>(found, 1.0), counts);
}

fn acting_curvature(here: Pooled, flags: u32, block: Block, n: vec3r) -> real {
    var sum = vec2<real>();
    @unroll for (var face = 1u; face < $FACES; face++) {
        sum += weighted_curvature(here, block, face);
    }
    if !exists(curvature_at(here.own)) && sum.y < SLIVER {
        @unroll for (var entry = $FACES; entry < $BLOCK; entry++) {
            sum += 0.25 * weighted_curvature(here, block, entry);
        }
    }
    sum = weighted_curvature(here, block, 0u) + NEIGHBOURS_WEIGHT * sum;
    if sum.y == 0.0 {
        return corner_curvature(block, n, contact_of(here.site, flags));
    }
    return sum.x / sum.y;
}

// The mean over the deep cells of the block, by the stencil's weights.
fn velocity_of_deep_cells(here: Pooled) -> vec3r {
    var sum = vec3r();
    var weights: real = 0.0;
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        let c = DIRECTION[entry];
        if collides(flags_at(here.site, c)) {
            sum += stencil_weight(c) * velocity_at(here, c);
            weights += stencil_weight(c);
        }
    }
    return sum / max(weights, 1.0);
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) {
        return;
    }
    let here = pooled(site);
    var compression = gas_compression(site.cell);
    if has(flags, ORDINARY) {
        var block = block_of_fills(site);
        var is_walled = false;
        if has(flags, NEAR_WALL) {
            @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
                let is_wall = has(flags_at(site, DIRECTION[entry]), SOLID | OUTLET);
                block[entry] = select(block[entry], BURIED, is_wall);
                is_walled = is_walled || is_wall;
            }
        }
        let rough = open_normal(block, is_walled);
        let n = select(column_normal(block, rough), rough, is_walled);
        set_layer_vector(NORMAL, here.own, n);
        layer_set(OFFSET, here.own, offset_for(n, block[0]));
        if surface_tension != 0.0 {
            compression += laplace_compression(acting_curvature(here, flags, block, n));
        }
        if has(flags, SHALLOW) {
            set_layer_vector(VELOCITY, here.own, velocity_of_deep_cells(here));
        }
    }
    layer_set(SURFACE_COMPRESSION, here.own, compression);
}
