// What the passes of the improved scheme leave for each other and for the neighbours.

#import common/channel_vectors NAME=mixture
#import common/grid

// By address in the pool.
#if DIMENSIONS == 2
#channels mixture $REAL 6
#else
#channels mixture $REAL 9
#endif
// That of the last collision.
const FLOW_VELOCITY = 0u;
// The collision leaves its own here, and `junctions` what the next one has to add.
const ACCELERATION = 1u * $DIMENSIONS;
// grad(phi) / sqrt(|grad phi|), whose square is the surface stress.
const ROOT_GRADIENT = 2u * $DIMENSIONS;

fn keep_flow(address: u32, velocity: vec3r, acceleration: vec3r) {
    if is_improved {
        mixture_set_vector(FLOW_VELOCITY, address, velocity);
        mixture_set_vector(ACCELERATION, address, acceleration);
    }
}
