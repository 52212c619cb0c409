// The properties of the mixture. phi is 1 in the liquid and 0 in the gas.

#import common/gravity
#import common/grid

override interface_width: real;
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

// The share of the cell on the liquid's side of the surface phi = 1/2, where the tanh profile has the slope 1 / xi.
fn sharp_share(phi: real) -> real {
    return clamp(0.5 + (phi - 0.5) * interface_width, 0.0, 1.0);
}

// phi follows the small compressions of the liquid, which must not change its viscosity. So the last 1.5% count as pure.
const TAIL_CUT: real = 1.0 / 0.97;

// The relaxation times for stretching, and for shear along the interface.
//
// The published tau is linear in phi. With a light gas that gives the interface several times the liquid's dynamic viscosity, like a skin.
// In the improved one, the two fluids are stretched side by side. They are sheared one after the other, and that changes within a cell.
fn relaxation_times_of(phi: real) -> vec2<real> {
    let liquid = relaxation_time - 0.5;
    let gas = gas_density * (gas_relaxation_time - 0.5);
    let side_by_side = mix(gas, liquid, clamp(0.5 + (phi - 0.5) * TAIL_CUT, 0.0, 1.0));
    let in_turn = liquid * gas / (sharp_share(phi) * gas + (1.0 - sharp_share(phi)) * liquid);
    let published = gas_relaxation_time + (relaxation_time - gas_relaxation_time) * phi;
    return select(vec2<real>(published), 0.5 + vec2<real>(side_by_side, in_turn) / density_of(phi), is_improved);
}

fn resting_phi(depth: real) -> real {
    let tail = real(exp(f32(-min(abs(4.0 * depth / interface_width), 40.0))));
    return select(tail, 1.0, depth > 0.0) / (1.0 + tail);
}

// p* of a level interface at rest, this far below it. The pressure is the integral of the tanh profile's weight.
fn resting_compression(depth: real, g: real) -> real {
    let s = 4.0 * depth / interface_width;
    let tail = real(exp(f32(-min(abs(s), 40.0))));
    let pressure = (1.0 - gas_density) * g * 0.25 * interface_width * (max(s, 0.0) + real(log(f32(1.0 + tail))));
    return 3.0 * pressure / density_of(resting_phi(depth));
}
