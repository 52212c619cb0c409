// The state outside each outlet that holds a level or a pressure. Over the records of the openings, between two steps;
// with the free surface, in its interface steps.
//
// A face with the impedance c has the pressure p = p_outside + c (u - mean u) for the outflow u. A gravity wave of the
// speed c has p = c u at every depth, so it passes as if there were no face. In a full pipe, sound does. There u counts from the
// flow that the inlets force, so a change of that meets no false inertia.

#import openings/records
#import free_surface/vof/schedule
#import halo/relay

struct Outside { compression: real, weight: real, share: real }

#if MODEL == phase_field
// Beyond this p*, the collision gives way.
const MOST_OUTSIDE_COMPRESSION: real = 0.25;

fn in_basin(pressure: real, g: real) -> Outside {
    let depth = pressure / g;
    let slope = resting_compression(depth + 0.5, g) - resting_compression(depth - 0.5, g);
    return Outside(resting_compression(depth, g), slope / (3.0 * g), resting_phi(depth));
}

// What comes back in is the fluid that is there. With its phi, a deficit would feed itself.
fn in_pipe(site: Site, of_liquid: real, of_gas: real) -> Outside {
    let phi = clamp(fills[site.cell], 0.0, 1.0);
    let weight = phi * (1.0 - gas_density) / density_of(phi);
    let compression = 3.0 * (of_gas / density_of(phi) + weight * (of_liquid - of_gas));
    return Outside(clamp(compression, -MOST_OUTSIDE_COMPRESSION, MOST_OUTSIDE_COMPRESSION), weight, select(phi, sharp_share(phi), is_improved));
}
#else
fn in_basin(pressure: real, g: real) -> Outside {
    return Outside(3.0 * max(pressure, 0.0), zero_unless(pressure > 0.0, 1.0), clamp(0.5 + pressure / g, 0.0, 1.0));
}

fn in_pipe(site: Site, of_liquid: real, of_gas: real) -> Outside {
    return Outside(3.0 * of_liquid, 1.0, zero_unless(collides(flags_of(site.cell)), 1.0));
}
#endif

// Whether this pass only tells the slab above what flows under it. It then goes over the outermost layers.
override is_relaying: bool;

// Whether a record may look down this column.
fn is_under_records(at: vec3i) -> bool {
    var is_under = has(recorded_faces, 1u << (2u * $DIMENSIONS - 1u));
    for (var face = 1u; face < $FACES - 2u; face++) {
        is_under = is_under || (has(recorded_faces, 1u << face) && any(neighbour(site_at(at), direction(face)) >= vec3i(cells_x, cells_y, cells_z)));
    }
    return is_under;
}

// The velocity of the cell, or of the first one under it that collides, and then 1 if it does collide.
fn flow_under(start: Site, descends: bool) -> vec4<real> {
    var site = start;
    let down = -axis_vector($DIMENSIONS - 1u);
    while descends && is_own(site.at) && !collides(flags_of(site.cell)) && !has(flags_of(site.cell), SOLID) && component(site.at, $DIMENSIONS - 1u) > 0 {
        site = site_of(site.at + down);
    }
    if !is_own(site.at) {
        return note_from(0u, site.at);
    }
    let flags = flags_of(site.cell);
    return vec4<real>(state_of(site, flags).velocity, zero_unless(collides(flags), 1.0));
}

// Whether this pass comes before the first step.
override is_start: bool;

fn main(id: u32) {
    var record = Record();
    var port = BASIN;
    if is_relaying {
        record.site = outermost_site(id);
        if side_of(id) == 0u || any(record.site.at >= vec3i(cells_x, cells_y, cells_z)) || !is_under_records(record.site.at) {
            return;
        }
    } else {
        if is_unused(id) {
            return;
        }
        record = nth_record(id);
        port = port_of(record.wall);
    }
    let impedance = wall_value(record.wall, WALL_IMPEDANCE);
    if port < VENT || (port == VENT && impedance == 0.0) {
        return;
    }
    // Above the surface, the flow under it counts. Else a crest outside would stand twice as high as the wave.
    let flow = flow_under(record.site, port == BASIN);
    if is_relaying {
        leave_note(1u, record.site.at, flow);
        return;
    }
    let imposed = imposed_on(record);
    let outflow = dot(record.outward, flow.xyz) - zero_unless(port != BASIN, imposed.z);
    let forgotten = min(max(interface_dt(), 1.0) * wall_value(record.wall, WALL_FORGETTING), 1.0);
    let mean = mix(walls[record.first + MEAN_OUTFLOW], outflow, select(forgotten, sign(forgotten), is_start));
    let excess = zero_unless(flow.w != 0.0, outflow - mean);
    var outside: Outside;
    if port != BASIN {
        outside = in_pipe(record.site, imposed.x, imposed.y);
        outside.compression += 3.0 * impedance * excess;
        outside.weight = zero_unless(port == PIPE, outside.weight);
        outside.share = zero_unless(port == PIPE, outside.share);
    } else {
        // Liquid that comes from rest has spent some of its pressure on its speed.
        let spent = zero_unless(impedance == 0.0 && outflow < 0.0, 0.5 * outflow * outflow);
        let g = -steady_gravity()[$DIMENSIONS - 1u];
        outside = in_basin(imposed.x + impedance * excess - spent, g);
    }
    walls[record.first + OUTSIDE_COMPRESSION] = outside.compression;
    walls[record.first + OUTSIDE_WEIGHT] = outside.weight;
    walls[record.first + MEAN_OUTFLOW] = mean;
    walls[record.first + SHARE] = outside.share;
}
