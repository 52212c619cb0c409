// Reads and rewrites every value of a large buffer.

#planes values f32 8

fn main(id: u32) {
    @unroll for (var plane = 0u; plane < 8u; plane++) {
        values_set(plane, id, values_get(plane, id) + 1.0);
    }
}
