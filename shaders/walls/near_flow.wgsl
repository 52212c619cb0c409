// The flow in a cell as its wall sees it, after the collision.
//
// A kernel for the bodies defines WALL_CELLS as `moving` before any import.

#setting WALL_CELLS resting moving
#if WALL_CELLS == resting
#import walls/cells
#else
#import bodies/cells
#endif
#import walls/law

struct NearFlow {
    normal: vec3r,
    distance: real,
    relative: vec3r,
    // The part of that along the wall.
    velocity: vec3r,
    // u_tau^2 by the law of the wall. It is 0 where that does not hold, as the cell lies in the viscous sublayer.
    stress: real,
    // The wall's stress over the density, turbulent or laminar.
    drag: vec3r,
    slides: bool,
}

fn along_surface(v: vec3r, normal: vec3r) -> vec3r {
    return v - dot(v, normal) * normal;
}

// From a velocity along the wall at this distance.
fn find_drag(flow: ptr<function, NearFlow>, cell: WallCell, velocity: vec3r, distance: real) {
    let viscosity = viscosity_of(fills[cell.site.cell]);
    let stress = wall_stress(cell.wall, length(velocity), distance, viscosity);
    (*flow).stress = stress;
    (*flow).drag = select(viscosity / distance * velocity, stress * unit(velocity), stress > 0.0);
}

fn near_flow_at(cell: WallCell, m: Moments) -> NearFlow {
    let normal = wall_normal(cell);
    // The cell stands for all the fluid between its neighbour and the wall, however near that is to its centre.
    let distance = max(wall_distance(cell), 0.5);
    let relative = velocity_sent(cell.site, m) - wall_motion(cell);
    let slips = wall_value(cell.wall, WALL_SLIPS) != 0.0;
    var flow = NearFlow(normal, distance, relative, along_surface(relative, normal), 0.0, vec3r(), slips || friction_law);
    if friction_law && !slips {
        find_drag(&flow, cell, flow.velocity, distance);
        // At the surface, sliding along a staircase would set still water moving. So would the forces within the phase field's interface.
        flow.slides = flow.stress > 0.0 || is_clear_of_surface(cell.site.cell);
#if MODEL != phase_field
        flow.slides = flow.slides || is_flat(cell) || !is_improved;
#endif
    }
    return flow;
}
