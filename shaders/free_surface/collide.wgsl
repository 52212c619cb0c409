// Streams and collides every cell that holds populations, in place. Over every slot of the pool.

#define COUNTS fixed
#define LISTS fixed
#import common/gravity
#import common/sweep
#import free_surface/collision
#import free_surface/scheme
#if SCHEME == vof
#import free_surface/vof/link_rows
#import free_surface/vof/masks
#import walls/forces

// One of the two is true. An interface step has passes of its own for the surface links.
override is_interface_step: bool;
override is_plain_step: bool;
#else
#import common/segments

const NO_ROW = 0u;
#endif

fn main(invocation: u32) {
    let id = 16u * swept_slot(invocation >> 4u) + (invocation & 15u);
    if is_vacant(id) {
        return;
    }
    var here = slot_site(id);
    if !is_swept(here.site) {
        return;
    }
    var row = NO_ROW;
#if SCHEME == vof
    if is_plain_step {
        row = slot_rows[id >> 4u];
    }
#endif
    var flags = flags_of(here.site.cell);
    let is_bulk = usually(flags == BULK && row == NO_ROW);
    here.site.is_whole = is_bulk | usually(collides(flags) && (flags != BULK || row != NO_ROW));
    row = select(row, NO_ROW, is_bulk);
    flags = select(flags, BULK, is_bulk);
    if !here.site.is_whole && !collides(flags) {
        return;
    }
    let tails = tails_of(here);
    var incoming = f_incoming(tails);
    // The weight is rho_0 g in every cell.
    var force = gravity();
    var leaves_wall = false;
#if SCHEME == vof
    force += take_wall_force(id, flags);
    leaves_wall = has(flags, LEAVES_WALL);
    if is_plain_step && row != NO_ROW {
        add_surplus(id, close_links(row, here.site, tails, &incoming));
    }
#endif
    let after = collide(here.site.at, incoming, force, eddies_at(id), damping_at(here.site), is_interface(flags), leaves_wall);
    f_send(tails, after.f);
    f_bounce(tails, flags, after.f);
#if SCHEME == vof
    if is_plain_step && row != NO_ROW {
        let density = 1.0 + after.compression;
        let u = after.velocity - 0.5 * gravity() / density;
        @unroll for (var i = 1u; i < $LINKS; i++) {
            if crosses_surface(links_along(row, i), here.site.lane) {
                f_deliver(f_link(tails, i), i, known_terms(row, here.site.lane, i, after.f, density, u));
            }
        }
    }
    if is_interface_step {
        if active_slots[id >> 4u] == count_of(SEARCHES) {
            keep_state(id, after.compression, after.velocity);
        }
    }
#else
    if has(segment_marks[here.site.segment], BAND) {
        keep_state(id, after.compression, after.velocity);
    }
#endif
}
