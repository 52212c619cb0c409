// Curvature from the fitted paraboloid alone. Over the front.

#import common/listed
#import free_surface/curvature/fit

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if is_interface(flags) {
        let beside_solid = solids_near(site, flags);
        var contact = Contact();
        if beside_solid {
            contact = contact_of(site);
        }
        surface_set(CURVATURE, pooled(site).own, fitted_curvature(site, normal_at(site, beside_solid), contact, 4u, 1e-4));
    }
}
