// The populations that come in over the links that cross the surface. Over the front, last in a step.
//
// Anti-bounce-back fixes the even part E = (sent + incoming) / 2 in the middle of a link. At the surface, a share
// `depth` along the link, E is the equilibrium's. The line from there through the middle of the link behind gives
//     E(1/2) = E_surface + (1/2 - depth) / (1/2 + depth) (E_surface - E(-1/2)).
// That is of second order (Bogner, Ammer and Ruede 2015). It is exact at rest and in free fall, and has no lag.

#import common/listed
#import free_surface/populations
#import free_surface/geometric/layer

// The share of the link along c that lies in the liquid, from the distances of its ends to their cells' planes.
// A full or empty cell has no plane of its own, and measures to that of the other end.
fn depth_along(here: Pooled, c: vec3i, there: u32, fill: real, other_fill: real) -> real {
    var below = layer_get(OFFSET, here.own);
    var above = -layer_get(OFFSET, there);
    let reach = dot(layer_vector(NORMAL, here.own), vec3r(c));
    let other_reach = dot(layer_vector(NORMAL, there), vec3r(c * mirror_signs(here.site, c)));
    below = select(below, max(below, other_reach - above), fill == 1.0 && other_fill != 0.0);
    above = select(above, max(above, reach - below), other_fill == 0.0 && fill != 1.0);
    return clamp(below / max(below + above, TRACE), 0.0, 1.0);
}

// The part of an equilibrium population that is quadratic in the velocity, over its weight and the density.
fn convected(c: vec3i, u: vec3r) -> real {
    let along = dot(vec3r(c), u);
    return 4.5 * along * along - 1.5 * dot(u, u);
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if (flags & (WET | FULL | SHALLOW | INTERFACE_CLASS)) != (WET | ORDINARY) {
        return;
    }
    let here = pooled(site);
    let tails = tails_of(here);
    let fill = fills[site.cell];
    let velocity = layer_vector(VELOCITY, here.own);
    let own_compression = layer_get(SURFACE_COMPRESSION, here.own);
    @unroll for (var i = 1u; i < $LINKS; i++) {
        let c = f_velocity(i);
        let other = flags_at(site, c);
        if is_open(other) {
            let there = neighbour_address(here, c);
            let is_outlet = has(other, OUTLET);
            let depth = select(depth_along(here, c, there, fill, fill_at(site, c)), 0.5, is_outlet);
            let compression = zero_unless(!is_outlet, mix(own_compression, layer_get(SURFACE_COMPRESSION, there), depth));
            // The convected part is extrapolated, or a drop in flight would shake itself apart. Extrapolating the
            // velocity before it is squared would let single cells run away. The cell behind one that has just joined
            // the layer may not have stored its velocity.
            let behind = flags_at(site, -c);
            let has_slope = collides(behind) && !has(flags, OPENED) && !is_outlet;
            let slope = zero_unless(has_slope, convected(c, velocity) - convected(c, velocity_at(here, -c)));
            let at_surface = f_weight(i) * (compression + (1.0 + compression) * (convected(c, velocity) + depth * slope));
            let back = opposite(i);
            let inside = 0.5 * (f_theirs(f_link(tails, back), back) + f_mine(f_link(tails, back), back));
            let beyond = zero_unless(!is_open(behind), (0.5 - depth) / (0.5 + depth) * (at_surface - inside));
            f_set_mine(f_link(tails, i), i, 2.0 * (at_surface + beyond) - f_theirs(f_link(tails, i), i));
        }
    }
}
