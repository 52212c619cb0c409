// Adds each channel to the one before it, and appends the ids that are a multiple of `every` to a list.

#variant ELEMENT f32 f16 f64
#channels values $ELEMENT 5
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
    @unroll for (var channel = 0u; channel < 4u; channel++) {
        values_set(channel, id, values_get(channel, id) + scale * values_get(channel + 1u, id));
    }
    if id % every == 0u {
        list[atomicAdd(&counters[1], 1u)] = id;
    }
}
