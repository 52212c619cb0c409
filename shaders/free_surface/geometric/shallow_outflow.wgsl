// What leaves the shallow cells. Over the front, after deep_outflow.

#import common/listed
#import free_surface/geometric/outflow

// Two cells at the surface count alike in the velocity of the face between them. Spray counts by its mass.
fn weight_of(flags: u32, fill: real, at_surface: bool) -> real {
    return select(zero_unless(has(flags, WET), fill), 1.0, at_surface);
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !has(flags, SHALLOW) {
        return;
    }
    let here = pooled(site);
    let velocity = layer_vector(VELOCITY, here.own);
    let moves = has(flags, ORDINARY) || fills[site.cell] >= THINNEST_SPRAY;
    var flux: ByFace;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let c = DIRECTION[face];
        let other = flags_at(site, c);
        let at_surface = has(flags & other, ORDINARY) && has(other, WET);
        let own = weight_of(flags, fills[site.cell], at_surface);
        let theirs = weight_of(other, fill_at(site, c), at_surface);
        let at_face = select(velocity, mix(velocity, velocity_at(here, c), theirs / (own + theirs)), theirs > 0.0);
        let drawn = -layer_get(GIFTS + opposite(face) - 1u, neighbour_address(here, c));
        let leaving = select(dot(vec3r(c), at_face), drawn, collides(other));
        flux[face] = zero_unless(moves && !has(other, SOLID) && !crosses_mirror(site, c), leaving);
    }
    give_away(here, flags, flux);
}
