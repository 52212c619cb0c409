// The density 1 + 3 p_gas + 6 sigma kappa that the gas and surface tension impose at the surface. Over all entries,
// after `reconstruct`. It also lists the cells that may leave a wall.

#define SITES scattered
#import walls/motion
#import free_surface/vof/interface_list
#import bubbles/table

// The weight of a neighbour's curvature against the cell's own. It tells only in cells that are within about this
// much of full or empty, whose own columns may run along another axis than those of the surface beside them.
const NEIGHBOURS_WEIGHT: real = 0.05;
// The weight of a neighbour across an edge or a corner against one across a face.
const FAR_WEIGHT: real = 0.25;

// A curvature times its weight, and that weight.
fn weighted_curvature(entry: u32) -> vec2<real> {
    return entry_reals_get(CURVATURE_WEIGHT, entry) * vec2<real>(entry_reals_get(CURVATURE, entry), 1.0);
}

fn acting_curvature(cell: Listed) -> real {
    let own = weighted_curvature(cell.entry);
    var sum = vec2<real>();
    @unroll for (var face = 1u; face < $FACES; face++) {
        sum += weighted_curvature(entry_at(cell.site, DIRECTION[face]));
    }
    if own.y == 0.0 && sum.y < SLIVER {
        for (var cut = entry_words_get(FAR_CUT_CELLS, cell.entry); cut != 0u; cut &= cut - 1u) {
            sum += FAR_WEIGHT * weighted_curvature(entry_at(cell.site, direction(countTrailingZeros(cut))));
        }
    }
    sum = own + NEIGHBOURS_WEIGHT * sum;
    return select(sum.x / sum.y, entry_reals_get(ROUGH_CURVATURE, cell.entry), sum.y == 0.0);
}

fn inlet_speed(cell: Listed) -> real {
    var speed: real = 0.0;
    if walls_move && has(cell.flags, NEAR_INLET) {
        for (var face = 1u; face < $FACES; face++) {
            if has(flags_at(cell.site, direction(face)), SOLID) {
                speed += abs(dot(vec3r(direction(face)), wall_velocity(cell.site, direction(face))));
            }
        }
    }
    return speed;
}

// A diagonal link alone meets a wall that slants to the grid, but of any other just an edge.
fn has_wall_behind(cell: Listed) -> bool {
    let nearest = countTrailingZeros(entry_words_get(SOLID_CELLS, cell.entry));
    return nearest < $FACES || is_slanted(flags_at(cell.site, direction(nearest)));
}

fn has_open_gas(cell: u32) -> bool {
    return (flags_of(cell) & (SOLID | OUTLET | ORDINARY | NEAR_WALL)) == (ORDINARY | NEAR_WALL) && fills[cell] < 1.0;
}

// Gas has to come along the wall, from the surface. Neither a void nor the gas above a film will do.
fn is_reached_by_gas(cell: Listed) -> bool {
    var is_reached = has_open_gas(cell.site.cell);
    for (var face = 1u; face < $FACES && !is_reached; face++) {
        is_reached = has_open_gas(cell_at(cell.site, direction(face)));
    }
    return is_reached;
}

// Liquid leaves a sharp edge in line with the face that it has come along, at the speed of the cell across the edge. That face has to
// lie along the grid for two cells. Where the flow does not come from it, the speed fades.
fn edge_speed(cell: Listed) -> real {
    var speed: real = 0.0;
    for (var faces = entry_words_get(SOLID_CELLS, cell.entry) & FACE_BITS; faces != 0u; faces &= faces - 1u) {
        let c = direction(countTrailingZeros(faces));
        let behind = flags_at(cell.site, 2 * c);
        for (var side = 1u; side < $FACES && has(behind, SOLID) && !is_slanted(behind); side++) {
            let t = direction(side);
            let is_wetted = has(flags_at(cell.site, c + t) & flags_at(cell.site, 2 * c + t), WET);
            if dot(c, t) == 0 && is_wetted && collides(flags_at(cell.site, t)) {
                let velocity = velocities_vector(0u, address_of_cell(cell_at(cell.site, t))) - solid_velocity(cell.site, c);
                let parts = vec2<real>(-dot(vec3r(c), velocity), abs(dot(vec3r(t), velocity)));
                speed = max(speed, length(parts) * parts.x / max(max(parts.x, parts.y), TINY));
            }
        }
    }
    return speed;
}

fn main(id: u32) {
    let cell = listed_cell(FIRST_ENTRY + id);
    if !is_own(cell.site.at) {
        return;
    }
    let of_gas = gas_compression(cell.site.cell, interface_dt());
    var compression = of_gas;
    if has(cell.flags, ORDINARY) && surface_tension != 0.0 {
        compression += laplace_compression(acting_curvature(cell));
    }
    entry_reals_set(SURFACE_COMPRESSION, cell.entry, compression);
    var rate = advection_rate(cell, inlet_speed(cell));
    if has_bubbles && has(cell.flags, ORDINARY) {
        rate = max(rate, 1.0 / longest_interface_step_for(labels[cell.site.cell]));
    }
    entry_reals_set(LEAST_RATE, cell.entry, rate);
    if collides(cell.flags) && !has(cell.flags, NEAR_INLET) && has(entry_words_get(SOLID_CELLS, cell.entry), LINK_BITS) {
        if has_wall_behind(cell) && is_reached_by_gas(cell) {
            entry_words_set(AT_WALL, atomicAdd(&at_wall_count[0], 1u), cell.entry);
            entry_reals_set(GAP_COMPRESSION, cell.entry, min(of_gas, compression));
            entry_reals_set(EDGE_SPEED, cell.entry, edge_speed(cell));
        }
    }
}
