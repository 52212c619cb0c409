// A shallow cell at the surface moves with the nearest deep cells: those across its faces, or else its edges, or else
// its corners. Over those cells, after deep_outflow, and before the diagnostics look.

#define SITES scattered
#define COUNTS fixed
#import free_surface/vof/interface_list

fn nearest_of(cells: u32) -> u32 {
    let faces = cells & FACE_BITS;
    let edges = cells & LINK_BITS;
    return select(select(cells, edges, edges != 0u), faces, faces != 0u);
}

fn main(id: u32) {
    let cell = listed_cell(first_of(CUT_SHALLOW) + id);
    if !is_own(cell.site.at) {
        return;
    }
    let nearest = nearest_of(entry_words_get(DEEP_CELLS, cell.entry));
    var sum = vec3r();
    for (var deep = nearest; deep != 0u; deep &= deep - 1u) {
        let c = direction(countTrailingZeros(deep));
        sum += entry_reals_vector(VELOCITY, entry_at(cell.site, c)) * vec3r(mirror_signs(cell.site, c));
    }
    entry_reals_set_vector(VELOCITY, cell.entry, sum / real(max(countOneBits(nearest), 1u)));
}
