// Adds each plane to the one before it, and appends the ids that are a multiple of `every` to a list.

#variant ELEMENT f32 f16 f64
#planes values $ELEMENT 5
#if ELEMENT == f64
alias real = f64;
#else
alias real = f32;
#endif

override scale: real;
override every: u32 = 3u;
var<storage, read_write> counters: array<atomic<u32>>;
var<storage, read_write> list: array<u32>;
var<storage, read> never_used: array<u32>;

fn main(id: u32) {
    @unroll for (var plane = 0u; plane < 4u; plane++) {
        values_set(plane, id, values_get(plane, id) + scale * values_get(plane + 1u, id));
    }
    if id % every == 0u {
        list[atomicAdd(&counters[1], 1u)] = id;
    }
}
