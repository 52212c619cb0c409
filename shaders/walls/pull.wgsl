// The pull of surface tension on a solid, along its contact line.
//
// On the staircase, the line runs along the edges between wetter and drier faces. Each edge l pulls with sigma l x n, times
// the difference of the fill levels. As that is linear in l, the line's zigzag cancels.

#import common/cell
#if MODEL == vof
#import free_surface/curvature/normal
#import free_surface/vof/pinning

fn is_at_surface(cell: u32) -> bool {
    return (flags_of(cell) & (SOLID | OUTLET | ORDINARY)) == ORDINARY;
}

fn normal_at_line(site: Site, flags: u32) -> vec3r {
    let n = open_normal(block_of_fills(site), true);
    var contact = contact_of(site, flags);
    if walls_pin && contact.hysteresis > 0.0 {
        pin(&contact, site);
    }
    return select(n, contact_normal(contact, n), contact.wetting);
}
#else
#import free_surface/curvature/contact

override surface_tension: real;

fn is_at_surface(cell: u32) -> bool {
    return is_improved && abs(fills[cell] - 0.5) < 0.4999;
}

fn normal_at_line(site: Site, flags: u32) -> vec3r {
    var descent = vec3r();
    for (var face = 1u; face < $FACES; face++) {
        let other = cell_at(site, direction(face));
        descent += zero_unless(!has(flags_of(other), SOLID), fills[site.cell] - fills[other]) * vec3r(direction(face));
    }
    return contact_normal(contact_of(site, flags), descent);
}
#endif

fn contact_line_pull(site: Site, flags: u32, wall: u32) -> vec3r {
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
                    let share = select(real(1.0), 0.5, is_at_surface(next));
                    line += share * (fills[site.cell] - fills[next]) * cross(vec3r(c), vec3r(t));
                }
            }
        }
    }
    return surface_tension * cross(line, normal_at_line(site, flags));
}
