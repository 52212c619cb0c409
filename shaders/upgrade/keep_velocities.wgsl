// Takes over a phase field that had no junctions, and so kept no velocities. Over every slot of the pool.

#import phase_field/fields
#import phase_field/flow_lattice

fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    let here = slot_site(id);
    if halo_depth(here.site.at) <= 1u && has(flags_of(here.site.cell), WET) {
        // One is half a force ahead of the velocity, the other half a force behind.
        let sent = g_moments(g_sent(tails_of(here))).first;
        let arrived = g_moments(g_incoming(tails_of(here))).first;
        keep_flow(id, 0.5 * (sent + arrived), sent - arrived);
    }
}
