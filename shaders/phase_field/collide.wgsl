// Streams and collides both lattices, in place. Over every slot of the pool.

#import phase_field/collision
#import phase_field/outlet

// In the published order, h moves with the velocity and the profile of the step before. Its sum is then the next
// step's phi, and the step needs no other pass.
override lagging: bool;

var<storage, read_write> next_fills: array<real>;

fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    let here = slot_site(id);
    let flags = flags_of(here.site.cell);
    if !has(flags, WET) {
        return;
    }
    let profile = profile_at(here.site, flags);
    let flow = collide_flow(g_moments(g_incoming(here)), profile);
    g_send(here, flags, g_populations(flow.after));

    let h = h_incoming(here);
    let total = total_of(h);
    h_send(here, flags, collide_phase(total, flux_of(h), flow.velocity, sharpening(profile)));
    if lagging {
        next_fills[here.site.cell] = real(total) * (1.0 / WHOLE);
    }
    if has(flags, NEAR_OUTLET) {
        open_outlets(here, profile.phi, flow.velocity);
    }
}
