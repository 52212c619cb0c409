// What the bodies do to the phase field's lattice h.
//
// Over the near segments, `bounce` returns its populations after the collision, and `admit` adds the phi that the walls
// push, just before the next step gathers it. `band` adds those segments to the ones in which phi is continued into walls.
// Over the pool, `redistribute` gives the cells of the interface their share of the mass defect, and counts them for the next.

#variant STAGE bounce admit band redistribute

#only PHASE_LINKS 15
#import bodies/near
#import bodies/body_sums
#import common/enlist
#import phase_field/flow_lattice
#import phase_field/phase_lattice

var<storage, read> fills: array<real>;

#if STAGE == band
fn main(id: u32) {
    if is_listed(id) {
        enlist(near_site(id).segment, BAND);
    }
}
#endif
#if STAGE == redistribute
fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    let site = slot_site(id).site;
    if is_own(site.at) && has(flags_of(site.cell), WET) && abs(fills[site.cell] - 0.5) < 0.3 {
        let share = quantized(body_table[BODY_VALUES * body_count]);
        h_set_mine(id, 0u, h_mine(id, 0u) + amount(share) * amount(WHOLE / QUANTA));
        add_sum(id, site, 1u, BROUGHT, real(share) / QUANTA);
        add_sum(id, site, 1u, RECIPIENTS, 1.0);
    }
}
#endif
#if STAGE == bounce|admit
// -6 c.U of the body at the end of the link along c.
fn pushed_against(site: Site, c: vec3i) -> real {
    return -6.0 * dot(vec3r(c), body_velocity(wall_of(flags_at(site, c)), site.at, TWIST));
}

fn main(id: u32) {
    if !is_listed(id) {
        return;
    }
    // The list may be newer than what bodies/locate has found.
    let site = near_site(id);
    if !is_own(site.at) || (flags_of(site.cell) & (WET | NEAR_WALL)) != (WET | NEAR_WALL) {
        return;
    }
    let here = pooled(site);
#if STAGE == bounce
    for (var i = 1u; i < $PHASE_LINKS; i++) {
        if is_body(flags_at(site, h_velocity(i))) {
            h_deliver(h_link_at(here, vec3i(), i), i, h_mine(h_link_at(here, vec3i(), i), i));
        }
    }
#else
    let phi = WHOLE * clamp(fills[site.cell], 0.0, 1.0);
    // The wall's motion comes over h's own links. The corrections of g pass more volume, and so more phi.
    var corrections: real = 0.0;
    for (var i = 1u; i < $BLOCK; i++) {
        if is_body(flags_at(site, direction(i))) {
            let link = g_link_at(here, vec3i(), i);
            let passed = g_mine(link, i) - g_theirs(link, i) - g_weight(i) * pushed_against(site, direction(i));
            corrections += widening(site.at, direction(i)) * passed;
        }
    }
    var brought = amount(phi * corrections);
    h_set_mine(here.own, 0u, h_mine(here.own, 0u) + brought);
    for (var i = 1u; i < $PHASE_LINKS; i++) {
        if is_body(flags_at(site, h_velocity(i))) {
            let link = h_link_at(here, vec3i(), i);
            let pushed = amount(phi * h_weight(i) * pushed_against(site, h_velocity(i)));
            h_set_mine(link, i, h_mine(link, i) + pushed);
            brought += pushed + spread(site.at, vec3r(h_velocity(i)) * (real(pushed) / WHOLE));
        }
    }
    add_sum(id, site, 1u, BROUGHT, real(brought) * (1.0 / WHOLE));
#endif
}
#endif
