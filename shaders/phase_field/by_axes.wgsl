// Between the populations of g and their moments, one axis at a time. D2Q9 and D3Q27 are products of the lattice (-1, 0, 1), so this takes
// half the operations of a sum over the links, and keeps few values alive.

#import phase_field/flow_lattice

// In a plane across z: the moments of the orders 0, 1 and 2 along y. Each has those along x as its components.
struct Plane { zeroth: vec3r, first: vec3r, second: vec3r }

fn row_moments(f: array<real, $BLOCK>, y: i32, z: i32) -> vec3r {
    let ends = vec2<real>(f[entry_of(vec3i(-1, y, z))], f[entry_of(vec3i(1, y, z))]);
    return vec3r(ends.x + ends.y + f[entry_of(vec3i(0, y, z))], ends.y - ends.x, ends.x + ends.y);
}

fn plane_moments(f: array<real, $BLOCK>, z: i32) -> Plane {
    let before = row_moments(f, -1, z);
    let after = row_moments(f, 1, z);
    return Plane(before + after + row_moments(f, 0, z), after - before, before + after);
}

fn moments_by_axes(f: array<real, $BLOCK>) -> Moments {
    var below = Plane();
    var above = Plane();
#if DIMENSIONS == 3
    below = plane_moments(f, -1);
    above = plane_moments(f, 1);
#endif
    let moving = Plane(below.zeroth + above.zeroth, below.first + above.first, below.second + above.second);
    let rising = vec3r(above.zeroth.xy - below.zeroth.xy, above.first.x - below.first.x);
    let middle = plane_moments(f, 0);
    let all = Plane(moving.zeroth + middle.zeroth, moving.first + middle.first, moving.second + middle.second);
    let diagonal = vec3r(all.zeroth.z, all.second.x, moving.zeroth.x) - vec3r(AXES) * (all.zeroth.x * (1.0 / 3.0));
    return Moments(all.zeroth.x, vec3r(all.zeroth.y, all.first.x, rising.x), Tensor(diagonal, vec3r(rising.z, rising.y, all.first.y)));
}

// What moves with c = -1, 0 or 1 along an axis. The moments along it are Hermite's, and those above the zeroth are halved.
fn part_along(c: i32, zeroth: vec3r, first: vec3r, second: vec3r) -> vec3r {
    let even = zeroth * (1.0 / 6.0) + second;
    return select(even + real(c) * first, zeroth - 2.0 * even, c == 0);
}

// Sends the populations that have these moments. A recursive collision adds the third ones that the flow carries (Malaspinas 2015):
//     a_xxy = 2 u_x a_xy + u_y a_xx - 2 u_x^2 u_y,   a_xyz = u_x a_yz + u_y a_xz + u_z a_xy - 2 u_x u_y u_z.
// Without them, short waves in a fast stream of low viscosity grow.
fn send_by_axes(tails: Tails, m: Moments) {
    let u = 0.5 * m.first;
    let diagonal = 0.5 * m.second.diagonal;
    let off = 0.25 * m.second.off;
    let lagging = diagonal - m.first * m.first;
    // Component a has a_aab for the next axis b, and for the one before.
    let with_next = zero_unless(recursive, 1.0) * (2.0 * m.first * off.zxy + u.yzx * lagging);
    let with_last = zero_unless(recursive, 1.0) * (2.0 * m.first * off.yzx + u.zxy * lagging);
    let of_all = zero_unless(recursive, dot(u, off) - m.first.x * u.y * u.z);
    let flat = Plane(vec3r(m.zeroth, u.x, diagonal.x), vec3r(u.y, off.z, with_next.x), vec3r(diagonal.y, with_last.y, 0.0));
    let odd = Plane(vec3r(u.z, off.y, with_last.x), vec3r(off.x, of_all, 0.0), vec3r(with_next.y, 0.0, 0.0));
    let even = Plane(vec3r(diagonal.z, with_next.z, 0.0), vec3r(with_last.z, 0.0, 0.0), vec3r());
    @unroll for (var place = 0; place < $BLOCK; place++) {
        let c = DIRECTION[ENTRY[place]];
        var plane = flat;
        if $DIMENSIONS == 3 {
            plane.zeroth = part_along(c.z, flat.zeroth, odd.zeroth, even.zeroth);
            plane.first = part_along(c.z, flat.first, odd.first, even.first);
            plane.second = part_along(c.z, flat.second, odd.second, even.second);
        }
        let row = part_along(c.y, plane.zeroth, plane.first, plane.second);
        g_set_mine(g_link(tails, ENTRY[place]), ENTRY[place], part_along(c.x, row.xxx, row.yyy, row.zzz).x);
    }
}
