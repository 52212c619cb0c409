// The pull of surface tension on a solid, along its contact line.
//
// On the staircase, the line runs along the edges between wetter and drier faces. Each edge l pulls with sigma l x n, times
// the difference of the fill levels. As that is linear in l, the line's zigzag cancels.

#import common/cell
#import walls/contact
#if MODEL == vof
#import free_surface/vof/pinning

fn is_at_surface(cell: u32) -> bool {
    return (flags_of(cell) & (SOLID | OUTLET | ORDINARY)) == ORDINARY;
}
#else
override surface_tension: real;

fn is_at_surface(cell: u32) -> bool {
    return is_improved && abs(fills[cell] - 0.5) < 0.4999;
}
#endif

// From the differences between the fluid cells of the block, or from the contact angle where the wall has one.
fn normal_at_line(site: Site) -> vec3r {
    var solids = 0u;
    var descent = vec3r();
    var pairs = vec3r(TINY);
    for (var entry = 0u; entry < $BLOCK; entry++) {
        let c = direction(entry);
        let cell = cell_at(site, c);
        solids |= select(0u, 1u << entry, has(flags_of(cell), SOLID));
        for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            if component(c, axis) < 1 {
                let next = cell_at(site, c + axis_vector(axis));
                let weight = zero_unless(!has(flags_of(cell) | flags_of(next), SOLID | OUTLET), 1.0) * vec3r(axis_vector(axis));
                descent += weight * (fills[cell] - fills[next]);
                pairs += weight;
            }
        }
    }
    var contact = contact_with(site, solids);
#if MODEL == vof
    if walls_pin && contact.hysteresis > 0.0 {
        pin(&contact, site);
    }
    if !contact.wetting {
        return unit(descent / pairs);
    }
#endif
    return contact_normal(contact, descent / pairs);
}

fn contact_line_pull(site: Site, wall: u32) -> vec3r {
    if surface_tension == 0.0 || !is_at_surface(site.cell) {
        return vec3r();
    }
    var line = vec3r();
    for (var face = 1u; face < $FACES; face++) {
        let c = direction(face);
        if has(flags_at(site, c), SOLID) && wall_of(flags_at(site, c)) == wall {
            for (var side = 1u; side < $FACES; side++) {
                let t = direction(side);
                // The next face lies straight on, or round an edge of the solid.
                let across = select(vec3i(), c, dot(c, t) == 0);
                let next = cell_at(site, select(t + across, t, has(flags_at(site, t + across), SOLID)));
                if dot(c, t) == 0 && !has(flags_at(site, t) | flags_of(next), SOLID | OUTLET) {
                    let share = widening(site.at, c + t) * select(real(1.0), 0.5, is_at_surface(next));
                    line += share * (fills[site.cell] - fills[next]) * cross(vec3r(c), vec3r(t));
                }
            }
        }
    }
    if all(line == vec3r()) {
        return vec3r();
    }
    return surface_tension * cross(line, normal_at_line(site));
}
