// Corrects what the half-way bounce-back has returned from a wall. Over the wall cells, after the pass over the links.
//
// The corrections vanish in a fluid at rest. They let mass through the faces of the solid cells, as the true wall does not
// lie there. The cell's resting population pays for that mass, and walls/apertures passes it on along the wall.

#import walls/interpolated_bounce_back
#import walls/wall_function
#import walls/apertures
#import walls/forces
#if MODEL != phase_field
#import walls/flat
#endif
#if MODEL == vof
#import walls/unsteady_layer
#endif

// The speed of a slanted wall's own cells scatters with their places on the staircase, so the next cell sets the friction.
fn sample_drag(flow: ptr<function, NearFlow>, cell: WallCell) {
    let place = wall_shapes_get(MARK_WORD, cell.shape) % HAS_SAMPLE;
    let c = vec3i(vec3u(place % 3u, place / 3u % 3u, place / 9u)) - 1;
    let other = cell_at(cell.site, c);
    if is_clear_of_surface(other) && collides(flags_of(other)) {
        let velocity = along_surface(wall_states_vector(WALL_VELOCITY, wall_place_of(neighbour(cell.site, c))) - wall_motion(cell), (*flow).normal);
        find_drag(flow, cell, velocity, wall_distance(cell) + dot(vec3r(c), (*flow).normal));
    }
}

fn main(id: u32) {
    let cell = wall_cell(id);
    let here = pooled(cell.site);
    if is_idle(cell) {
#if MODEL == vof
        if has_unsteady_layers && cell.wall != 0u && here.own >= 16u {
            recent_flows_set_vector(0u, here.own, vec3r());
        }
#endif
        return;
    }
    let tails = tails_of(here);
    let sent = ${FLOW}_just_sent(tails);
    let m = ${FLOW}_moments(sent);
    var flow = near_flow_at(cell, m);
    if flow.slides && has_mark(cell, HAS_SAMPLE) {
        sample_drag(&flow, cell);
    }
#if MODEL == vof
    if has_unsteady_layers && wall_value(cell.wall, WALL_SLIPS) == 0.0 {
        let drag = unsteady_friction(here.own, flow.velocity, viscosity_of(1.0)) * flow.velocity;
        flow.drag = select(flow.drag, drag, dot(drag, drag) > dot(flow.drag, flow.drag));
    }
#endif
    var passed = Passed();
    if has_mark(cell, UNEVEN) {
        passed = correct_apertures(cell, here, m);
    }
    var paid = passed.given;
#if MODEL != phase_field
    if is_improved && flow.slides && has_mark(cell, FLAT) {
        let friction = length(flow.drag) / (length(flow.velocity) + TINY);
        f_set_mine(tails[0], 0u, sent[0] - reflect_specularly(cell, here, tails, sent, m, friction));
        return;
    }
#endif
    if flow.slides {
        let slide = apply_wall_function(cell, tails, sent, m, flow, passes_momentum(cell));
        paid += slide.added_mass;
        add_wall_force(here.own, slide.force_left + passed.force);
    } else if is_off_grid(cell) && is_clear_of_surface(cell.site.cell) {
        // At the surface the staircase stays, or still water would start to move.
        paid += interpolate_bounce_back(cell, here, lattice_density(m), flow.relative, vec3r());
    }
    ${FLOW}_set_mine(tails[0], 0u, sent[0] - paid);
}
