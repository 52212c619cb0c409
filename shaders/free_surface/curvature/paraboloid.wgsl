// Curvature from the fitted paraboloid alone. Over the front.

#import common/listed
#import free_surface/curvature/fit

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if is_interface(flags) {
        let contact = contact_of(site, flags);
        let n = normal_of(block_of_fills(site), contact);
        surface_set(CURVATURE, pooled(site).own, fitted_curvature(site, n, contact, 4u, 1e-4));
    }
}
