// Normals by the stencil of Parker and Youngs (1992).

#import free_surface/surface
#import walls/contact

// A field's values in a cell's block, in the order of DIRECTION.
alias Block = array<real, $BLOCK>;

fn block_of_fills(site: Site) -> Block {
    var block: Block;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        block[entry] = fill_at(site, DIRECTION[entry]);
    }
    return block;
}

// 4, 2 and 1 for faces, edges and corners.
fn stencil_weight(c: vec3i) -> real {
    return real(8u >> u32(order_of(c)));
}

// Beside a wall the stencil is narrowed to the open side (Donath 2011). Pairs with a wall at both ends drop out.
fn narrowed(block: Block, contact: Contact) -> Block {
    var moved: Block;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        moved[entry] = select(block[entry], block[0], is_solid(contact, DIRECTION[entry]));
    }
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
            let c = DIRECTION[entry];
            let inner = entry_of(c * (1 - axis_vector(axis)));
            let into_wall = c[axis] != 0 && real(c[axis]) * contact.normal[axis] < 0.0;
            moved[entry] = select(moved[entry], moved[inner], into_wall);
        }
    }
    var result = block;
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        let ahead = is_solid(contact, DIRECTION[entry]);
        let behind = is_solid(contact, -DIRECTION[entry]);
        result[entry] = zero_unless(!(ahead && behind), select(block[entry], moved[entry], ahead || behind));
    }
    return result;
}

// From the liquid into the gas; zero where there is no gradient.
fn normal_of(block: Block, contact: Contact) -> vec3r {
    var levels = block;
    if contact.solids != 0u {
        levels = narrowed(block, contact);
    }
    var gradient = vec3r();
    @unroll for (var entry = 1u; entry < $BLOCK; entry += 2u) {
        gradient += stencil_weight(DIRECTION[entry]) * (levels[entry] - levels[entry + 1u]) * vec3r(DIRECTION[entry]);
    }
    return select(vec3r(), -unit(gradient), dot(gradient, gradient) > 1e-10);
}

// The same from the differences between fluid cells alone, for a block whose walls are BURIED. So a level surface has
// an upright normal beside walls of any shape.
fn open_normal(block: Block, is_walled: bool) -> vec3r {
    if !is_walled {
        return normal_of(block, Contact());
    }
    var gradient = vec3r();
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        let up = axis_vector(axis);
        var weights: real = 0.0;
        @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
            let c = DIRECTION[entry];
            if c[axis] < 1 {
                let next = block[entry_of(min(c + up, AXES))];
                let weight = zero_unless(exists(block[entry] + next), stencil_weight(c * (1 - up)));
                gradient[axis] += weight * (next - block[entry]);
                weights += weight;
            }
        }
        gradient[axis] /= max(weights, 1.0);
    }
    return select(vec3r(), -unit(gradient), dot(gradient, gradient) > 1e-14);
}
