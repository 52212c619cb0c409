// Curvature from the fitted paraboloid alone. Over the front.

#import common/listed
#import free_surface/curvature/fit

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) {
        return;
    }
    let contact = contact_of(site, flags);
    let n = normal_of(block_of_fills(site), contact);
    var offsets: Block;
    var weights: Block;
    for (var entry = 0u; entry < $BLOCK; entry++) {
        let cell = cell_at(site, direction(entry));
        if is_interface(flags_of(cell)) {
            offsets[entry] = plane_offset(sorted_slopes(n), fills[cell]);
            weights[entry] = 1.0;
        }
    }
    set_curvature(pooled(site).own, fitted_curvature(offsets, weights, n, contact));
}
