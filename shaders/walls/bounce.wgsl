// Corrects what the half-way bounce-back has returned from a wall. Over the wall cells, after the pass over the links.
//
// The corrections vanish in a fluid at rest. They let mass through the faces of the solid cells, as the true wall does not
// lie there. The cell's resting population pays for that mass, and walls/apertures passes it on along the wall.

#import walls/interpolated_bounce_back
#import walls/wall_function
#import walls/apertures

fn main(id: u32) {
    let cell = wall_cell(id);
    if is_idle(cell) {
        return;
    }
    let here = pooled(cell.site);
    let tails = tails_of(here);
    let sent = ${FLOW}_just_sent(tails);
    let m = ${FLOW}_moments(sent);
    let flow = near_flow_at(cell, m);
    var paid: real = 0.0;
    if is_uneven(cell) {
        paid = correct_apertures(cell, here);
    }
    if flow.slides {
        paid += apply_wall_function(cell, tails, sent, m, flow);
    } else if is_off_grid(cell) && is_clear_of_surface(cell.site.cell) {
        // At the surface the staircase stays, or still water would start to move.
        paid += interpolate_bounce_back(cell, here, lattice_density(m) * flow.relative);
    }
    ${FLOW}_set_mine(tails[0], 0u, sent[0] - paid);
}
