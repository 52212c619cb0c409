// Reads and rewrites every value of a large buffer.

#channels values f32 8

fn main(id: u32) {
    @unroll for (var channel = 0u; channel < 8u; channel++) {
        values_set(channel, id, values_get(channel, id) + 1.0);
    }
}
