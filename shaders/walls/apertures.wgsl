// Apertures: the flow between the faces of the solid cells and the true wall.
//
// A link between two wall cells stands for that part of the cross-section too, so it has the aperture 1 + a, and carries that many times its flux. Both
// cells move the extra mass alike, and none is lost. src/setup/paint/apertures.rs finds the excess a.
//
// Where the fluid slides, the excess passes momentum too: the mean pressure of the two cells, and the velocity of the one that
// gives. The pushes on the steps of the staircase then cancel along the wall, whatever ripples the flow has.

#import common/eddies
#import walls/near_flow
#import walls/states
#if MODEL == phase_field
#import phase_field/phase_lattice
#endif

// Whether walls/keep_states runs.
override has_wall_states: bool;

fn excess_aperture(cell: WallCell, place: u32) -> real {
    return real(bitcast<i32>(shape_byte(cell.shape, place) << 24u) >> 24u) * (1.0 / real(WHOLE_APERTURE));
}

struct Passed { given: real, force: vec3r }

// The force is what the cell gains beyond a uniform flow of its own state, which its wall answers for.
fn correct_apertures(cell: WallCell, here: Pooled, m: Moments) -> Passed {
    let u = velocity_sent(cell.site, m);
    let weight = 2.0 * (m.first - lattice_density(m) * u);
    let pressure = compression_sent(m, cell.flags);
    var passed = Passed();
#if MODEL == phase_field
    var liquid: amount = 0;
#endif
    for (var i = 1u; i < $LINKS; i++) {
        let c = direction(i);
        let excess = excess_aperture(cell, place_of(c));
        if order_of(c) < 3 && !has(cell.flags, blocked_bit(i)) && excess != 0.0 {
            let other = cell_at(cell.site, c);
            let is_clear = is_clear_of_surface(cell.site.cell) && is_clear_of_surface(other);
            // A turbulent film slides up a slope, and not over steps. Both cells must agree, so the last maintenance step decides.
#if MODEL == linkwise
            let is_film = false;
#else
            let is_film = (eddies_at(here.own) | eddies_at(adjacent_address(here, c))) != 0u && collides(flags_of(other));
#endif
            let share = zero_unless(is_clear || is_film, excess);
            let link = ${FLOW}_link_at(here, vec3i(), i);
            let extra = share * (${FLOW}_mine(link, i) - ${FLOW}_theirs(link, i));
            passed.given += extra;
            if has_wall_states && is_clear {
                let place = wall_place_of(other);
                let rise = wall_states_get(WALL_COMPRESSION, place) - pressure - 3.0 * dot(weight, vec3r(c));
                passed.force -= share * select(${FLOW}_weight($FACES), ${FLOW}_weight(1u), i < $FACES) * rise * vec3r(c);
                passed.force -= min(extra, 0.0) * (wall_states_vector(WALL_VELOCITY, place) - u);
            }
#if MODEL == phase_field
            liquid += amount(WHOLE * extra * select(fills[other], fills[cell.site.cell], extra > 0.0));
#endif
        }
    }
#if MODEL == phase_field
    h_set_mine(here.own, 0u, h_mine(here.own, 0u) - liquid);
#endif
    return passed;
}
