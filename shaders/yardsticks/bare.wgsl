// The solver's streaming and collision alone: one phase, dense storage, no flags and no walls. Over every cell.

#define PAGES none
#import free_surface/collision

fn main(id: u32) {
    let tails = tails_of(Pooled(dense_site(id), id));
    f_send(tails, collide(vec3i(), f_incoming(tails), vec3r(1e-6, 0.0, 0.0), 0u, 0.0, false, false).f);
}
