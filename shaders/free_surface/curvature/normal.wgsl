// Normals by the stencil of Parker and Youngs (1992), and what a wall makes of them.
// The importer defines `fn level_at(site: Site, d: vec3i) -> real`, the field to differentiate.

#import common/walls

// 4, 2 and 1 for faces, edges and corners.
fn stencil_weight(c: vec3i) -> real {
    return real(8u >> u32(order_of(c)));
}

fn is_solid_at(site: Site, c: vec3i) -> bool {
    return has(flags_at(site, c), SOLID);
}

fn solids_near(site: Site, flags: u32) -> bool {
    var any_bits = 0u;
    if has(flags, NEAR_WALL) {
        @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
            any_bits |= flags_at(site, DIRECTION[entry]);
        }
    }
    return has(any_bits, SOLID);
}

// Beside a wall the stencil is narrowed to the open side (Donath 2011).
fn one_sided_gradient(site: Site) -> vec3r {
    var away = vec3r();
    for (var entry = 1u; entry < $BLOCK; entry++) {
        let c = DIRECTION[entry];
        away -= zero_unless(is_solid_at(site, c), stencil_weight(c)) * vec3r(c);
    }
    var gradient = vec3r();
    for (var entry = 1u; entry < $BLOCK; entry++) {
        let c = DIRECTION[entry];
        let ahead = is_solid_at(site, c);
        let behind = is_solid_at(site, -c);
        let narrowed = select(c, vec3i(), vec3r(c) * away < vec3r());
        var level = level_at(site, c);
        if ahead || behind {
            level = level_at(site, select(narrowed, vec3i(), is_solid_at(site, narrowed)));
        }
        gradient += zero_unless(!(ahead && behind), stencil_weight(c) * level) * vec3r(c);
    }
    return gradient;
}

// From the liquid into the gas; zero where there is no gradient.
fn normal_at(site: Site, beside_solid: bool) -> vec3r {
    var gradient = vec3r();
    @unroll for (var entry = 1u; entry < $BLOCK; entry += 2u) {
        let c = DIRECTION[entry];
        gradient += stencil_weight(c) * (level_at(site, c) - level_at(site, -c)) * vec3r(c);
    }
    if beside_solid {
        gradient = one_sided_gradient(site);
    }
    return select(vec3r(), -unit(gradient), dot(gradient, gradient) > 1e-10);
}

// The normal that meets the wall at its contact angle, turned from n in the plane of the two.
fn contact_normal(contact: Contact, n: vec3r) -> vec3r {
    let along_wall = unit(n - dot(n, contact.normal) * contact.normal);
    return contact.cosine * contact.normal + sqrt(max(1.0 - contact.cosine * contact.cosine, 0.0)) * along_wall;
}
