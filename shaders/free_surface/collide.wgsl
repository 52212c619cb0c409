// Streams and collides every wet cell, in place. Over every slot of the pool.

#define LISTS fixed
#import common/gravity
#import common/segments
#import free_surface/collision
#import free_surface/scheme

fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    let here = slot_site(id);
    let flags = flags_of(here.site.cell);
    if !collides(flags) {
        return;
    }
    var tails = tails_of(here);
    // The force is rho_0 g in every cell.
    let after = collide(f_incoming(tails), gravity());
    // Looking the cell up again spares a GPU the 16 registers that would hold its addresses through the collision.
    let slot = slot_of(here.site.segment);
    tails[0] = slot * 16u + here.site.lane;
    f_send(tails, after.f);
    if has(segment_marks[here.site.segment], BAND) {
        keep_state(tails[0], after.compression, after.velocity);
    }
    if has(flags, NEAR_WALL) {
        let again = Pooled(site_in(slots[slot], here.site.lane), tails[0]);
        f_reflect_quickly(again, tails_of(again), flags);
    }
}
