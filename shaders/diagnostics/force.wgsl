// The force on the wall with the index window[0], by the momentum that its links exchange.

#import diagnostics/cell
#import diagnostics/sums
#import common/staging

fn main(id: u32) {
    var force = vec3r();
    for (var segment = first_segment(id); segment < end_segment(id); segment++) {
        let site = site_in(segment, id & 15u);
        let flags = flags_of(site.cell);
        if collides(flags) && has(flags, NEAR_WALL) {
            for (var i = 1u; i < $LINKS; i++) {
                let other = flags_at(site, direction(i));
                if has(other, SOLID) && wall_of(other) == window[0] {
                    force += wall_impulse(site, i) * vec3r(direction(i));
                }
            }
        }
    }
    put_vector(id, 0u, force);
}
