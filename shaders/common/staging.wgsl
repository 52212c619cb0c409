// Values on their way between the host and the pool, a part of the grid at a time.

#import common/numbers
#export STAGED_FILL STAGED_PRESSURE STAGED_VELOCITY STAGED_DENSITY

// Which part; each kernel says what the entries mean.
var<storage, read> window: array<u32>;

#channels staging $REAL 6

const STAGED_FILL = 0u;
const STAGED_PRESSURE = 1u;
// Three channels.
const STAGED_VELOCITY = 2u;
// 0 where no fluid is simulated.
const STAGED_DENSITY = 5u;

fn staged_velocity(id: u32) -> vec3r {
    return vec3r(
        staging_get(STAGED_VELOCITY, id), staging_get(STAGED_VELOCITY + 1u, id), staging_get(STAGED_VELOCITY + 2u, id),
    );
}
