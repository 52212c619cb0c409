// By label: how fast each bubble grows, and how many faces of deep cells lie around it. The sums are integers, so they have no order.
//
// The kernels that change them define SWELLINGS as `shared` before any import.

#setting SWELLINGS fixed shared
#import common/numbers
#export SWELLING_WORDS

const SWELLING_WORDS = 2u;
// So many units make a cell in a step.
const SWELLING_UNITS: real = 65536.0;

#if SWELLINGS == shared
var<storage, read_write> swellings: array<atomic<u32>>;

fn add_swelling(label: u32, rate: real, faces: u32) {
    atomicAdd(&swellings[SWELLING_WORDS * label], bitcast<u32>(i32(floor(clamp(rate, -1.0, 1.0) * SWELLING_UNITS + 0.5))));
    atomicAdd(&swellings[SWELLING_WORDS * label + 1u], faces);
}
#else
var<storage, read> swellings: array<u32>;

fn swelling_of(label: u32) -> real {
    return real(bitcast<i32>(swellings[SWELLING_WORDS * label])) * (1.0 / SWELLING_UNITS);
}

fn faces_of(label: u32) -> real {
    return real(swellings[SWELLING_WORDS * label + 1u]);
}
#endif
