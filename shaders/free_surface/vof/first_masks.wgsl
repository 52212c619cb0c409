// Finds the masks of a new or restored state, and has all segments searched. Those whose flags are not plainly those of the bulk or the gas
// are entered too. One invocation to a segment.

#define SITES scattered
#define MASKS shared
#import common/segments
#import free_surface/vof/cells
#import free_surface/vof/masks

fn main(segment: u32) {
    var depth = 0u;
    var cut = 0u;
    var is_plain = true;
    for (var lane = 0u; lane < 16u; lane++) {
        let flags = flags_of(16u * page_of(segment) + lane);
        let fill = fills[16u * page_of(segment) + lane];
        let low = 1u << lane;
        let high = low << 16u;
        if has(flags, OUTLET) {
            depth |= high;
            cut |= high;
        } else if !has(flags, SOLID) && !is_coarse(flags) {
            depth |= select(high, low, is_deep(fill));
            cut |= select(0u, low, counts_as_cut(flags, fill));
            is_plain = is_plain && (flags & (BULK | SHALLOW | INTERFACE_CLASS | MARKS)) == select(0u, BULK, is_deep(fill));
        }
    }
    atomicStore(&masks[depth_word(segment)], depth);
    atomicStore(&masks[cut_word(segment)], cut);
    atomicStore(&segment_marks[segment], select(FRONT, 0u, is_plain));
    search_next(site_in(segment, 0u), vec3i());
}
