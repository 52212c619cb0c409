// Vectors that lie in consecutive channels of the buffer NAME.

#import common/directions
#import common/numbers

fn ${NAME}_vector(first: u32, index: u32) -> vec3r {
    var v = vec3r();
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        v[axis] = ${NAME}_get(first + axis, index);
    }
    return v;
}

fn ${NAME}_set_vector(first: u32, index: u32, v: vec3r) {
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        ${NAME}_set(first + axis, index, v[axis]);
    }
}
