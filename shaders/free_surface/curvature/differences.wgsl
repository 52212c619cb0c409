// Curvature as the divergence of the normals of the smoothed fill level (Bogner et al. 2016), in three passes.

#variant STAGE smooth normals divergence

#import common/listed
#import free_surface/surface
#import free_surface/curvature/normal

// Whether to divide by the sum that makes the divergence exact. The published code's is 3/4 of it in 2D, 7/8 in 3D.
override consistent_curvature: bool;

// Equals the fill level outside the band.
var<storage, read_write> smoothed: array<real>;

// (1 - r^2 / 4)^4 by r^2 (Williams et al. 1998).
const KERNEL = array<real, 4>(1.0, 81.0 / 256.0, 1.0 / 16.0, 1.0 / 256.0);

fn level_at(site: Site, d: vec3i) -> real {
    return smoothed[cell_at(site, d)];
}

// Walls are left out, unless they are wetted: those hold the fill level of the fluid beside them.
fn smooth_fill(site: Site, flags: u32) -> real {
    var sum: real = 0.0;
    var weights: real = 0.0;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        let weight = KERNEL[order_of(DIRECTION[entry])];
        sum += weight * fill_at(site, DIRECTION[entry]);
        weights += weight;
    }
    if solids_near(site, flags) {
        sum = 0.0;
        weights = 0.0;
        for (var entry = 0u; entry < $BLOCK; entry++) {
            let c = DIRECTION[entry];
            let other = flags_at(site, c);
            let weight = zero_unless(!has(other, SOLID) || is_wetting(other), KERNEL[order_of(c)]);
            sum += weight * fill_at(site, c);
            weights += weight;
        }
    }
    return sum / weights;
}

fn neighbour_normal(here: Pooled, c: vec3i) -> vec3r {
    return vector_at(neighbour_address(here, c)) * vec3r(mirror_signs(here.site, c));
}

fn curvature(here: Pooled, flags: u32) -> real {
    let n = vector_at(here.own);
    var sum: real = 0.0;
    var weights: real = 0.0;
    var all_weights: real = 0.0;
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        let c = DIRECTION[entry];
        sum += stencil_weight(c) * dot(vec3r(c), neighbour_normal(here, c));
        all_weights += stencil_weight(c);
    }
    weights = all_weights;
    if has(flags, NEAR_WALL) {
        let contact = contact_of(here.site);
        // Mirrored about the contact angle's normal, so that the mean at the wall has that angle.
        let ghost = select(n, unit(2.0 * contact_normal(contact, n) - n), contact.wetting);
        sum = 0.0;
        weights = 0.0;
        for (var entry = 1u; entry < $BLOCK; entry++) {
            let c = DIRECTION[entry];
            let other = flags_at(here.site, c);
            let normal = select(neighbour_normal(here, c), select(n, ghost, has(other, SOLID)), has(other, SOLID | OUTLET));
            let weight = zero_unless(!has(other, SOLID) || contact.wetting || consistent_curvature, stencil_weight(c));
            sum += weight * dot(vec3r(c), normal);
            weights += weight;
        }
    }
    return zero_unless(any(n != vec3r()), sum / select(max(weights, 1.0), 32.0 * ($DIMENSIONS.0 - 1.0), consistent_curvature));
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
#if STAGE == smooth
    // Over the band.
    if has(flags, OUTLET) {
        smoothed[site.cell] = fills[site.cell];
    } else if !has(flags, SOLID) {
        smoothed[site.cell] = smooth_fill(site, flags);
    }
#endif
#if STAGE == normals
    // Over the band.
    if !has(flags, SOLID | OUTLET) {
        set_vector(pooled(site).own, normal_at(site, solids_near(site, flags)));
    }
#endif
#if STAGE == divergence
    // Over the front.
    if is_interface(flags) {
        let here = pooled(site);
        surface_set(CURVATURE, here.own, curvature(here, flags));
    }
#endif
}
