// The link-wise scheme's curvature from height functions, or from the corners where there are none. Over the front.

#define SITES scattered
#import common/listed
#import free_surface/curvature/columns

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) {
        return;
    }
    let block = block_of_fills(site);
    let contact = contact_of(site, flags);
    let is_walled = contact.solids != 0u || has(flags, NEAR_OUTLET);
    let n = open_normal(block, is_walled);
    var found = NONE;
    if (flags & INTERFACE_CLASS) != SPRAY {
        found = height_curvature(site, block, n, contact, is_walled);
    }
    if !exists(found) {
        found = corner_curvature(block, n, contact);
    }
    set_curvature(pooled(site).own, found);
}
