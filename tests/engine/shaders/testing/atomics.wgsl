// Each atomic operation, at shared and at scattered indices.

var<storage, read> input: array<u32>;
var<storage, read_write> totals: array<atomic<u32>>;
var<storage, read_write> extremes: array<atomic<i32>>;
// By id: what `atomicAdd` and `atomicExchange` returned.
#channels found u32 2

fn main(id: u32) {
    let x = input[id];
    if x % 4u == 0u {
        return;
    }
    found_set(0u, id, atomicAdd(&totals[0], 1u));
    found_set(1u, id, atomicExchange(&totals[1], id + 1u));
    atomicSub(&totals[2], x);
    atomicOr(&totals[3], 1u << (x % 29u));
    atomicXor(&totals[4], x);
    atomicMax(&totals[5], x);
    atomicMin(&extremes[0], bitcast<i32>(x));
    atomicMax(&extremes[1], bitcast<i32>(x));
    atomicAdd(&totals[8u + x % 8u], x);
    loop {
        let old = atomicLoad(&totals[6]);
        if atomicCompareExchangeWeak(&totals[6], old, old + x).exchanged {
            break;
        }
    }
}
