// The acceleration of free fall in this step.

#import common/numbers
#import common/directions

override gravity_x: real;
override gravity_y: real;
override gravity_z: real;
override gravity_varies: bool;

// Written by common/next_gravity.
var<storage, read> gravity_now: array<real>;

fn steady_gravity() -> vec3r {
    return vec3r(gravity_x, gravity_y, gravity_z) * vec3r(AXES);
}

fn gravity() -> vec3r {
    var g = steady_gravity();
    if gravity_varies {
        g = vec3r(gravity_now[0], gravity_now[1], gravity_now[2]);
    }
    return g * vec3r(AXES);
}
