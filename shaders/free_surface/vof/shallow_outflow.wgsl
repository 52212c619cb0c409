// What leaves the shallow cells, from their velocity. Over those cells, after shallow_velocity.

#define SITES scattered
#define COUNTS fixed
#import free_surface/vof/outflow

fn main(id: u32) {
    let cell = listed_cell(first_of(CUT_SHALLOW) + id);
    if !is_own(cell.site.at) {
        return;
    }
    let velocity = entry_reals_vector(VELOCITY, cell.entry);
    let is_ordinary = has(cell.flags, ORDINARY);
    let moves = is_ordinary || cell.fill >= THINNEST_SPRAY;
    var flux: ByFace;
    var deep = 0u;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let c = DIRECTION[face];
        let axis = (face - 1u) / 2u;
        let other = entry_at(cell.site, c);
        let is_other_deep = is_kind_before(other, CUT_SHALLOW);
        // Two cells at the surface count alike in the velocity of the face between them. Spray counts by its mass.
        let other_fill = entry_reals_get(FILL, other);
        let by_mass = other_fill / max(cell.fill + other_fill, TINY);
        let theirs = select(by_mass, 0.5, is_ordinary && is_kind_before(other, FLYING));
        var leaving = interface_dt() * real(c[axis]) * mix(velocity[axis], entry_reals_get(VELOCITY + axis, other), theirs);
        if is_other_deep {
            leaving = -entry_reals_get(TRANSFERS + opposite(face) - 1u, other);
        }
        flux[face] = zero_unless(moves && !is_closed(cell.flags, face), leaving);
        deep |= select(0u, 1u << face, is_other_deep);
    }
    give_away(cell, deep, flux);
}
