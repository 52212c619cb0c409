// Curvature as the divergence of the normals of the smoothed fill level (Bogner et al. 2016), in three passes.

#variant STAGE smooth normals divergence

#import common/listed
#import free_surface/curvature/vectors
#import free_surface/curvature/normal

// Equals the fill level outside the band.
var<storage, read_write> smoothed: array<real>;

// (1 - r^2 / 4)^4 by r^2 (Williams et al. 1998).
const KERNEL = array<real, 4>(1.0, 81.0 / 256.0, 1.0 / 16.0, 1.0 / 256.0);

// Walls are left out, unless they are wetted: those hold the fill level of the fluid beside them.
fn smooth_fill(site: Site, contact: Contact) -> real {
    let left_out = select(contact.solids, 0u, contact.wetting);
    var sum: real = 0.0;
    var weights: real = 0.0;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        let weight = zero_unless(!has(left_out, 1u << entry), KERNEL[order_of(DIRECTION[entry])]);
        sum += weight * fill_at(site, DIRECTION[entry]);
        weights += weight;
    }
    return sum / weights;
}

fn smooth_normal(site: Site, contact: Contact) -> vec3r {
    var block: Block;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        block[entry] = smoothed[cell_at(site, DIRECTION[entry])];
    }
    return normal_of(block, contact);
}

fn normals_divergence(here: Pooled, contact: Contact) -> real {
    let n = vectors_vector(0u, here.own);
    // Mirrored about the contact angle's normal, so that the mean at the wall has that angle.
    let ghost = select(n, unit(2.0 * contact_normal(contact, n) - n), contact.wetting);
    let left_out = select(contact.solids, 0u, contact.wetting);
    var sum: real = 0.0;
    var weights: real = 0.0;
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        let c = DIRECTION[entry];
        let normal = vectors_vector(0u, neighbour_address(here, c)) * vec3r(mirror_signs(here.site, c));
        let weight = zero_unless(!has(left_out, 1u << entry), stencil_weight(c));
        sum += weight * select(dot(vec3r(c), normal), dot(vec3r(c), ghost), is_solid(contact, c));
        weights += weight;
    }
    // The published code's divisor. It is 3/4 of the one that makes the divergence exact in 2D, and 7/8 in 3D.
    return zero_unless(any(n != vec3r()), sum / max(weights, 1.0));
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
#if STAGE == smooth
    // Over the band.
    if has(flags, OUTLET) {
        smoothed[site.cell] = fills[site.cell];
    } else if !has(flags, SOLID) {
        smoothed[site.cell] = smooth_fill(site, contact_of(site, flags));
    }
#endif
#if STAGE == normals
    // Over the band.
    if !has(flags, SOLID | OUTLET) {
        let here = pooled(site);
        vectors_set_vector(0u, here.own, smooth_normal(site, contact_of(site, flags)));
    }
#endif
#if STAGE == divergence
    // Over the front. An outlet has no normals, so the surface counts as flat beside it.
    if is_interface(flags) {
        let here = pooled(site);
        let found = normals_divergence(here, contact_of(site, flags));
        set_curvature(here.own, zero_unless(!has(flags, NEAR_OUTLET), found));
    }
#endif
}
