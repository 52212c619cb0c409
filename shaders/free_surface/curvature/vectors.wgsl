// By address in the pool: what the first pass of a curvature model finds for its second, which is a normal or a point.

#import common/numbers
#import common/directions

#channels vectors $STORED $DIMENSIONS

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
