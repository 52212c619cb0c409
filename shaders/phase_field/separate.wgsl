// Throws the liquid off a sharp edge that gas can reach. Over the wall links, after walls/bounce.
//
// The wall pushes on the cell behind the edge with what its flow lacks of Kutta's speed, and adds no volume. So gas is drawn in along the wall,
// and the push ends as the cell fills with it.

#import phase_field/fields
#import phase_field/stencil
#import walls/edges
#import walls/suction

override surface_tension: real;

// Compression alone does not take phi in the liquid below this.
const MOST_PHI_AT_SURFACE: real = 0.9;

fn collides(flags: u32) -> bool {
    return has(flags, WET);
}

fn wets_face(cell: u32) -> bool {
    return has(flags_of(cell), WET) && fills[cell] > 0.5;
}

fn velocity_across_edge(cell: u32) -> vec3r {
    return mixture_vector(FLOW_VELOCITY, address_of_cell(cell));
}

fn is_reached_by_gas(site: Site) -> bool {
    var is_reached = false;
    for (var i = 0u; i < $BLOCK && !is_reached; i++) {
        is_reached = has(flags_at(site, direction(i)), WET) && fills[cell_at(site, direction(i))] < MOST_PHI_AT_SURFACE;
    }
    return is_reached;
}

fn throw_off(here: Pooled, face: u32) {
    let c = direction(face);
    // On the far face of the cell. Its own velocity would feed a ripple of two cells.
    let slip = 0.5 * (mixture_vector(FLOW_VELOCITY, here.own) + velocity_across_edge(cell_at(here.site, -c))) - solid_velocity(here.site, c);
    let speed = thrown_speed(edge_speed(here.site, c), borne_suction(wall_of(flags_at(here.site, c)), slip));
    if speed > 0.0 && has(flags_at(here.site, -c), WET) && is_reached_by_gas(here.site) {
        let push = clamp(speed + dot(vec3r(c), slip), 0.0, speed) * liquid_share(fills[here.site.cell]);
        let link = g_link_at(here, vec3i(), face);
        g_deliver(link, face, g_theirs(link, face) + push);
        g_add_pressure(here, -widening(here.site.at, c) * push);
    }
}

fn main(id: u32) {
    if is_padding(id) {
        return;
    }
    let link = wall_link(id);
    let site = dense_site(link.index);
    if link.meets != BOUNCES || order_of(link.sent) != 1 || fills[site.cell] <= 0.0 || !has(flags_of(site.cell), WET) {
        return;
    }
    var faces = 0u;
    for (var face = 1u; face < $FACES; face++) {
        faces |= select(0u, 1u << face, has(flags_at(site, direction(face)), SOLID) && !is_body(flags_at(site, direction(face))));
    }
    // One link does all of a cell's, as they share its resting population.
    if faces != 0u && all(direction(countTrailingZeros(faces)) == link.sent) && is_own(site.at) {
        for (; faces != 0u; faces &= faces - 1u) {
            throw_off(pooled(site), countTrailingZeros(faces));
        }
    }
}
