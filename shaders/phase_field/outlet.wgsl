// An outlet in the phase field: the pressure outside, and phi carried through by the flow.

#import common/mass_budget
#import phase_field/flow_lattice
#import phase_field/phase_lattice

// Anti-bounce-back on the links to outlets.
fn open_outlets(here: Pooled, phi: real, u: vec3r) {
    var outflow: real = 0.0;
    for (var i = 1u; i < $BLOCK; i++) {
        let c = direction(i);
        if has(flags_at(here.site, c), OUTLET) {
            let along = dot(vec3r(c), u);
            let link = g_link_at(here, vec3i(), i);
            let even = 2.0 * outside_compression(here.site, c) + 9.0 * along * along - 3.0 * dot(u, u);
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
