// Gives populations to the cells that have become deep, and takes them from those that no longer are. Over the front.

#define FLAGS shared
#import common/gravity
#import common/listed
#import free_surface/populations
#import free_surface/geometric/layer

// The new cell takes the surface's density, and the velocity and the viscous stress of its deep face neighbours.
// Without the stress, each new cell would brake the flow. With an extrapolated velocity, waves would gain energy.
fn refill(here: Pooled, flags: u32) {
    var velocity = vec3r();
    var stress = Tensor();
    var donors: real = 0.0;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let c = DIRECTION[face];
        if collides(flags_at(here.site, c)) {
            var sent: array<real, $LINKS>;
            let tails = tails_of(pooled(dense_site(cell_at(here.site, c))));
            @unroll for (var i = 0u; i < $LINKS; i++) {
                sent[i] = f_mine(f_link(tails, i), i);
            }
            let m = f_moments(sent);
            stress = plus(plus(stress, 1.0, m.second), -1.0 / (1.0 + m.zeroth), square(m.first));
            velocity += velocity_at(here, c);
            donors += 1.0;
        }
    }
    let share = 1.0 / max(donors, 1.0);
    velocity = select(layer_vector(VELOCITY, here.own), share * velocity, donors > 0.0);
    let compression = layer_get(SURFACE_COMPRESSION, here.own);
    // A collision leaves the momentum half a force ahead of the velocity.
    let momentum = (1.0 + compression) * velocity + 0.5 * gravity();
    let second = plus(scaled(1.0 / (1.0 + compression), square(momentum)), share, stress);
    f_send(tails_of(here), f_populations(Moments(compression, momentum, second)));
    f_reflect(here, flags);
    set_layer_vector(VELOCITY, here.own, velocity);
    owe(here.own, -compression);
}

fn retire(here: Pooled) {
    let tails = tails_of(here);
    var compression: real = 0.0;
    @unroll for (var i = 0u; i < $LINKS; i++) {
        compression += f_mine(f_link(tails, i), i);
    }
    owe(here.own, compression);
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) || is_deep(fills[site.cell]) == collides(flags) {
        return;
    }
    if collides(flags) {
        retire(pooled(site));
    } else {
        refill(pooled(site), flags);
    }
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        let cell = cell_at(site, DIRECTION[entry]);
        if !has(flags_of(cell), SOLID | OUTLET) {
            atomicOr(&cell_flags[cell], STIRRED);
        }
    }
}
