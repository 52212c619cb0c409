// Gives populations to the cells that a body has left, and adds to the sums those of the cells that it has come over. Over the near
// segments, after the collision, while the flags are still those from before the interface step.
//
// A new cell takes the pressure and the viscous stress of its neighbours. It moves with the wall, but keeps their speed
// along a wall on which they slide.

#only MODEL vof phase_field
#only PHASE_LINKS 15
#import bodies/body_sums
#import bodies/cells
#import walls/law
#if MODEL == phase_field
#import phase_field/phase_lattice
#else
#import free_surface/vof/surplus
#endif

// The velocity is seen from the wall.
struct Donors { compression: real, velocity: vec3r, stress: Tensor, weight: real }

fn donors_of(cell: NearCell, wall: u32) -> Donors {
    var sum = Donors();
    for (var entry = 1u; entry < $LINKS; entry++) {
        let c = direction(entry);
        let weight = donor_weight(cell, c);
        let donor = site_of(neighbour(cell.site, c));
        if weight > 0.0 && !crosses_mirror(cell.site, c) && collides(flags_of(donor.cell)) && fills[donor.cell] != BURIED {
            let m = ${FLOW}_moments(${FLOW}_just_sent(tails_of(pooled(donor))));
            let velocity = velocity_sent(donor, m);
            let fall = 2.0 * (m.first - lattice_density(m) * velocity);
            sum.compression += weight * (mass_on_links(donor.at, m.zeroth, m.first) - 3.0 * dot(fall, vec3r(c)));
            sum.velocity += weight * (velocity - body_velocity(wall, donor.at, TWIST));
            sum.stress = plus(sum.stress, weight, plus(m.second, -1.0 / lattice_density(m), square(m.first)));
            sum.weight += weight;
        }
    }
    let share = 1.0 / max(sum.weight, TINY);
    return Donors(share * sum.compression, share * sum.velocity, scaled(share, sum.stress), sum.weight);
}

fn along_wall(cell: NearCell, velocity: vec3r) -> vec3r {
    return velocity - dot(velocity, cell.normal) * cell.normal;
}

fn slides_at(wall: u32, speed: real, fill: real) -> bool {
    return wall_value(wall, WALL_SLIPS) != 0.0 || wall_stress(wall, speed, 1.0, viscosity_of(fill)) > 0.0;
}

// The body gets the momentum of this mass, as far as bodies/bounce has not counted it. `relative` is seen from the wall.
fn hand_over(id: u32, cell: NearCell, wall: u32, fill: real, mass: real, relative: vec3r) {
    let along = along_wall(cell, relative);
    let uncounted = select(relative, relative - along, slides_at(wall, length(along), fill));
    add_load(id, wall, IMPULSE, cell.site, inertia_at(fill) * mass * uncounted, vec3r());
}

fn take_away(id: u32, cell: NearCell) {
    let m = ${FLOW}_moments(${FLOW}_just_sent(tails_of(pooled(cell.site))));
    let fill = near_cells_get(NEW_FILL, id);
    let velocity = (m.first - 0.5 * held_weight_at(fill) / inertia_at(fill) * gravity()) / lattice_density(m);
    hand_over(id, cell, cell.wall, fill, lattice_density(m), velocity - body_velocity(cell.wall, cell.site.at, TWIST));
#if MODEL == vof
    add_sum(id, cell.site, cell.wall, BROUGHT, -mass_on_links(cell.site.at, m.zeroth, m.first));
#endif
}

// The cell's blocked links but for those of the bodies, whose own pass follows.
fn fixed_walls(site: Site) -> u32 {
    var flags = NEAR_WALL;
    for (var entry = 1u; entry < $LINKS; entry++) {
        let other = flags_at(site, direction(entry));
        let is_blocked = crosses_mirror(site, direction(entry)) || (has(other, SOLID) && !is_body(other));
        flags |= select(0u, blocked_bit(entry), is_blocked);
    }
    return flags;
}

fn refill(id: u32, cell: NearCell) {
    let wall = wall_of(cell.flags);
    let here = pooled(cell.site);
    let fill = fills[cell.site.cell];
    let donors = donors_of(cell, wall);
    let along = along_wall(cell, donors.velocity);
    let relative = select(cell.distance / (cell.distance + 1.0), 1.0, slides_at(wall, length(along), fill)) * along;
    let u = body_velocity(wall, cell.site.at, TWIST) + relative;
#if MODEL == phase_field
    let ahead = u + 0.5 * held_weight_at(fill) / inertia_at(fill) * gravity();
    let tails = tails_of(here);
    g_send(tails, g_populations(Moments(donors.compression, ahead, plus(donors.stress, 1.0, square(ahead)))));
    keep_flow(here.own, u, 2.0 * (ahead - u));
    h_send(tails, phase_populations(cell.site.at, amount(fill * WHOLE), fill * u, scaled(fill, square(u))));
    hand_over(id, cell, wall, fill, -1.0, relative);
#endif
#if MODEL == vof
    velocities_set_vector(0u, here.own, u);
    if is_deep(fill) {
        let of_gas = compression_under(near_cells_get(GAS_DENSITY, id), common_compression());
        let compression = select(clamp(of_gas, -LARGEST_GAS_COMPRESSION, LARGEST_GAS_COMPRESSION), donors.compression, donors.weight > 0.0);
        let momentum = (1.0 + compression) * u + 0.5 * gravity();
        let second = plus(donors.stress, 1.0 / (1.0 + compression), square(momentum));
        send_moments(here, fixed_walls(cell.site), Moments(compression, momentum, second));
        add_sum(id, cell.site, wall, BROUGHT, compression);
        hand_over(id, cell, wall, fill, -1.0 - compression, relative);
    }
#endif
}

fn main(id: u32) {
    if !is_listed(id) {
        return;
    }
    let cell = near_cell(id);
    if !is_own(cell.site.at) {
        return;
    }
#if MODEL == vof
    if is_covered(cell) && (is_interface(cell.flags) || (!has(cell.flags, WET) && near_cells_get(NEW_FILL, id) > 0.0)) {
        add_sum(id, cell.site, cell.wall, BROUGHT, -surpluses_get(0u, pooled(cell.site).own));
    }
    if is_uncovered(cell) {
        surpluses_set(0u, pooled(cell.site).own, 0.0);
    }
    if is_uncovered(cell) && fills[cell.site.cell] > 0.0 {
        refill(id, cell);
    }
    if is_covered(cell) && is_deep(near_cells_get(NEW_FILL, id)) {
        take_away(id, cell);
    }
#endif
#if MODEL == phase_field
    if is_uncovered(cell) {
        refill(id, cell);
    }
    if is_covered(cell) {
        take_away(id, cell);
    }
#endif
}
