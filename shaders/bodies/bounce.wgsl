// Returns the populations from the bodies, and sums the momentum that those take. Over the near segments, after the
// passes of the walls at rest.
//
// A link first bounces back half-way, less 6 w rho c.U at a wall with the velocity U (Ladd 1994). The corrections of
// walls/bounce follow, as seen from the body. They pass mass through the faces of the solid cells, as the true wall does
// not lie there. What a body gains or loses by that in all, a flux correction spreads over its whole surface.
//
// The momentum is counted in the frame of the fluid at the wall (Wen et al. 2014), and with the hydrostatic pressure at the
// true wall, so that the buoyancy has no steps.

#define WALL_CELLS moving
#only MODEL vof phase_field
#import bodies/body_sums
#import walls/interpolated_bounce_back
#import walls/forces
#import walls/wall_function

// Fluid that is squeezed or drawn out beyond this is caught in a gap that the grid does not resolve. It leaks away.
const MOST_SQUEEZE: real = 0.2;

// Returns the mass that leaks away.
fn bounce_from(id: u32, cell: WallCell, here: Pooled, tails: Tails, sent: array<real, $LINKS>, m: Moments) -> real {
    let flux_correction = body_value(cell.wall, FLUX_CORRECTION);
    var brought: real = 0.0;
    var passed: real = 0.0;
    var moment = vec3r();
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if has(cell.links, 1u << i) {
            let pushed = 6.0 * ${FLOW}_weight(i) * (flux_correction - dot(vec3r(DIRECTION[i]), wall_momentum(cell)))
                - 2.0 * cell.density * skewed(DIRECTION[i], cell.velocity);
            ${FLOW}_deliver(${FLOW}_link(tails, i), i, sent[i] + pushed);
            let width = widening(cell.site.at, DIRECTION[i]);
            brought += width * ((sent[i] + pushed) - sent[i]);
            passed += width * 6.0 * ${FLOW}_weight(i) * flux_correction;
            moment += 0.5 * pushed * vec3r(DIRECTION[i]);
        }
    }
    // That of the fluid at the wall. The cells that the body covers and leaves take back the momentum of what it has brought.
    var velocity = cell.velocity;
    var added: real = 0.0;
    var wall_force = vec3r();
    if cell.is_nearest {
        let flow = near_flow_at(cell, m);
        let slip = zero_unless(flow.slides, 1.0) * flow.velocity;
        if is_clear_of_surface(cell.site.cell) {
            added = interpolate_bounce_back(cell, here, lattice_density(m), flow.relative, slip);
        }
        if flow.slides {
            let slide = apply_wall_function(cell, tails, sent, m, flow, false);
            added += slide.added_mass;
            wall_force = slide.force_left;
            add_wall_force(here.own, wall_force);
        }
        velocity += slip;
    }
    brought += added;
    add_sum(id, cell.site, cell.wall, PASSED, passed + added);
    var force = inertia_at(fills[cell.site.cell]) * (brought * velocity - wall_force);
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if has(cell.links, 1u << i) {
            let c = vec3r(DIRECTION[i]);
            let rise = held_weight_at(fills[cell.site.cell]) * dot(gravity(), c) * (link_share(cell, i) - 0.5);
            force += (wall_impulse(cell.site, i) + widening(cell.site.at, DIRECTION[i]) * 6.0 * ${FLOW}_weight(i) * rise) * c;
        }
    }
    add_load(id, cell.wall, IMPULSE, cell.site, force, inertia_at(fills[cell.site.cell]) * cross(moment, velocity));
    let leak = zero_unless(cell.is_nearest, m.zeroth - clamp(m.zeroth, -MOST_SQUEEZE, MOST_SQUEEZE));
#if MODEL != phase_field
    add_sum(id, cell.site, cell.wall, BROUGHT, brought - leak);
#endif
    return leak;
}

fn main(id: u32) {
    if !is_listed(id) {
        return;
    }
    let near = near_cell(id);
    if !is_own(near.site.at) || near.wall == 0u || !collides(near.flags) || !has(near.flags, NEAR_WALL) {
        return;
    }
    var left = links_to(near.site, 0u, $LINKS);
    if left == 0u {
        return;
    }
    let here = pooled(near.site);
    let tails = tails_of(here);
    let sent = ${FLOW}_just_sent(tails);
    let m = ${FLOW}_moments(sent);
    var leak: real = 0.0;
    while left != 0u {
        let cell = at_next_body(near, left, lattice_density(m));
        leak += bounce_from(id, cell, here, tails, sent, m);
        left &= ~cell.links;
    }
    ${FLOW}_set_mine(tails[0], 0u, sent[0] - leak);
}
