// What leaves the deep interface cells, from the mass on the lattice's links. Over those cells, after close_links.

#define SITES scattered
#import free_surface/populations
#import free_surface/vof/outflow

// The links' flux belongs to half a step before the middle of the interface step, so it is taken this many steps ahead. At 1/2
// the surface and the flow leapfrog. The rest damps a wave of frequency omega at the rate (LEAD - 1/2) omega^2 / 2.
const LEAD: real = 0.75;

// By the face of a neighbour ahead and that of one beside: the mass that goes from the second to the first.
alias Passing = array<ByFace, $FACES>;

// Only the links from a deep neighbour to one that is not are read.
fn passing_fluxes(here: Pooled, deep: u32) -> Passing {
    var addresses: array<u32, $FACES>;
    @unroll for (var face = 1u; face < $FACES; face++) {
        addresses[face] = adjacent_address(here, DIRECTION[face]);
    }
    var passing: Passing;
    @unroll for (var face = 1u; face < $FACES; face++) {
        @unroll for (var side = 1u; side < $FACES; side++) {
            let is_pair = side < face && dot(DIRECTION[face], DIRECTION[side]) == 0;
            if is_pair && has(deep, 1u << face) != has(deep, 1u << side) {
                let i = f_index_of(clamp(DIRECTION[face] - DIRECTION[side], -AXES, AXES));
                let link = select(addresses[face], addresses[side], (i & 1u) == 1u);
                passing[face][side] = f_theirs(link, i) - f_mine(link, i);
                passing[side][face] = -passing[face][side];
            }
        }
    }
    return passing;
}

struct Surroundings { deep: u32, solid: u32, lost: array<real, $LINKS>, passing: Passing, momentum: vec3r }

// The mass that leaves through the face along c in a step. A diagonal link takes the two ways round by faces in equal
// parts, or all goes the way that no wall blocks. So the faces to shallow cells carry what the lattice loses there.
fn face_flux(site: Site, near: Surroundings, face: u32) -> real {
    let c = DIRECTION[face];
    let at_surface = !holds(near.deep | near.solid, c);
    var flux = near.lost[face];
    @unroll for (var side = 1u; side < $FACES; side++) {
        let t = DIRECTION[side];
        if dot(c, t) == 0 {
            let own = near.lost[f_index_of(c + t)];
            // The link from the cell beside to the one ahead. Between shallow cells it has the equilibrium's flux.
            let equilibrium = dot(vec3r(c - t), near.momentum) * (1.0 / 6.0);
            let across_surface = select(equilibrium, near.passing[face][side], holds(near.deep, t));
            let passing = select(own, across_surface, at_surface && !crosses_mirror(site, t));
            let is_beside_solid = holds(near.solid, t);
            let is_across_solid = holds(near.solid, c + t);
            flux += zero_unless(!is_across_solid, select(0.5, real(1.0), is_beside_solid) * own);
            let passes = !is_beside_solid && (at_surface || !is_across_solid);
            flux += zero_unless(passes, select(0.5, real(1.0), is_across_solid) * passing);
            // What a wall carries along: one that moves, or one on which the liquid slides.
            let carried = own - near.lost[side] * (f_weight($FACES) / f_weight(1u));
            flux += zero_unless(is_beside_solid && is_across_solid, carried);
        }
    }
    return flux;
}

// The velocity of a body in the cell's block, if there is one.
fn velocity_of_wall(site: Site, solid: u32) -> vec3r {
    var velocity = vec3r();
    for (var left = solid; left != 0u; left &= left - 1u) {
        let other = flags_at(site, direction(countTrailingZeros(left)));
        if is_body(other) {
            velocity = body_velocity(wall_of(other), site.at, LAST_TWIST);
        }
    }
    return velocity;
}

// Takes off what fluid with this momentum carries along each link.
fn seen_from(near: ptr<function, Surroundings>, momentum: vec3r) {
    (*near).momentum -= momentum;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        (*near).lost[i] -= 6.0 * f_weight(i) * dot(vec3r(DIRECTION[i]), momentum);
    }
    @unroll for (var face = 1u; face < $FACES; face++) {
        @unroll for (var side = 1u; side < $FACES; side++) {
            (*near).passing[face][side] -= dot(vec3r(DIRECTION[face] - DIRECTION[side]), momentum) * (1.0 / 6.0);
        }
    }
}

fn main(id: u32) {
    let cell = listed_cell(FIRST_ENTRY + id);
    if !is_own(cell.site.at) {
        return;
    }
    let here = pooled(cell.site);
    let tails = tails_of(here);
    let incoming = f_incoming(tails);
    var near = Surroundings();
    near.deep = entry_words_get(DEEP_CELLS, cell.entry);
    near.solid = entry_words_get(SOLID_CELLS, cell.entry);
    @unroll for (var i = 1u; i < $LINKS; i++) {
        near.lost[i] = f_theirs(f_link(tails, i), i) - incoming[opposite(i)];
    }
    near.passing = passing_fluxes(here, near.deep);
    let m = f_moments(incoming);
    let inverse_density = 1.0 / (1.0 + m.zeroth);
    let velocity = (m.first + 0.5 * gravity()) * inverse_density;
    let acceleration = (velocity - entry_reals_vector(VELOCITY, cell.entry)) / interface_dt();
    near.momentum = (1.0 + m.zeroth) * (velocity - 0.5 * acceleration);
    var ahead = LEAD * acceleration;
    // The ways round a body's corners hold in its own frame.
    if body_count != 0u && near.solid != 0u {
        let frame = velocity_of_wall(cell.site, near.solid);
        seen_from(&near, (1.0 + m.zeroth) * frame);
        ahead += frame;
    }
    entry_reals_set_vector(VELOCITY, cell.entry, velocity);
    var flux: ByFace;
    var to_shallow: real = 0.0;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let speed = face_flux(cell.site, near, face) * inverse_density + dot(vec3r(DIRECTION[face]), ahead);
        flux[face] = zero_unless(!is_closed(cell.flags, face), interface_dt() * speed);
        to_shallow += zero_unless(!has(near.deep, 1u << face), flux[face]);
    }
    // The surface links have counted what the lattice lost as a defect.
    add_defect(cell.entry, -to_shallow);
    give_away(cell, near.deep, flux);
}
