// Fits the state to a time step that is `step_ratio` times the old one. Over every slot of the pool, after close_links.
//
// The difference of a link's two populations is a flux of mass, which goes with the time step. Their sum is one of momentum, which goes
// with its square. That holds at walls and at the surface too. The boundary layers' eddies wait for the next maintenance step.

#import free_surface/populations
#import free_surface/vof/cells
#import free_surface/vof/surplus
#import walls/forces
#import walls/unsteady_layer

override step_ratio: real;

fn main(id: u32) {
    let squared = step_ratio * step_ratio;
    f_set_mine(id, 0u, squared * f_mine(id, 0u));
    @unroll for (var i = 1u; i < $LINKS; i += 2u) {
        let even = 0.5 * squared * (f_mine(id, i) + f_theirs(id, i));
        let odd = 0.5 * step_ratio * (f_mine(id, i) - f_theirs(id, i));
        f_set_mine(id, i, even + odd);
        f_deliver(id, i, even - odd);
    }
    velocities_set_vector(0u, id, step_ratio * velocities_vector(0u, id));
    surpluses_set(0u, id, squared * surpluses_get(0u, id));
    if has_wall_forces {
        wall_forces_set_vector(0u, id, squared * wall_forces_vector(0u, id));
    }
    if has_unsteady_layers {
        recent_flows_set_vector(0u, id, step_ratio * recent_flows_vector(0u, id));
    }
}
