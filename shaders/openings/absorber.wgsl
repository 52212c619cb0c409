// The layers before absorbing faces. They damp only vertical motion, so a current passes them freely.

#import common/numbers
#import common/grid

override has_absorbers: bool;
// The lengths of the layers before the faces x-, x+, y- and y+, and the rates at those faces.
override absorber_length_0: real;
override absorber_length_1: real;
override absorber_length_2: real;
override absorber_length_3: real;
override absorber_rate_0: real;
override absorber_rate_1: real;
override absorber_rate_2: real;
override absorber_rate_3: real;

// It rises as a square, so that the layer's start reflects little.
fn damping_in(length: real, rate: real, cells_to_face: i32) -> real {
    let depth = max(1.0 - (real(cells_to_face) + 0.5) / max(length, 0.5), 0.0);
    return rate * depth * depth;
}

// The share of its vertical momentum that the cell loses in a step.
fn damping_at(site: Site) -> real {
    var damping: real = 0.0;
    if has_absorbers {
        damping = damping_in(absorber_length_0, absorber_rate_0, site.at.x)
            + damping_in(absorber_length_1, absorber_rate_1, cells_x - 1 - site.at.x)
            + damping_in(absorber_length_2, absorber_rate_2, site.at.y)
            + damping_in(absorber_length_3, absorber_rate_3, cells_y - 1 - site.at.y);
    }
    return min(damping, 0.5);
}

// The force on a cell with this momentum.
fn absorbing_force(damping: real, momentum: vec3r) -> vec3r {
    return -damping * momentum * vec3r(axis_vector($DIMENSIONS - 1u));
}
