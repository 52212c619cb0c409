// The walls' force on a cell: what its apertures pass, and what its blocked links cannot deliver. The next collision takes it.

#import common/channel_vectors NAME=wall_forces
#import common/flags

override has_wall_forces: bool;

// By address in the pool.
#channels wall_forces $REAL $DIMENSIONS

fn wall_force_at(address: u32, flags: u32) -> vec3r {
    var force = vec3r();
    if has_wall_forces && has(flags, NEAR_WALL) {
        force = wall_forces_vector(0u, address);
    }
    return force;
}

fn take_wall_force(address: u32, flags: u32) -> vec3r {
    let force = wall_force_at(address, flags);
    if has_wall_forces && has(flags, NEAR_WALL) {
        wall_forces_set_vector(0u, address, vec3r());
    }
    return force;
}

fn add_wall_force(address: u32, force: vec3r) {
    if has_wall_forces {
        wall_forces_set_vector(0u, address, wall_forces_vector(0u, address) + force);
    }
}
