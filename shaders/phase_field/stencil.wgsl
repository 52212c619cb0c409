// Derivatives of phi over a cell's block.

#import phase_field/fluids
#import phase_field/flow_lattice

// The axis nearest to gravity.
override top_axis: u32;

// phi by cell, continued into walls.
var<storage, read> fills: array<real>;

// `least` and `most` are the bounds of phi in the block.
struct Profile { phi: real, gradient: vec3r, laplacian: real, least: real, most: real }

// One bit for each entry of DIRECTION that leads to a solid, or to an outlet, and whether any of those solids slants to the grid.
struct Blocked { solids: u32, outlets: u32, is_slanted: bool }

fn blocked_links(site: Site, flags: u32) -> Blocked {
    var blocked = Blocked();
    if has(flags, NEAR_WALL) {
        for (var i = 1u; i < $BLOCK; i++) {
            let other = flags_at(site, direction(i));
            blocked.solids |= select(0u, 1u << i, has(other, SOLID));
            blocked.outlets |= select(0u, 1u << i, has(other, OUTLET));
            blocked.is_slanted = blocked.is_slanted || (has(other, SOLID) && is_slanted(other));
        }
    }
    return blocked;
}

// The phi that follows these two in a row of cells. In a tanh profile, phi / (1 - phi) grows by the same factor from cell to cell.
fn continued(before: real, last: real) -> real {
    let phi = clamp(vec2<real>(before, last), vec2<real>(), vec2<real>(1.0));
    let steepest = real(exp(f32(4.0 / interface_width)));
    let factor = clamp((phi.y * (1.0 - phi.x) + TINY) / (phi.x * (1.0 - phi.y) + TINY), 1.0 / steepest, steepest);
    return last - phi.y + factor * phi.y / (1.0 + (factor - 1.0) * phi.y);
}

// A wall that is BURIED holds no value, and is neutral. Where the grid does not resolve a meniscus, the surface goes on level into it:
// its cells take the mean of the others at their height.
fn fill_buried(phi: ptr<function, array<real, $BLOCK>>) {
    var sums = vec3r();
    var counts = vec3r();
    @unroll for (var i = 0u; i < $BLOCK; i++) {
        let is_known = (vec3i(-1, 0, 1) == vec3i(component(DIRECTION[i], top_axis))) & vec3<bool>(levels_at_walls && (*phi)[i] != BURIED);
        sums += select(vec3r(), vec3r((*phi)[i]), is_known);
        counts += select(vec3r(), vec3r(1.0), is_known);
    }
    let known = select(vec3r((*phi)[0]), sums / max(counts, vec3r(1.0)), counts > vec3r());
    let means = select(vec3r(continued(known.z, known.y), known.y, continued(known.x, known.y)), known, counts > vec3r());
    @unroll for (var i = 1u; i < $BLOCK; i++) {
        let height = component(DIRECTION[i], top_axis);
        (*phi)[i] = select((*phi)[i], select(select(means.y, means.z, height > 0), means.x, height < 0), (*phi)[i] == BURIED);
    }
}

fn profile_at(site: Site, flags: u32) -> Profile {
    var phi: array<real, $BLOCK>;
    @unroll for (var i = 0u; i < $BLOCK; i++) {
        phi[i] = fills[cell_at(site, DIRECTION[i])];
    }
    if has(flags, NEAR_WALL) {
        fill_buried(&phi);
    }
    var profile = Profile(phi[0], vec3r(), 0.0, phi[0], phi[0]);
    @unroll for (var i = 1u; i < $BLOCK; i += 2u) {
        profile.gradient += vec3r(DIRECTION[i]) * (3.0 * g_weight(i) * (phi[i] - phi[i + 1u]));
        profile.laplacian += g_weight(i) * ((phi[i] - phi[0]) + (phi[i + 1u] - phi[0]));
        profile.least = min(profile.least, min(phi[i], phi[i + 1u]));
        profile.most = max(profile.most, max(phi[i], phi[i + 1u]));
    }
    profile.laplacian *= 6.0;
    return profile;
}

// The flux that keeps the tanh profile against diffusion: (1/3) 4 phi (1 - phi) / xi along the normal. A link has the mean of its ends' fluxes.
// The improved one takes that error out, a twelfth of the second derivative.
fn sharpening(phi: real, gradient: vec3r) -> vec3r {
    let bend = zero_unless(is_improved, 16.0 / (12.0 * interface_width * interface_width));
    let correction = (1.0 + 6.0 * bend * max(phi * (1.0 - phi), 0.0)) / (1.0 + bend);
    return unit(gradient) * (correction * phi * (1.0 - phi) * (4.0 / (3.0 * interface_width)));
}
