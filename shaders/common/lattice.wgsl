// A lattice called NAME with Q velocities: D2Q9, D3Q15, D3Q19 or D3Q27.

#setting Q 9 15 19 27
#import common/moments

#if Q == 9
const ${NAME}_WEIGHT = array<real, 4>(4.0 / 9.0, 1.0 / 9.0, 1.0 / 36.0, 0.0);
#endif
#if Q == 15
const ${NAME}_WEIGHT = array<real, 4>(2.0 / 9.0, 1.0 / 9.0, 0.0, 1.0 / 72.0);
#endif
#if Q == 19
const ${NAME}_WEIGHT = array<real, 4>(1.0 / 3.0, 1.0 / 18.0, 1.0 / 36.0, 0.0);
#endif
#if Q == 27
const ${NAME}_WEIGHT = array<real, 4>(8.0 / 27.0, 2.0 / 27.0, 1.0 / 54.0, 1.0 / 216.0);
#endif

// The entry of DIRECTION for velocity i. D3Q15 skips the 12 edges.
fn ${NAME}_entry(i: u32) -> u32 {
    return select(i, i + 12u, $Q == 15 && i >= 7u);
}

fn ${NAME}_index_of(c: vec3i) -> u32 {
    let entry = entry_of(c);
    return select(entry, entry - 12u, $Q == 15 && entry >= 19u);
}

fn ${NAME}_velocity(i: u32) -> vec3i {
    return direction(${NAME}_entry(i));
}

fn ${NAME}_weight(i: u32) -> real {
    return ${NAME}_WEIGHT[order_of(${NAME}_velocity(i))];
}

fn ${NAME}_moments(f: array<real, $Q>) -> Moments {
    var m = Moments(0.0, vec3r(), Tensor());
    var sums = ByAxes(f[0], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
    @unroll for (var i = 1u; i < $Q; i++) {
        if (i & 1u) == 1u {
            let c = vec3r(${NAME}_velocity(i));
            let even = f[i] + f[(i + 1u) % $Q];
            sums[axes_of(${NAME}_velocity(i))] += even;
            m.first += c * (f[i] - f[(i + 1u) % $Q]);
            m.second.off += even * square(c).off;
        }
    }
    m.zeroth = sum_of(sums);
    m.second.diagonal = sums_along(sums) - vec3r(AXES) * (m.zeroth * (1.0 / 3.0));
    return m;
}

// The populations that have these moments and none of higher order:
//     f_i = w_i [zeroth + 3 c.first + 4.5 (c c - I/3) : second]
// The rest population takes the remainder, so that rounded weights do not add up to a drift.
fn ${NAME}_populations(m: Moments) -> array<real, $Q> {
    var f: array<real, $Q>;
    let isotropic = m.zeroth - 1.5 * trace(m.second);
    var moving = ByAxes();
    @unroll for (var i = 1u; i < $Q; i++) {
        if (i & 1u) == 1u {
            let c = vec3r(${NAME}_velocity(i));
            let w = ${NAME}_weight(i);
            let cc = square(c);
            let even = w * isotropic + 4.5 * w * dot(cc.diagonal, m.second.diagonal)
                + 9.0 * w * dot(cc.off, m.second.off);
            let odd = dot(c, m.first);
            f[i] = even + 3.0 * w * odd;
            f[(i + 1u) % $Q] = even - 3.0 * w * odd;
            moving[axes_of(${NAME}_velocity(i))] += even;
        }
    }
    f[0] = m.zeroth - 2.0 * sum_of(moving);
    return f;
}
