// Corrects what the half-way bounce-back has returned from a wall. Over the wall cells, after the pass over the links.
//
// The corrections vanish in a fluid at rest. They let mass through the faces of the solid cells, as the true wall does not
// lie there. The cell's resting population pays for that mass, and walls/widening passes it on along the wall.

#import walls/hold
#import walls/slide
#import walls/widening

fn main(id: u32) {
    let cell = wall_cell(id);
    if is_idle(cell) {
        return;
    }
    let here = pooled(cell.site);
    let tails = tails_of(here);
    let sent = just_sent(tails);
    let m = ${FLOW}_moments(sent);
    let layer = layer_at(cell, m);
    var paid: real = 0.0;
    if is_uneven(cell) {
        paid = pass_along(cell, here, tails);
    }
    if layer.slides {
        paid += slide(cell, tails, sent, m, layer);
    } else if is_off_grid(cell) && is_clear_of_surface(cell.site.cell) {
        // At the surface the staircase stays, or still water would start to move.
        paid += hold(cell, here, lattice_density(m) * layer.relative);
    }
    ${FLOW}_set_mine(tails[0], 0u, sent[0] - paid);
}
