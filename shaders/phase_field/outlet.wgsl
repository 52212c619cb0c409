// An outlet in the phase field: the pressure outside, and phi carried through by the flow.

#import common/mass_budget
#import phase_field/flow_lattice
#import phase_field/fluids
#import phase_field/phase_lattice

// Anti-bounce-back on the links to outlets.
fn open_outlets(here: Pooled, phi: real, u: vec3r) {
    // What comes in has no speed along the face, and gas brings no momentum. Else an eddy at the outlet would feed itself.
    var carried = u;
    for (var face = 1u; face < $FACES; face++) {
        let c = vec3r(direction(face));
        if is_improved && has(flags_at(here.site, direction(face)), OUTLET) && dot(c, u) < 0.0 {
            carried = clamp(phi, 0.0, 1.0) * dot(c, u) * c;
        }
    }
    var outflow: real = 0.0;
    for (var i = 1u; i < $BLOCK; i++) {
        let c = direction(i);
        if has(flags_at(here.site, c), OUTLET) {
            let along = dot(vec3r(c), u);
            let link = g_link_at(here, vec3i(), i);
            let even = 2.0 * outside_compression(here.site, c) + 9.0 * dot(vec3r(c), carried) * dot(vec3r(c), carried)
                - 3.0 * dot(carried, carried);
            g_deliver(link, i, g_weight(i) * even - g_mine(link, i));
            if i < $FACES {
                outflow += max(along, 0.0) * max(phi, 0.0);
                if outlets_push {
                    outflow += min(along, 0.0) * passing_share(here.site, c);
                }
            }
        }
    }
    let leaving = quantized(outflow);
    mass_budget_add(LEAVING, leaving);
    h_set_mine(here.own, 0u, h_mine(here.own, 0u) - amount(leaving) * amount(WHOLE / QUANTA));
}
