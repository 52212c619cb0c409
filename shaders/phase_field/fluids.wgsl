// The properties of the mixture. phi is 1 in the liquid and 0 in the gas.

#import common/gravity
#import common/grid

override gas_density: real;
override relaxation_time: real;
override gas_relaxation_time: real;
// The weight of this much fluid is carried by the atmosphere's pressure, which the lattice does not hold.
override ambient_density: real;

fn liquid_share(phi: real) -> real {
    return select(phi, clamp(phi, 0.0, 1.0), is_improved);
}

fn density_of(phi: real) -> real {
    return gas_density + (1.0 - gas_density) * liquid_share(phi);
}

// The published tau is linear in phi. With a light gas that gives the interface several times the liquid's dynamic
// viscosity, like a skin. The improved one makes the dynamic viscosity linear.
fn relaxation_time_of(phi: real) -> real {
    let share = select(liquid_share(phi), liquid_share(phi) / density_of(phi), is_improved);
    return gas_relaxation_time + (relaxation_time - gas_relaxation_time) * share;
}
