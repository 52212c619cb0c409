// Interpolated bounce-back: no slip at a wall that lies at the share q of a link.
//
// J(s) is the flux along the link's line, s links from the cell: the difference of two opposite populations. It vanishes at
// the wall, and the cell has to lose J(1/2). The interpolation of Yu, Mei and Shyy (2003) is exact for a line, and the last
// term makes it so for a parabola:
//     returned += [(1 - q) J(-1/2) - J(0) + q^2 (J(0) - 3/2 J(-1/2) + 1/2 J(-3/2))] / (1 + q).
// At a low viscosity, any error here stirs up ripples whose damping outweighs the wall's friction.

#import walls/near_flow

// The flux against the link along i, which leads from `start` to a cell that has populations too.
fn flux_against(start: vec3i, i: u32) -> real {
    let tail = adjacent(site_at(start), direction(i) * i32(1u - (i & 1u)));
    let link = address_of_cell(cell_of(tail));
    return ${FLOW}_theirs(link, i) - ${FLOW}_mine(link, i);
}

// Returns the mass that it has added. The cell's velocity is seen from the wall, along which the fluid has the velocity `slip`.
fn interpolate_bounce_back(cell: WallCell, here: Pooled, density: real, velocity: vec3r, slip: vec3r) -> real {
    var total: real = 0.0;
    for (var i = 1u; i < $LINKS; i++) {
        let c = direction(i);
        let q = link_share(cell, i);
        let second = neighbour(cell.site, -c);
        // In a gap of one cell, the wall stays half-way.
        if q > 0.0 && collides(flags_of(cell_of(second))) {
            let back = opposite(i);
            let carried = 6.0 * ${FLOW}_weight(i) * dot(vec3r(c), wall_momentum(cell) + density * slip);
            let own = 6.0 * ${FLOW}_weight(i) * dot(vec3r(c), density * (velocity - slip));
            let behind = flux_against(cell.site.at, back) - carried;
            var bend: real = 0.0;
            if !has(cell.flags, blocked_bit(back)) && collides(flags_of(cell_of(neighbour(site_at(second), -c)))) {
                bend = own - 1.5 * behind + 0.5 * (flux_against(second, back) - carried);
            }
            let added = ((1.0 - q) * behind - own + q * q * bend) / (1.0 + q);
            let link = ${FLOW}_link_at(here, vec3i(), i);
            ${FLOW}_deliver(link, i, ${FLOW}_theirs(link, i) + added);
            total += widening(cell.site.at, c) * added;
        }
    }
    return total;
}
