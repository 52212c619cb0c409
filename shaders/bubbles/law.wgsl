// Enclosed gas keeps p V^n, with its absolute pressure. Pressures are given as 3 p, the compression that they give the lattice.

#import common/numbers

// That of the atmosphere. With 0 there is no such law, and the gas is as stiff as the lattice.
override ambient_compression: real;
override polytropic_index: real;
// Whether the lattice leaves out a pressure that is common to a closed vessel.
override is_closed_vessel: bool;

fn power(base: real, exponent: real) -> real {
    return real(pow(f32(max(base, 1e-3)), f32(exponent)));
}

// Above the atmosphere's, for the density 1 + excess.
fn true_compression(excess: real) -> real {
    return ambient_compression * (power(1.0 + excess, polytropic_index) - 1.0);
}

// The rise of the compression for a relative loss of volume, at this pressure above the atmosphere's.
fn true_stiffness(compression: real) -> real {
    return select(polytropic_index * max(ambient_compression + compression, 0.0), 1.0, ambient_compression == 0.0);
}

// The share of a difference from the common pressure that acts, as no gas may be stiffer than the lattice.
fn softness(base: real) -> real {
    return 1.0 / max(true_stiffness(base), 1.0);
}

// The lattice's density - 1 under gas of the density 1 + excess. `base` is the common pressure.
fn compression_under(excess: real, base: real) -> real {
    var compression = excess;
    if ambient_compression != 0.0 {
        compression = softness(base) * (true_compression(excess) - base);
    }
    return compression;
}

// The inverse of that.
fn excess_over(compression: real, base: real) -> real {
    var excess = compression;
    if ambient_compression != 0.0 {
        excess = power(1.0 + (base + compression / softness(base)) / ambient_compression, 1.0 / polytropic_index) - 1.0;
    }
    return excess;
}
