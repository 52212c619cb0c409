// The lattice h that carries phi. Below double precision its populations are integers, so their sum never drifts.

#import common/numbers
#import common/directions

#if PRECISION == f64
#define AMOUNT f64
#else
#define AMOUNT i32
#endif
alias amount = $AMOUNT;
// The amount that stands for phi = 1.
const WHOLE: real = 1073741824.0;

#if DIMENSIONS == 2
#define PHASE_LINKS 9
#import common/links NAME=h Q=9 PAIRS=4 STORED=$AMOUNT VALUE=amount
#else
#variant PHASE_LINKS 15 27
#if PHASE_LINKS == 15
#import common/links NAME=h Q=15 PAIRS=7 STORED=$AMOUNT VALUE=amount
#else
#import common/links NAME=h Q=27 PAIRS=13 STORED=$AMOUNT VALUE=amount
#endif
#endif

fn h_from_wall(site: Site, i: u32, outgoing: amount) -> amount {
    return outgoing - amount(6.0 * WHOLE * h_weight(i) * wall_speed_along(site, h_velocity(i), true));
}

// What populations with this flux carry beyond their sum, half a link after they have left a ring.
fn spread(at: vec3i, flux: vec3r) -> amount {
    return amount(round(WHOLE * mass_on_links(at, 0.0, flux)));
}

// What the cell has, once these populations have arrived.
fn total_of(at: vec3i, h: array<amount, $PHASE_LINKS>) -> amount {
    var total = h[0];
    @unroll for (var i = 1u; i < $PHASE_LINKS; i++) {
        total += h[i];
    }
    if has_axis() {
        total -= spread(at, flux_of(h));
    }
    return total;
}

fn flux_of(h: array<amount, $PHASE_LINKS>) -> vec3r {
    var flux = vec3<amount>();
    @unroll for (var i = 1u; i < $PHASE_LINKS; i += 2u) {
        flux += vec3<amount>(h_velocity(i)) * (h[i] - h[i + 1u]);
    }
    return vec3r(flux) * (1.0 / WHOLE);
}

// The populations that carry off this amount, with this flux and second moment. Even and odd parts are rounded apart, so that the large even
// one does not swallow the digits of the flux.
fn phase_populations(at: vec3i, held: amount, flux: vec3r, second: Tensor) -> array<amount, $PHASE_LINKS> {
    let even = h_populations(Moments(real(held), vec3r(), scaled(WHOLE, second)));
    var h: array<amount, $PHASE_LINKS>;
    h[0] = held;
    @unroll for (var i = 1u; i < $PHASE_LINKS; i += 2u) {
        let odd = amount(3.0 * WHOLE * h_weight(i) * dot(vec3r(h_velocity(i)), flux));
        h[i] = amount(even[i]) + odd;
        h[i + 1u] = amount(even[i]) - odd;
        h[0] -= amount(even[i]) + amount(even[i]);
    }
    if has_axis() {
        h[0] -= spread(at, flux_of(h));
    }
    return h;
}
