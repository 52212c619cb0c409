// Derivatives of phi over a cell's block.

#import phase_field/fluids
#import phase_field/flow_lattice

override interface_width: real;
override balanced_pressure: bool;

// phi by cell, continued into walls.
var<storage, read> fills: array<real>;

struct Profile {
    phi: real,
    gradient: vec3r,
    laplacian: real,
    // -rho grad(1 / rho) or grad(rho) / rho, which are the same but for the differencing.
    density_slope: vec3r,
}

fn profile_at(site: Site) -> Profile {
    var phi: array<real, $BLOCK>;
    @unroll for (var i = 0u; i < $BLOCK; i++) {
        phi[i] = fills[cell_at(site, DIRECTION[i])];
    }
    var profile = Profile(phi[0], vec3r(), 0.0, vec3r());
    @unroll for (var i = 1u; i < $BLOCK; i += 2u) {
        profile.gradient += vec3r(DIRECTION[i]) * (3.0 * g_weight(i) * (phi[i] - phi[i + 1u]));
        profile.laplacian += 6.0 * g_weight(i) * ((phi[i] - phi[0]) + (phi[i + 1u] - phi[0]));
    }
    let density = density_of(phi[0]);
    profile.density_slope = profile.gradient * ((1.0 - gas_density) / density);
    // Streaming differences p* = 3 p / rho. Only the same difference of 1 / rho cancels that for a uniform p.
    // Where the density changes by less than 1% a cell, the two forms agree.
    if balanced_pressure && dot(profile.density_slope, profile.density_slope) > 1e-4 {
        var slope = vec3r();
        @unroll for (var i = 1u; i < $BLOCK; i += 2u) {
            let ahead = density_of(phi[i]);
            let behind = density_of(phi[i + 1u]);
            slope += vec3r(DIRECTION[i]) * (3.0 * g_weight(i) * (ahead - behind) / (ahead * behind));
        }
        profile.density_slope = density * slope;
    }
    return profile;
}

// The flux that keeps the tanh profile against diffusion: (1/3) 4 phi (1 - phi) / xi along the normal.
fn sharpening(profile: Profile) -> vec3r {
    return unit(profile.gradient) * (profile.phi * (1.0 - profile.phi) * (4.0 / (3.0 * interface_width)));
}
