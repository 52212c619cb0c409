// An outflow face in the phase field: the atmosphere's pressure, and phi carried out by the flow.

#import common/mass_budget
#import phase_field/flow_lattice
#import phase_field/phase_lattice

// Anti-bounce-back on the links to outlets, for the pressure 0.
fn open_outlets(here: Pooled, phi: real, u: vec3r) {
    var outward: real = 0.0;
    for (var i = 1u; i < $BLOCK; i++) {
        if has(flags_at(here.site, direction(i)), OUTLET) {
            let along = dot(vec3r(direction(i)), u);
            let link = g_link_at(here, vec3i(), i);
            g_deliver(link, i, g_weight(i) * (9.0 * along * along - 3.0 * dot(u, u)) - g_mine(link, i));
            outward += zero_unless(i < $FACES, max(along, 0.0));
        }
    }
    // What flows in is gas.
    let leaving = quantized(outward * max(phi, 0.0));
    mass_budget_add(LEAVING, leaving);
    h_set_mine(here.own, 0u, h_mine(here.own, 0u) - amount(leaving) * amount(WHOLE / QUANTA));
}
