// A vector for each cell of the band: the link-wise scheme's velocity from the collision until the refill, then the
// normals or points of a curvature model.

#import common/numbers
#import common/directions

#planes vectors $STORED $DIMENSIONS

fn vector_at(address: u32) -> vec3r {
    var v = vec3r();
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        v[axis] = vectors_get(axis, address);
    }
    return v;
}

fn set_vector(address: u32, v: vec3r) {
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        vectors_set(axis, address, v[axis]);
    }
}
