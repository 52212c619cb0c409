// The wall function: the fluid slides along the wall, against the stress T of its boundary layer, or against none.
//
// The populations return as from a wall that moves with a velocity v along its true surface:
//     returned -= 6 w c.v.
// v is chosen so that the cell loses to the wall just the momentum that its equilibrium and T call for. With the
// wall's area A, the part ' of a vector along it, and r = sent + returned - 6 w c.u' - twice the even part of the equilibrium:
//     (sum of 6 w c' c') (v - u') = -A T + sum of c' r.
// That has to hold exactly, as T is about a hundredth of the other terms. What the links cannot deliver, walls/forces does.

#import common/tangents
#import walls/near_flow

// The links deliver less where they reach less far than this along the wall. A flat wall has 1/3.
const LEAST_REACH: real = 0.03;

struct Slide { added_mass: real, force_left: vec3r }

// `between_apertures`, those pass all the momentum that the flow carries along the wall, and the links none. The stress that the cell has sent
// then does not come back, as it would grow into ripples.
fn apply_wall_function(cell: WallCell, tails: Tails, sent: array<real, $LINKS>, m: Moments, flow: NearFlow, between_apertures: bool) -> Slide {
    let density = lattice_density(m);
    let u = velocity_sent(cell.site, m);
    // What the populations carry along a link and is no mismatch: the flow, and the pressure's rise to the link's middle.
    let carried = density * (flow.velocity - u) + m.first;
    let along = u - (flow.relative - flow.velocity);
    let pressure = compression_sent(m, cell.flags);
    var reach = Tensor();
    var push = vec3r();
    var bounced: array<real, $LINKS>;
    var returned: array<real, $LINKS>;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        let c = vec3r(DIRECTION[i]);
        let w = ${FLOW}_weight(i);
        let flux = w * density * convected(DIRECTION[i], along);
        if link_share(cell, i) > 0.0 {
            bounced[i] = ${FLOW}_theirs(${FLOW}_link(tails, i), i);
            let stress = sent[i] - w * pressure - flux - 3.0 * w * dot(c, m.first);
            returned[i] = bounced[i] - zero_unless(between_apertures, stress);
            let mismatch = sent[i] + returned[i] - 2.0 * (w * pressure + zero_unless(!between_apertures, flux)) - 6.0 * w * dot(c, carried);
            push += mismatch * c + 6.0 * w * dot(c, flow.normal) * density * flow.drag;
            reach = plus(reach, 6.0 * w, square(c));
        }
    }
    let surplus = solve_on_wall(reach, push, flow.normal, LEAST_REACH);
    var total: real = 0.0;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if link_share(cell, i) > 0.0 {
            let moved = returned[i] - 6.0 * ${FLOW}_weight(i) * dot(vec3r(DIRECTION[i]), density * flow.velocity + surplus);
            ${FLOW}_deliver(${FLOW}_link(tails, i), i, moved);
            // With the rounding, which in a steady flow is the same in each step.
            total += widening(cell.site.at, DIRECTION[i]) * (moved - bounced[i]);
        }
    }
    return Slide(total, along_surface(push - times(reach, surplus), flow.normal));
}
