// What leaves the deep interface cells, from the mass on the lattice's links. Over the front, before the collision.

#import common/gravity
#import common/listed
#import free_surface/populations
#import free_surface/geometric/outflow

// The links' flux belongs to the middle of the step, and the fill levels that it gives act in the middle of the next.
// So the flux is taken this many steps ahead. At 1/2 the two leapfrog. The rest damps a wave of frequency omega at the
// rate (LEAD - 1/2) omega^2 / 2, which outweighs the small lag of the shallow cells' velocity.
const LEAD: real = 0.75;

// The mass that leaves the cell at `offset` along velocity i.
fn link_flux(here: Pooled, offset: vec3i, i: u32) -> real {
    let link = f_link_at(here, offset, i);
    return f_theirs(link, i) - f_mine(link, i);
}

// The mass that leaves through the face along c. A diagonal link takes the two ways round by faces in equal parts, or
// all goes the way that no wall blocks. So the faces to shallow cells carry exactly what the lattice loses there.
fn face_flux(here: Pooled, flags: u32, lost: array<real, $LINKS>, face: u32, momentum: vec3r) -> real {
    let c = DIRECTION[face];
    let at_surface = is_open(flags_at(here.site, c));
    var flux = lost[face];
    @unroll for (var side = 1u; side < $FACES; side++) {
        let t = DIRECTION[side];
        if dot(c, t) == 0 {
            let beside = flags_at(here.site, t);
            let across = flags_at(here.site, c + t);
            let own = lost[f_index_of(c + t)];
            // The link from the cell beside to the one ahead. Between shallow cells it has the equilibrium's flux.
            var passing = own;
            if at_surface && !crosses_mirror(here.site, t) {
                let equilibrium = dot(vec3r(c - t), momentum) * (1.0 / 6.0);
                passing = select(equilibrium, link_flux(here, t, f_index_of(c - t)), collides(beside));
            }
            let is_beside_solid = has(beside, SOLID);
            let is_across_solid = has(across, SOLID);
            flux += zero_unless(!is_across_solid, select(0.5, real(1.0), is_beside_solid) * own);
            let passes = !is_beside_solid && (at_surface || !is_across_solid);
            flux += zero_unless(passes, select(0.5, real(1.0), is_across_solid) * passing);
            if walls_move && is_beside_solid && is_across_solid {
                flux += dot(vec3r(c), wall_velocity(beside)) * (1.0 / 6.0);
            }
        }
    }
    return flux;
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if (flags & (WET | FULL | SHALLOW)) != WET {
        return;
    }
    let here = pooled(site);
    let tails = tails_of(here);
    let incoming = f_incoming(tails);
    var lost: array<real, $LINKS>;
    var unbooked: real = 0.0;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        lost[i] = f_theirs(f_link(tails, i), i) - incoming[opposite(i)];
        unbooked += zero_unless(is_open(flags_at(site, f_velocity(i))), lost[i]);
    }
    let m = f_moments(incoming);
    let inverse_density = 1.0 / (1.0 + m.zeroth);
    let velocity = layer_vector(VELOCITY, here.own);
    let gain = (m.first + 0.5 * gravity()) * inverse_density - velocity;
    let momentum = (1.0 + m.zeroth) * (velocity + 0.5 * gain);
    var flux: ByFace;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let c = DIRECTION[face];
        let other = flags_at(site, c);
        let ahead = face_flux(here, flags, lost, face, momentum) * inverse_density + LEAD * dot(vec3r(c), gain);
        flux[face] = zero_unless(!has(other, SOLID) && !crosses_mirror(site, c), ahead);
        unbooked -= zero_unless(is_open(other), flux[face]);
    }
    owe(here.own, unbooked);
    give_away(here, flags, flux);
}
