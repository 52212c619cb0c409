// The laminar boundary layer of a flow that changes in time. It is far thinner than a cell.
//
// With the acceleration a, its stress is sqrt(nu |a| |u|). Under a wave that dissipates exactly what Stokes's layer does, and in a
// flow that starts from rest it is within 12% of Rayleigh's.

#import common/channel_vectors NAME=recent_flows

override has_unsteady_layers: bool;

// By address in the pool: a wall cell's velocity, as a mean over the last steps.
#channels recent_flows $REAL $DIMENSIONS
// The mean is long enough to leave out the lattice's sound, and far shorter than any wave.
const RECENT_STEPS: real = 50.0;

// The stress over the density and the speed.
fn unsteady_friction(address: u32, velocity: vec3r, viscosity: real) -> real {
    let recent = recent_flows_vector(0u, address);
    let acceleration = (velocity - recent) * (1.0 / RECENT_STEPS);
    recent_flows_set_vector(0u, address, recent + acceleration);
    return sqrt(viscosity * length(acceleration) / (max(length(velocity), length(recent)) + TINY));
}
