// Apertures: the flow between the faces of the solid cells and the true wall.
//
// A link between two wall cells stands for that part of the cross-section too, so it has the aperture 1 + a, and carries that many times its flux. Both
// cells move the extra mass alike, and none is lost. src/setup/paint/apertures.rs finds the excess a.

#import common/eddies
#import walls/near_flow
#if MODEL == phase_field
#import phase_field/phase_lattice
#endif

fn excess_aperture(cell: WallCell, place: u32) -> real {
    return real(bitcast<i32>(shape_byte(cell.shape, place) << 24u) >> 24u) * (1.0 / real(WHOLE_APERTURE));
}

// Returns the mass that the cell gives.
fn correct_apertures(cell: WallCell, here: Pooled) -> real {
    var given: real = 0.0;
#if MODEL == phase_field
    var liquid: amount = 0;
#endif
    for (var i = 1u; i < $LINKS; i++) {
        let c = direction(i);
        let without_slip = excess_aperture(cell, place_of(c));
        let with_slip = excess_aperture(cell, SLIDING + place_of(c));
        if order_of(c) < 3 && !has(cell.flags, blocked_bit(i)) && (without_slip != 0.0 || with_slip != 0.0) {
            // Both cells must take the same one, so what they found at the last maintenance step decides.
            let other = cell_at(cell.site, c);
            let has_boundary_layer = (eddies_at(here.own) | eddies_at(adjacent_address(here, c))) != 0u;
            var is_corrected = is_clear_of_surface(cell.site.cell) && is_clear_of_surface(other);
            // A film slides up a slope, and not over steps.
            let is_film = has_boundary_layer && collides(flags_of(other));
#if MODEL == phase_field
            is_corrected = is_corrected || is_film;
#else
            is_corrected = is_corrected || (is_vof && is_film);
#endif
            let share = zero_unless(is_corrected, select(without_slip, with_slip, has_boundary_layer));
            let link = ${FLOW}_link_at(here, vec3i(), i);
            let extra = share * (${FLOW}_mine(link, i) - ${FLOW}_theirs(link, i));
            given += extra;
#if MODEL == phase_field
            liquid += amount(WHOLE * extra * select(fills[other], fills[cell.site.cell], extra > 0.0));
#endif
        }
    }
#if MODEL == phase_field
    h_set_mine(here.own, 0u, h_mine(here.own, 0u) - liquid);
#endif
    return given;
}
