// Divides what flows out of a cell into liquid and gas, by its PLIC plane, and leaves it for the neighbours to gather.
//
// As in Weymouth and Yue (2010), a deep cell counts the gas that crosses its faces and a shallow one the liquid, so
// full and empty cells stay so whatever the divergence. All faces move at once, which favours no axis.

#import bodies/body_sums
#import common/walls
#import free_surface/vof/interface_list
#import free_surface/curvature/plic

// A value for each face, in the order of DIRECTION; the first entry is unused.
alias ByFace = array<real, $FACES>;

// The liquid's share of the slab that the face along c sweeps. The plane is moved along the face by half its path.
fn liquid_share(n: vec3r, offset: real, path: vec3r, c: vec3r, flux: real) -> real {
    let along_face = 1.0 - abs(c);
    let centred = offset - dot(n, c) * 0.5 * (1.0 - flux) + 0.5 * dot(n * along_face, path);
    return volume_below(n * (along_face + flux * abs(c)), centred);
}

// One bit for each face that leads to an outlet.
fn outlets_of(cell: Listed) -> u32 {
    var outlets = 0u;
    if has(cell.flags, NEAR_OUTLET) {
        for (var face = 1u; face < $FACES; face++) {
            outlets |= select(0u, 1u << face, has(flags_at(cell.site, direction(face)), OUTLET));
        }
    }
    return outlets;
}

// A dry cell that lies below the level outside is flooded at the speed of Torricelli's law, until it is deep.
fn entering_liquid(cell: Listed, c: vec3i, entering: real) -> real {
    let share = passing_share(cell.site, c);
    var flood: real = 0.0;
    if share > 0.5 && (cell.flags & INTERFACE_CLASS) == SPRAY {
        let speed = sqrt(max(walls[record_at(cell.site.at, c) + OUTSIDE_COMPRESSION], 0.0) * (2.0 / 3.0));
        flood = min(interface_dt() * speed, 0.5);
    }
    return share * max(entering, flood);
}

// What the bodies add to the fill level. A wall that moves across a face passes the fluid that it touches there.
fn swept_by_bodies(cell: Listed, has_plane: bool, n: vec3r, path: vec3r) -> real {
    var change: real = 0.0;
    for (var face = 1u; face < $FACES; face++) {
        let other = flags_at(cell.site, direction(face));
        if is_body(other) {
            let c = vec3r(direction(face));
            let leaving = interface_dt() * dot(c, body_velocity(wall_of(other), cell.site.at, LAST_TWIST));
            let share = select(cell.fill, liquid_share(n, entry_reals_get(OFFSET, cell.entry), path, c, leaving), has_plane);
            let swept = widening(cell.site.at, direction(face)) * leaving * (zero_unless(collides(cell.flags), 1.0) - share);
            add_sum(cell.entry, cell.site, wall_of(other), BROUGHT, swept);
            change += swept;
        }
    }
    return change;
}

// `flux` is the mass that would leave through a unit area of each face in the interface step if all were liquid, and `deep` has a bit for each deep neighbour.
fn give_away(cell: Listed, deep: u32, flux: ByFace) {
    let fill = cell.fill;
    let n = entry_reals_vector(NORMAL, cell.entry);
    let path = interface_dt() * entry_reals_vector(VELOCITY, cell.entry);
    // The fill levels of spray and of voids say nothing about where in a cell they lie.
    let has_plane = has(cell.flags, ORDINARY) && fill > 0.0 && fill < 1.0 && dot(n, n) > 0.5;
    var liquid: ByFace;
    var all_liquid: real = 0.0;
    var all_gas: real = 0.0;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let leaving = max(flux[face], 0.0);
        var share = fill;
        if has_plane && leaving > 0.0 {
            share = liquid_share(n, entry_reals_get(OFFSET, cell.entry), path, vec3r(DIRECTION[face]), leaving);
        }
        liquid[face] = share * leaving;
        all_liquid += widening(cell.site.at, DIRECTION[face]) * liquid[face];
        all_gas += widening(cell.site.at, DIRECTION[face]) * (leaving - liquid[face]);
    }
    // The slabs of two faces can overlap, but no cell gives more of a fluid than it has.
    let density = density_at_surface(cell);
    let liquid_overdraft = max(all_liquid - density * fill, 0.0) / max(all_liquid, TINY);
    let spare_liquid = select(max(density * fill - all_liquid, 0.0), all_gas, collides(cell.flags));
    let gas_overdraft = clamp(all_gas - density * (1.0 - fill), 0.0, spare_liquid) / max(all_gas, TINY);
    let outlets = outlets_of(cell);
    var change: real = 0.0;
    var drained: real = 0.0;
    @unroll for (var face = 1u; face < $FACES; face++) {
        let to_deep = has(deep, 1u << face);
        let leaving = max(flux[face], 0.0);
        let given = liquid[face] * (1.0 - liquid_overdraft) + (leaving - liquid[face]) * gas_overdraft;
        let drawn = zero_unless(collides(cell.flags) && !to_deep, min(flux[face], 0.0));
        entry_reals_set(TRANSFERS + face - 1u, cell.entry, given - zero_unless(to_deep, leaving) + drawn);
        let area = widening(cell.site.at, DIRECTION[face]);
        change += area * (zero_unless(collides(cell.flags), leaving) - given + zero_unless(has(outlets, 1u << face), drawn));
        drained += area * zero_unless(has(outlets, 1u << face), given);
    }
    // So far, only gas has come in through the outlets.
    if outlets_push && outlets != 0u {
        @unroll for (var face = 1u; face < $FACES; face++) {
            if has(outlets, 1u << face) {
                let entering = widening(cell.site.at, DIRECTION[face]) * entering_liquid(cell, DIRECTION[face], max(-flux[face], 0.0));
                change += entering;
                drained -= entering;
            }
        }
    }
    if body_count != 0u && has(cell.flags, NEAR_WALL) {
        change += swept_by_bodies(cell, has_plane, n, path);
    }
    entry_reals_set(OWN_CHANGE, cell.entry, entry_reals_get(OWN_CHANGE, cell.entry) + change);
    if drained != 0.0 {
        add_surplus(pooled(cell.site).own, book(cell, OUTFLOW, drained));
    }
}
