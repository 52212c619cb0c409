// By label: how fast each bubble grows, and how many faces of deep cells lie around it. The sums are integers, so they have no order.
// Their unit is the innermost ring, if there is an axis.
//
// The kernels that change them define SWELLINGS as `shared` before any import.

#setting SWELLINGS fixed shared
#import common/flags
#import common/rings
#export SWELLING_WORDS

const SWELLING_WORDS = 2u;
// So many units make a cell in a step.
const SWELLING_UNITS: real = 65536.0;

#if SWELLINGS == shared
var<storage, read_write> swellings: array<atomic<u32>>;

// For a deep cell with this velocity. `open` has a bit for each of its faces to the bubble.
fn add_swelling(label: u32, at: vec3i, velocity: vec3r, open: u32) {
    var rate: real = 0.0;
    var area = 0;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let own = select(0, select(1, 2 * at.x + 1 + DIRECTION[face].x, has_axis()), has(open, 1u << face));
        rate -= real(own) * dot(vec3r(DIRECTION[face]), velocity);
        area += own;
    }
    atomicAdd(&swellings[SWELLING_WORDS * label], bitcast<u32>(i32(floor(clamp(rate, -real(area), real(area)) * SWELLING_UNITS + 0.5))));
    atomicAdd(&swellings[SWELLING_WORDS * label + 1u], u32(area));
}
#else
var<storage, read> swellings: array<u32>;

fn swelling_of(label: u32) -> real {
    return real(bitcast<i32>(swellings[SWELLING_WORDS * label])) * ring_volume(vec3i()) * (1.0 / SWELLING_UNITS);
}

fn faces_of(label: u32) -> real {
    return real(swellings[SWELLING_WORDS * label + 1u]) * ring_volume(vec3i());
}
#endif
