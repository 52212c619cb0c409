// The free surface's wall function at walls along the grid: specular reflection, with a share of bounce-back for the wall's stress.
//
// A population that meets the wall at 45 degrees comes back in the next cell along it. A sixth of the first layer's flow and of its
// pressure passes that way. Where that cell has no such wall, the cell's own equilibrium stands for it.
//
// A force against the cell's own velocity would act a step late, and so feed ripples that change their sign in each step.

#import walls/near_flow

// Returns the mass that it has added, and not taken from a neighbour.
fn reflect_specularly(cell: WallCell, here: Pooled, tails: Tails, sent: array<real, $LINKS>, m: Moments, friction: real) -> real {
    let u = velocity_sent(cell.site, m);
    let density = lattice_density(m);
    let even = compression_sent(m, cell.flags);
    var added: real = 0.0;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let along = DIRECTION[face];
        let is_shared = has_mark(cell, FLAT << face) && collides(flags_at(cell.site, along));
        @unroll for (var side = 1u; side < $FACES; side++) {
            if dot(along, DIRECTION[side]) == 0 && (cell.flags & (blocked_bit(face) | blocked_bit(side))) == blocked_bit(side) {
                let i = entry_of(DIRECTION[side] + along);
                let mirrored = entry_of(DIRECTION[side] - along);
                if link_share(cell, i) > 0.0 {
                    let odd = 3.0 * dot(vec3r(DIRECTION[i]), m.first - 2.0 * density * u);
                    var returned = f_weight(i) * (even + density * convected(DIRECTION[i], u) + odd);
                    if is_shared {
                        returned = f_mine(f_link_at(here, along, mirrored), mirrored);
                        added += widening(cell.site.at, DIRECTION[i]) * (sent[i] - returned);
                    }
                    let bounced = f_theirs(f_link(tails, i), i);
                    returned = mix(returned, bounced, min(3.0 * friction, 1.0));
                    added += widening(cell.site.at, DIRECTION[i]) * (returned - bounced);
                    f_deliver(f_link(tails, i), i, returned);
                }
            }
        }
    }
    return added;
}
