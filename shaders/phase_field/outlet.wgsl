// An outlet in the phase field: the pressure outside, and phi carried through by the flow.

#import common/mass_budget
#import phase_field/flow_lattice
#import phase_field/fluids
#import phase_field/phase_lattice

// Takes so many quanta of phi from the populations that the face along c is about to turn back, as a moving wall would.
fn let_out(here: Pooled, c: vec3i, quanta: i32) {
    var left = amount(quanta) * amount(WHOLE / QUANTA);
    for (var i = ${FACES}u; i < $PHASE_LINKS && is_improved; i++) {
        let share = select(amount(), amount(6.0 * h_weight(i) * real(quanta) * (WHOLE / QUANTA)), dot(h_velocity(i), c) > 0);
        let link = h_link_at(here, vec3i(), i);
        h_set_mine(link, i, h_mine(link, i) - share);
        left -= share;
    }
    let last = select(0u, entry_of(c), is_improved);
    let link = select(here.own, h_link_at(here, vec3i(), last), is_improved);
    h_set_mine(link, last, h_mine(link, last) - left);
    let area = ring_volume(here.site.at) * widening(here.site.at, c);
    mass_budget_add(LEAVING, quantized(area * real(quanta) / QUANTA));
}

// Anti-bounce-back on the links to outlets.
//
// It turns back the stress that a cell has sent. On a coarse grid that would grow into ripples where the flow leaves fast, so the share u / c_s^2 leaves with it.
fn open_outlets(here: Pooled, phi: real, u: vec3r, stress: Tensor) {
    // What comes in has no speed along the face, and gas brings no momentum. Else an eddy at the outlet would feed itself.
    var carried = u;
    var flushed: real = 0.0;
    for (var face = 1u; face < $FACES; face++) {
        let c = vec3r(direction(face));
        if has(flags_at(here.site, direction(face)), OUTLET) {
            var leaving = max(dot(c, u), 0.0) * max(phi, 0.0);
            if outlets_push {
                leaving += min(dot(c, u), 0.0) * passing_share(here.site, direction(face));
            }
            flushed = max(flushed, zero_unless(recursive, 3.0 * dot(c, u)));
            let_out(here, direction(face), quantized(leaving));
            carried = select(carried, liquid_share(phi) * dot(c, u) * c, is_improved && dot(c, u) < 0.0);
        }
    }
    for (var i = 1u; i < $BLOCK; i++) {
        let c = direction(i);
        if has(flags_at(here.site, c), OUTLET) {
            let link = g_link_at(here, vec3i(), i);
            let even = 2.0 * (outside_compression(here.site, c) + convected(c, carried)) + flushed * 4.5 * dot(times(stress, vec3r(c)), vec3r(c));
            g_deliver(link, i, g_weight(i) * even - g_mine(link, i));
        }
    }
}
