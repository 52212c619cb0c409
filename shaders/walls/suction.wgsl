// The suction that liquid bears on a wall before gas gets in. The importer has `surface_tension` and `relaxation_time`.

#import common/gravity
#import common/walls

// Viscosity alone makes a suction of about this times nu u, half a cell from the tip of a receding wedge of 30 degrees (Moffatt 1964).
const VISCOUS_SUCTION: real = 22.0;

// 3 (p_gas - p) for the least pressure that the liquid bears on a wall. A gap costs the work of adhesion, and the wall may lie two cells
// above the surface.
fn borne_suction(wall: u32, slip: vec3r) -> real {
    let adhesion = surface_tension * (1.0 + wall_value(wall, WALL_COSINE) + wall_value(wall, WALL_HYSTERESIS));
    return 3.0 * (adhesion + 2.0 * length(gravity())) + VISCOUS_SUCTION * (relaxation_time - 0.5) * length(slip);
}

// What is left of a speed after the suction has taken its energy.
fn thrown_speed(arriving: real, suction: real) -> real {
    return sqrt(max(arriving * arriving - suction * (2.0 / 3.0), 0.0));
}
