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

// 1 for each axis along which the fluid may slide. In a corner of walls along the grid, a slip round the corner would go in through
// one wall and out through the other, and pump.
fn sliding_axes(cell: WallCell) -> vec3r {
    var axes = vec3r(1.0);
    @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
        let is_walled = link_share(cell, 2u * axis + 1u) + link_share(cell, 2u * axis + 2u) > 0.0;
        axes[axis] = zero_unless(!(is_improved && is_flat(cell) && is_walled), 1.0);
    }
    return axes;
}

// `between_apertures`, those pass all the momentum that the flow carries along the wall, and the links none. The stress that the cell has sent
// then does not come back, as it would grow into ripples.
fn apply_wall_function(cell: WallCell, tails: Tails, sent: array<real, $LINKS>, m: Moments, flow: NearFlow, between_apertures: bool) -> Slide {
    let density = lattice_density(m);
    let u = velocity_sent(cell.site, m);
    let axes = sliding_axes(cell);
    let slip = axes * flow.velocity;
    // What the populations carry along a link and is no mismatch: the flow, and the pressure's rise to the link's middle.
    let carried = density * (slip - u) + m.first;
    let along = u - (flow.relative - slip);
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
    let surplus = axes * solve_on_wall(reach, push, flow.normal, LEAST_REACH);
    var total: real = 0.0;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if link_share(cell, i) > 0.0 {
            let moved = returned[i] - 6.0 * ${FLOW}_weight(i) * dot(vec3r(DIRECTION[i]), density * slip + surplus);
            ${FLOW}_deliver(${FLOW}_link(tails, i), i, moved);
            // With the rounding, which in a steady flow is the same in each step.
            total += widening(cell.site.at, DIRECTION[i]) * (moved - bounced[i]);
        }
    }
    return Slide(total, axes * along_surface(push - times(reach, surplus), flow.normal));
}
