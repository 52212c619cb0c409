// The properties of the mixture. phi is 1 in the liquid and 0 in the gas.

#import common/gravity
#import common/grid

override gas_density: real;
override relaxation_time: real;
override gas_relaxation_time: real;
override bounded_properties: bool;
// The weight of this much fluid is carried by a pressure that the lattice does not hold. In a box full of liquid that
// keeps the lattice's pressure in a bubble near zero, wherever it is; the light gas could not bear any other.
override ambient_density: real;
// That pressure is ambient_offset + ambient_weight g.x above the atmosphere's.
override ambient_offset: real;
override ambient_weight: real;

fn liquid_share(phi: real) -> real {
    return select(phi, clamp(phi, 0.0, 1.0), bounded_properties);
}

fn density_of(phi: real) -> real {
    return gas_density + (1.0 - gas_density) * liquid_share(phi);
}

fn relaxation_time_of(phi: real) -> real {
    return gas_relaxation_time + (relaxation_time - gas_relaxation_time) * liquid_share(phi);
}

fn ambient_pressure(position: vec3r) -> real {
    return ambient_offset + ambient_weight * dot(gravity(), position);
}
