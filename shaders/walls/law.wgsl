// The law of the wall: the speed U at the distance y from a wall under a turbulent boundary layer,
//     U / u_tau = ln(y / y_0) / kappa,   y_0 = nu / (E u_tau) + k_s / 30,
// with the friction velocity u_tau and Nikuradse's roughness k_s. It joins the smooth and the rough law as Colebrook (1939)
// does.

#import common/walls

// Whether the fluid slides along all walls, against the stress of a boundary layer.
override friction_law: bool;

const KARMAN: real = 0.41;
// E, which gives the smooth law its offset of 5.3.
const SMOOTH_FACTOR: real = 8.8;
const ROUGH_FACTOR: real = 30.0;

// ln x to 4 digits, from the bits of x. The native engine has no vector form of `log`.
fn quick_log(x: real) -> real {
    let bits = bitcast<u32>(f32(x));
    let mantissa = bitcast<f32>((bits & 0x7fffffu) | 0x3f800000u);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    return real(0.693147 * f32(i32(bits >> 23u) - 127) + s * (2.0 + s * s * (0.666667 + 0.43 * s * s)));
}

// U / u_tau. Each round of the iteration gains about a digit. Within the roughness, the logarithm is kept at 1.
fn log_law(speed: real, distance: real, viscosity: real, roughness: real) -> real {
    let viscous = viscosity / (SMOOTH_FACTOR * speed + 1e-12);
    var ratio: real = 16.0;
    @unroll for (var turn = 0u; turn < 3u; turn++) {
        ratio = max(quick_log(distance / (viscous * ratio + roughness * (1.0 / ROUGH_FACTOR) + TINY)), 1.0) * (1.0 / KARMAN);
    }
    return ratio;
}

// u_tau^2, or 0 where the cell lies in the viscous sublayer.
fn wall_stress(wall: u32, speed: real, distance: real, viscosity: real) -> real {
    let friction = speed / log_law(speed, distance, viscosity, wall_value(wall, WALL_ROUGHNESS));
    return zero_unless(friction * friction * distance > viscosity * speed, friction * friction);
}
