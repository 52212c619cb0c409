// Joins the runs of gas that touch, across periodic faces too. One invocation to a segment.
//
// Each cell is joined to its earlier neighbours. If the one straight below holds gas, that one is enough: it touches all
// the others, and has been joined to them.

#define SITES scattered
#import bubbles/forest
#import bubbles/table

// The layer of cells that is highest against gravity.
override top_axis: u32;
override top_layer: i32;
override is_sealed: bool;

// The atmosphere is what was the atmosphere and still reaches the top, and whatever meets an outlet.
fn open_cells(first: Site, word: u32) -> u32 {
    let by_lane = select(0u, 1u << (u32(top_layer) & 15u), first.column == u32(top_layer) >> 4u);
    let at_top = select(select(0u, LOW_HALF, component(first.at, top_axis) == top_layer), by_lane, top_axis == 0u);
    var open = word >> 16u;
    for (var cells = select(0u, word & at_top, !is_sealed && is_own(first.at)); cells != 0u; cells &= cells - 1u) {
        let lane = countTrailingZeros(cells);
        open |= select(0u, 1u << lane, label_of(site_in(first.segment, lane)) == ATMOSPHERE);
    }
    return open;
}

// The cells of the segment whose neighbour at c holds gas, but for those that another join serves.
fn touching(site: Site, c: vec3i) -> u32 {
    let row = gas_word(segment_at(site, vec3i(0, c.yz)));
    var cells = row;
    if c.x != 0 {
        // A cell at a corner is in the run of the one beside, if that holds gas. In the own row only the first has another.
        let is_own_row = all(c.yz == vec2i());
        cells = shifted(site, c.x, row, gas_word(segment_at(site, c))) & select(~row, 1u, is_own_row);
    }
    return cells & LOW_HALF;
}

fn main(segment: u32) {
    let word = gas_word(segment);
    let gas = word & LOW_HALF;
    if gas == 0u {
        return;
    }
    let site = site_in(segment, 0u);
    let down = -axis_vector($DIMENSIONS - 1u);
    let uncovered = gas & ~select(0u, touching(site, down), site.at[$DIMENSIONS - 1u] > 0);
    for (var entry = 2u; entry < $BLOCK; entry += 2u) {
        let c = direction(entry);
        let seeking = select(uncovered, gas, all(c == down));
        if seeking != 0u {
            for (var starts = run_starts(seeking & touching(site, c)); starts != 0u; starts &= starts - 1u) {
                var cell = site;
                cell.at.x += i32(countTrailingZeros(starts));
                join(node_of(index_of(cell.at)), node_of(index_of(adjacent(cell, c))));
            }
        }
    }
    for (var starts = run_starts(open_cells(site, word)); starts != 0u; starts &= starts - 1u) {
        join(node_of(16u * segment + countTrailingZeros(starts)), 0u);
    }
    if !bubbles_split && is_own(site.at) {
        for (var cells = gas; cells != 0u; cells &= cells - 1u) {
            let lane = countTrailingZeros(cells);
            let cell = site.cell + lane;
            if labels[cell] != ATMOSPHERE && (has(run_starts(gas), 1u << lane) || labels[cell] != labels[cell - 1u]) {
                join(node_of(16u * segment + lane), node_of(atomicLoad(&anchors[labels[cell]]) - 1u));
            }
        }
    }
}
