// What leaves the shallow cells, from their velocity. Over those cells, after shallow_velocity.

#define SITES scattered
#define COUNTS fixed
#import free_surface/vof/outflow

// A smaller share of a cell is noise, which must not lift a portion off a film at rest.
const LEAST_FLUX: real = 1e-4;

// A face that would pass less than a portion passes a whole one now and then. A third of the golden ratio spreads those steps evenly for
// any interface step. The faces take their turns by the size of their flux, which favours no axis.
fn in_portions(flux: ByFace, fill: real) -> ByFace {
    let portion = select(1.0, PORTION / max(fill, TINY), fill >= 2.0 * PORTION);
    let phase = real(((count_of(CHECKED_STEP) + 1u) * 0x8a127de8u) >> 8u) * (1.0 / 16777216.0);
    var portioned = flux;
    @unroll for (var face = 1u; face < $FACES; face++) {
        var turn = phase;
        @unroll for (var other = 1u; other < $FACES; other++) {
            turn -= zero_unless(flux[other] > flux[face] && flux[other] < portion, flux[other] / portion);
        }
        let is_due = flux[face] > LEAST_FLUX && (turn - floor(turn)) * portion < flux[face];
        portioned[face] = select(flux[face], zero_unless(is_due, portion), flux[face] < portion);
    }
    return portioned;
}

fn main(id: u32) {
    let cell = listed_cell(first_of(CUT_SHALLOW) + id);
    if !is_own(cell.site.at) {
        return;
    }
    let velocity = entry_reals_vector(VELOCITY, cell.entry);
    let is_ordinary = has(cell.flags, ORDINARY);
    var flux: ByFace;
    var deep = 0u;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let c = DIRECTION[face];
        let axis = (face - 1u) / 2u;
        let other = entry_at(cell.site, c);
        let is_other_deep = is_kind_before(other, CUT_SHALLOW);
        // Two cells at the surface count alike in the velocity of the face between them. Spray counts by its mass, but a lone portion flies on.
        let other_fill = entry_reals_get(FILL, other);
        let by_mass = zero_unless(is_ordinary || cell.fill >= 2.0 * PORTION, other_fill / max(cell.fill + other_fill, TINY));
        let theirs = select(by_mass, 0.5, is_ordinary && is_kind_before(other, FLYING));
        var leaving = interface_dt() * density_at_surface(cell) * real(c[axis]) * mix(velocity[axis], entry_reals_get(VELOCITY + axis, other), theirs);
        if is_other_deep {
            leaving = -entry_reals_get(TRANSFERS + opposite(face) - 1u, other);
        }
        flux[face] = zero_unless(!is_closed(cell.flags, face), leaving);
        deep |= select(0u, 1u << face, is_other_deep);
    }
    if !is_ordinary {
        // A portion is a share of the cell, whatever the area of its face.
        @unroll for (var face = 1u; face < $FACES; face++) {
            flux[face] *= widening(cell.site.at, DIRECTION[face]);
        }
        flux = in_portions(flux, cell.fill);
        @unroll for (var face = 1u; face < $FACES; face++) {
            flux[face] /= max(widening(cell.site.at, DIRECTION[face]), TINY);
        }
    }
    give_away(cell, deep, flux);
}
