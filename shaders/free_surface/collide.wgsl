// Streams and collides every wet cell, in place. Over every slot of the pool.

#define LISTS fixed
#import common/gravity
#import common/segments
#import free_surface/collision
#import free_surface/surface

fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    let here = slot_site(id);
    let flags = flags_of(here.site.cell);
    if !has(flags, WET) {
        return;
    }
    let tails = tails_of(here);
    // The force is rho_0 g in every cell.
    let after = collide(f_incoming(tails), gravity());
    if has(segment_marks[here.site.segment], BAND) {
        surface_set(DENSITY, id, after.excess);
        set_vector(id, after.velocity);
    }
    f_send(tails, after.f);
    f_reflect_quickly(here, tails, flags, after.f);
}
