// Apertures: the flow between the faces of the solid cells and the true wall.
//
// A link between two wall cells stands for that part of the cross-section too, so it has the aperture 1 + a, and carries that many times its flux. Both
// cells move the extra mass alike, and none is lost. src/setup/paint/apertures.rs finds the excess a.
//
// Where the fluid slides, the excess passes momentum too: the mean pressure of the two cells, and the velocity of the one that
// gives. What one cell gains, the other loses, so the steps of the staircase make no drag, whatever ripples the flow has.

#import common/eddies
#import walls/near_flow
#import walls/states
#if MODEL == phase_field
#import phase_field/phase_lattice
#endif

// Whether walls/keep_states runs.
override has_wall_states: bool;

fn passes_momentum(cell: WallCell) -> bool {
    return has_wall_states && has_mark(cell, UNEVEN) && is_clear_of_surface(cell.site.cell);
}

struct Passed { given: real, force: vec3r }

// The force leaves out the cell's own pressure, whose sum over the links and the wall has no part along that.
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
        let excess = real(shape_value(cell.shape, place_of(c))) * (1.0 / real(WHOLE_APERTURE));
        if order_of(c) < 3 && !has(cell.flags, blocked_bit(i)) && excess != 0.0 {
            let other = cell_at(cell.site, c);
            let is_clear = is_clear_of_surface(cell.site.cell) && is_clear_of_surface(other);
            // A turbulent film slides up a slope, and not over steps. Both cells must agree, so the last maintenance step decides.
            let is_film = is_improved && (eddies_at(here.own) | eddies_at(adjacent_address(here, c))) != 0u && collides(flags_of(other));
            let share = zero_unless(is_clear || is_film, excess);
            let link = ${FLOW}_link_at(here, vec3i(), i);
            let width = widening(cell.site.at, c);
            let extra = width * share * (${FLOW}_mine(link, i) - ${FLOW}_theirs(link, i));
            let area = width * excess * select(${FLOW}_weight($FACES), ${FLOW}_weight(1u), i < $FACES);
            if passes_momentum(cell) && is_clear {
                let place = wall_place_of(neighbour(cell.site, c));
                let rise = wall_states_get(WALL_COMPRESSION, place) - pressure - 3.0 * dot(weight, vec3r(c));
                passed.force -= area * rise * vec3r(c);
                passed.force -= extra * select(wall_states_vector(WALL_VELOCITY, place), u, extra > 0.0);
            } else if passes_momentum(cell) {
                // Towards the surface, the cell's own flow goes on.
                passed.force -= area * 6.0 * dot(vec3r(c), m.first - 0.5 * weight) * u;
            }
            passed.given += extra;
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
