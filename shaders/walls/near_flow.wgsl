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
    slides: bool,
}

fn near_flow_at(cell: WallCell, m: Moments) -> NearFlow {
    let normal = wall_normal(cell);
    // The cell stands for all the fluid between its neighbour and the wall, however near that is to its centre.
    let distance = max(wall_distance(cell), 0.5);
    let relative = velocity_sent(cell.site, m) - wall_motion(cell);
    var flow = NearFlow(normal, distance, relative, relative - dot(relative, normal) * normal, 0.0, false);
    flow.slides = wall_value(cell.wall, WALL_SLIPS) != 0.0;
    if !flow.slides {
        flow.stress = wall_stress(cell.wall, length(flow.velocity), distance, viscosity_of(fills[cell.site.cell]));
        flow.slides = flow.stress > 0.0;
    }
    return flow;
}
