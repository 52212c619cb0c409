// Streams and collides both lattices, in place. Over every slot of the pool.

#import common/sweep
#import phase_field/collision
#import phase_field/gauge
#import phase_field/outlet
#import walls/forces

// In the published order, h moves with the velocity and the profile of the step before. Its sum is then the next
// step's phi, and the step needs no other pass.
var<storage, read_write> next_fills: array<real>;

fn main(invocation: u32) {
    let id = 16u * swept_slot(invocation >> 4u) + (invocation & 15u);
    if is_vacant(id) {
        return;
    }
    let here = slot_site(id);
    if !is_swept(here.site) {
        return;
    }
    let flags = flags_of(here.site.cell);
    if !has(flags, WET) {
        return;
    }
    let tails = tails_of(here);
    let profile = profile_at(here.site, flags);
    var arriving = g_moments(g_incoming(tails));
    arriving.first += take_wall_force(id, flags);
    let gauge = gauge_of(here.site.cell, arriving.zeroth);
    let flow = collide_flow(arriving, profile, gauge, eddies_at(id), damping_at(here.site));
    g_send(tails, g_populations(flow.after));

    // Far out in the gas, h holds nothing. Populations that are left alone turn back, so their sum would be kept anyway.
    if is_improved && profile.phi == 0.0 && !has(flags, NEAR_WALL | NEAR_OUTLET) {
        return;
    }
    let arrived = h_incoming(tails);
    let total = total_of(arrived);
    h_send(tails, collide_phase(total, flux_of(arrived), flow.velocity, sharpening(profile)));
    if !is_improved {
        next_fills[here.site.cell] = real(total) * (1.0 / WHOLE);
    }
    if has(flags, NEAR_OUTLET) {
        open_outlets(here, profile.phi, flow.velocity);
    }
}
