// Hangs each cell with gas on the first of its run along x, up to a segment away. Over every cell.

#import bubbles/forest
#import bubbles/table

fn main(id: u32) {
    if !holds_gas(id) {
        return;
    }
    let site = dense_site(id);
    let reach = min(site.lane + 1u, u32(site.at.x));
    var first = id;
    for (var back = 1u; back <= 16u; back++) {
        if back > reach || !holds_gas(id - back) {
            break;
        }
        first = id - back;
    }
    atomicStore(&parents[id + 1u], first + 1u);
    if !bubbles_split && labels[id] != ATMOSPHERE {
        atomicMax(&anchors[labels[id]], id + 1u);
    }
}
