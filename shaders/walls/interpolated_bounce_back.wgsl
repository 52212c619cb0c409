// Interpolated bounce-back: no slip at a wall that lies at the share q of a link.
//
// J(s) is the flux along the link's line, s links from the cell: the difference of two opposite populations. It vanishes at
// the wall, and the cell has to lose J(1/2). The interpolation of Yu, Mei and Shyy (2003) is exact for a line, and the last
// term makes it so for a parabola:
//     returned += [(1 - q) J(-1/2) - J(0) + q^2 (J(0) - 3/2 J(-1/2) + 1/2 J(-3/2))] / (1 + q).
// At a low viscosity, any error here stirs up ripples whose damping outweighs the wall's friction.
//
// A chord of a hollow wall may pass too few cells for that. There the parabola is the one through the wall and the values at hand, and
//     J(1/2) + J(-1/2) = 2 J(0) + 3 nu J''.

#import walls/near_flow

// The sine of the steepest angle to the wall at which a link is a chord. Steeper ones may cross a slit, and have to keep its walls tight.
const STEEPEST_CHORD: real = 0.5;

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
        if q > 0.0 {
            let back = opposite(i);
            let carried = 6.0 * ${FLOW}_weight(i) * dot(vec3r(c), wall_momentum(cell) + density * slip);
            let own = 6.0 * ${FLOW}_weight(i) * dot(vec3r(c), density * (velocity - slip));
            let is_chord = abs(dot(vec3r(c), wall_normal(cell))) < STEEPEST_CHORD * length(vec3r(c));
            let diffusion = 3.0 * viscosity_of(fills[cell.site.cell]);
            // Across a slit of one cell, the wall stays half-way.
            var added: real = 0.0;
            if collides(flags_of(cell_of(second))) {
                let behind = flux_against(cell.site.at, back) - carried;
                let third = flags_of(cell_of(neighbour(site_at(second), -c)));
                added = ((1.0 - q) * behind - own) / (1.0 + q);
                if !has(cell.flags, blocked_bit(back)) && collides(third) {
                    added += q * q / (1.0 + q) * (own - 1.5 * behind + 0.5 * (flux_against(second, back) - carried));
                } else if !has(cell.flags, blocked_bit(back)) && is_chord && has(third, SOLID) {
                    added = mix(behind - 2.0 * own, added, min(diffusion * (1.0 + q) / (q * (0.5 * q + diffusion)), 1.0));
                }
            } else if is_chord && link_share(cell, back) > 0.0 {
                added = own * (min(diffusion / (q * link_share(cell, back)), 1.0) - 1.0);
            }
            let link = ${FLOW}_link_at(here, vec3i(), i);
            ${FLOW}_deliver(link, i, ${FLOW}_theirs(link, i) + added);
            total += widening(cell.site.at, c) * added;
        }
    }
    return total;
}
