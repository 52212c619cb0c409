// The force of surface tension.

#import walls/contact
#import phase_field/fields
#import phase_field/stencil

override surface_tension: real;

// With a gentler gradient of phi, over the density, the force does not count.
const LEAST_GRADIENT: real = 2e-4;

// The surface stress |grad phi| (I - n n), times c.
fn traction(root_gradient: vec3r, c: vec3i) -> vec3r {
    return dot(root_gradient, root_gradient) * vec3r(c) - dot(root_gradient, vec3r(c)) * root_gradient;
}

// Round an axis, only the momentum along it is conserved, and only that counts with the radius of a link.
fn on_ring(at: vec3i, c: vec3i, pull: vec3r) -> vec3r {
    return vec3r(pull.x, widening(at, c) * pull.y, pull.z);
}

// The stress on a ring's outer and inner sides, less the hoop stress |grad phi|, over the radius.
fn hoop_pull(at: vec3i, root_gradient: vec3r) -> vec3r {
    return root_gradient * (-root_gradient.x * hoop_curvature(at));
}

// The stencil blurs the planar divergence by a sixth of its Laplacian, and the hoop pull H must match it, or a sphere drives currents. Along the
// axis, the links' radii do half of that, and add (5/12) dH_y/dr / r. On a sphere, (5/12) d(H_r / r)/dr turns that into a normal force.
fn hoop_blur(at: vec3i, c: vec3i, own: vec3r, other: vec3r) -> vec3r {
    let near = hoop_pull(at, own);
    let far = hoop_pull(at + c, other);
    let turning = 1.25 * real(c.x) * (far.x * hoop_curvature(at + c) - near.x * hoop_curvature(at));
    return vec3r(far.x - near.x + turning, 0.5 * (far.y - near.y), 0.0);
}

// At a steeper angle than this sine gives, the gradient along a wall tells too little of the whole.
const LEAST_SINE: real = 0.25;

// The root of the gradient on the cell's wall, where the surface has its contact angle. The wall is pulled with sigma cos(theta).
fn root_at_wall(contact: Contact, own: vec3r) -> vec3r {
    let along = own - dot(own, contact.normal) * contact.normal;
    let sine = sqrt(max(1.0 - contact.cosine * contact.cosine, LEAST_SINE * LEAST_SINE));
    return contact_normal(contact, -own) * sqrt(length(along) * length(own) / sine);
}

// The slope of a tanh profile with the normal n on the link along c, over that in the cell. As on any link, it is the mean of both ends.
fn slope_on_link(phi: real, n: vec3r, c: vec3i) -> real {
    let odds = real(exp(f32(-4.0 / interface_width * dot(n, vec3r(c)))));
    let sum = 1.0 + (odds - 1.0) * liquid_share(phi);
    return 0.5 + 0.5 * odds / (sum * sum);
}

// What the links to walls add to the divergence. The cell's gradient has half the contact angle already, from the phi in the wall.
// So what it lacks counts twice.
fn pull_of_walls(at: vec3i, contact: Contact, phi: real, own: vec3r) -> vec3r {
    let at_wall = root_at_wall(contact, own);
    var sum = vec3r();
    for (var left = contact.solids; left != 0u; left &= left - 1u) {
        let c = direction(countTrailingZeros(left));
        let imposed = slope_on_link(phi, unit(at_wall), c) * traction(at_wall, c);
        let pull = 2.0 * imposed - (slope_on_link(phi, -unit(own), c) + 1.0) * traction(own, c);
        sum += 6.0 * g_weight(countTrailingZeros(left)) * on_ring(at, c, pull);
    }
    return sum;
}

// The divergence of the surface stress, as a sum of fluxes that neighbours share. So it conserves momentum to the last digits, which it must,
// as the drag of a gas is often a hundredth of the tension. It does not resist a strain of the profile.
fn stress_divergence(here: Pooled, flags: u32, phi: real, own: vec3r) -> vec3r {
    var sum = vec3r();
    if surface_tension != 0.0 && (abs(phi - 0.5) < 0.49 || dot(own, own) > LEAST_GRADIENT * density_of(phi)) {
        let beyond = blocked_links(here.site, flags);
        @unroll for (var i = 1u; i < $BLOCK; i++) {
            let c = DIRECTION[i];
            let other = mixture_vector(ROOT_GRADIENT, neighbour_address(here, c)) * vec3r(mirror_signs(here.site, c));
            var gain = 3.0 * (traction(other, c) - traction(own, c));
            if has_axis() {
                gain += hoop_blur(here.site.at, c, own, other);
            }
            sum += select(g_weight(i) * on_ring(here.site.at, c, gain), vec3r(), has(beyond.solids | beyond.outlets, 1u << i));
        }
        if has_axis() {
            sum += hoop_pull(here.site.at, own);
        }
        if beyond.solids != 0u {
            // A meniscus that is not resolved has no pull.
            let is_level = levels_at_walls && beyond.is_slanted;
            sum = zero_unless(!is_level, 1.0) * (sum + pull_of_walls(here.site.at, contact_with(here.site, beyond.solids), phi, own));
        }
    }
    return surface_tension * sum;
}

// The published force mu grad(phi), where mu = 4 beta phi (phi - 1) (phi - 1/2) - kappa lap(phi), beta = 12 sigma / xi and
// kappa = 1.5 sigma xi. It resists any strain of the profile, and the work done on that is lost to the mobility.
fn chemical_force(profile: Profile) -> vec3r {
    let well = profile.phi * (profile.phi - 1.0) * (profile.phi - 0.5);
    let potential = 48.0 / interface_width * well - 1.5 * interface_width * profile.laplacian;
    return surface_tension * potential * profile.gradient;
}
