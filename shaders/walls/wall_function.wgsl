// The wall function: the fluid slides along the wall, against the stress T of its boundary layer, or against none.
//
// The populations return as from a wall that moves with a velocity v along its true surface:
//     returned -= 6 w c.v.
// v is chosen so that they give the wall just the momentum that the cell's equilibrium and T call for, less a force F that the cell is
// to gain. With the normal n, the part ' of a vector along the wall, and r = sent + returned - 6 w c.u' - twice the even part of the
// equilibrium:
//     (sum of 6 w c' c') (v - u') = F' + sum of c' [r + 18 w (c.n) (c.T)].

#import common/tangents
#import walls/near_flow

// In a direction along which the blocked links reach less far than this, v is the cell's velocity. A flat wall has 1/3.
const LEAST_REACH: real = 0.01;

// Returns the mass that it has added. With `drops_stress`, the stress that the cell has sent does not come back. Between apertures
// it would grow into ripples, but on a flat wall or at the surface, dropping it would feed waves.
fn apply_wall_function(cell: WallCell, tails: Tails, sent: array<real, $LINKS>, m: Moments, flow: NearFlow, force: vec3r, drops_stress: bool) -> real {
    let density = lattice_density(m);
    let u = velocity_sent(cell.site, m);
    // What the populations carry along a link and is no mismatch: the flow, and the pressure's rise to the link's middle.
    let carried = density * (flow.velocity - u) + m.first;
    let along = u - (flow.relative - flow.velocity);
    let stress = density * flow.drag;
    let pressure = compression_sent(m, cell.flags);
    var reach = Tensor();
    var push = force;
    var bounced: array<real, $LINKS>;
    var returned: array<real, $LINKS>;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        let c = vec3r(DIRECTION[i]);
        let w = ${FLOW}_weight(i);
        if link_share(cell, i) > 0.0 {
            let even = w * (pressure + density * convected(DIRECTION[i], along));
            bounced[i] = ${FLOW}_theirs(${FLOW}_link(tails, i), i);
            returned[i] = bounced[i] - zero_unless(drops_stress, sent[i] - even - 3.0 * w * dot(c, m.first));
            let mismatch = sent[i] + returned[i] - 2.0 * even - 6.0 * w * dot(c, carried);
            push += (mismatch + 18.0 * w * dot(c, flow.normal) * dot(c, stress)) * c;
            reach = plus(reach, 6.0 * w, square(c));
        }
    }
    let momentum = density * flow.velocity + solve_on_wall(reach, push, flow.normal, LEAST_REACH);
    var total: real = 0.0;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if link_share(cell, i) > 0.0 {
            let moved = returned[i] - 6.0 * ${FLOW}_weight(i) * dot(vec3r(DIRECTION[i]), momentum);
            ${FLOW}_deliver(${FLOW}_link(tails, i), i, moved);
            // With the rounding, which in a steady flow is the same in each step.
            total += moved - bounced[i];
        }
    }
    return total;
}
