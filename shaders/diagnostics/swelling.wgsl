// Adds to the sums of diagnostics/totals what the gas gains over the VOF scheme's surface links in the next step,
// and the first moment of that.

#import diagnostics/sums
#import free_surface/vof/link_rows

fn main(id: u32) {
    if was_at_home(id) {
        return;
    }
    var swelling: real = 0.0;
    var moment = vec3r();
    for (var number = first_number(id); number < end_number(id); number++) {
        let segment = summed_segment(id, number);
        let row = slot_rows[slot_of(segment)];
        if row != NO_ROW {
            let site = site_in(segment, id & 15u);
            let tails = tails_of(pooled(site));
            let held = f_incoming(tails);
            let sent = f_sent(tails);
            let inverse_density = 1.0 / (1.0 + f_moments(sent).zeroth);
            @unroll for (var i = 1u; i < $LINKS; i++) {
                if crosses_surface(links_along(row, i), site.lane) && !has(flags_at(site, DIRECTION[i]), OUTLET) {
                    let area = ring_volume(site.at) * widening(site.at, DIRECTION[i]);
                    let gain = area * (closed_link(row, site.lane, i, sent[i], held) - sent[i]) * inverse_density;
                    swelling += gain;
                    moment += gain * (vec3r(site.at) + 0.5 + 0.5 * vec3r(DIRECTION[i]));
                }
            }
        }
    }
    add(id, GAS_SWELLING, swelling);
    @unroll for (var axis = 0u; axis < 3u; axis++) {
        add(id, GAS_MOMENTS + 4u + axis, moment[axis]);
    }
}
