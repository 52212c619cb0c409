// Gives populations to the cells that have become deep, and takes them from those that no longer are. Over the
// conversions, after the collision, while the list and the flags are still those from before the interface step.

#define SITES scattered
#import free_surface/populations
#import free_surface/vof/interface_list

// The new cell takes the surface's density, and the velocity and the viscous stress of its deep face neighbours. Without the stress,
// each new cell would brake the flow.
fn refill(cell: Listed) {
    let here = pooled(cell.site);
    var velocity = vec3r();
    var stress = Tensor();
    var donors: real = 0.0;
    for (var faces = entry_words_get(DEEP_CELLS, cell.entry) & FACE_BITS; faces != 0u; faces &= faces - 1u) {
        let c = direction(countTrailingZeros(faces));
        let donor = pooled(site_of(neighbour(cell.site, c)));
        let m = f_moments(f_just_sent(tails_of(donor)));
        stress = plus(plus(stress, 1.0, m.second), -1.0 / (1.0 + m.zeroth), square(m.first));
        velocity += velocities_vector(0u, donor.own);
        donors += 1.0;
    }
    let share = 1.0 / max(donors, 1.0);
    velocity = select(velocities_vector(0u, here.own), share * velocity, donors > 0.0);
    velocity += entry_reals_vector(VELOCITY_RISE, cell.entry);
    // A full cell may leave the list, so it keeps no surplus.
    let is_full = entry_reals_get(NEXT_FILL, cell.entry) == 1.0;
    let compression = select(entry_reals_get(SURFACE_COMPRESSION, cell.entry), surpluses_get(0u, here.own), is_full);
    // A collision leaves the momentum half a force ahead of the velocity.
    let momentum = (1.0 + compression) * velocity + 0.5 * gravity();
    let second = plus(scaled(1.0 / (1.0 + compression), square(momentum)), share, stress);
    send_moments(here, cell.flags, Moments(compression, momentum, second));
    velocities_set_vector(0u, here.own, velocity);
    add_surplus(here.own, -compression);
}

fn main(id: u32) {
    let cell = listed_cell(entry_words_get(CONVERSIONS, id));
    if collides(cell.flags) {
        let here = pooled(cell.site);
        let m = f_moments(f_just_sent(tails_of(here)));
        var compression = mass_on_links(cell.site.at, m.zeroth, m.first);
        if entry_reals_get(NEXT_FILL, cell.entry) == 0.0 {
            compression = book(cell, REMOVED, compression);
        }
        add_surplus(here.own, compression);
    } else {
        refill(cell);
    }
}
