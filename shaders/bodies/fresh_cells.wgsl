// Chooses the fill level and the gas of fresh cells, which are those that a body has left. Over the near segments, after bodies/locate.
//
// A cell continues the planes of the surface beside it. Without any, it takes the mean of its neighbours, and without
// those, as under a body that lifts off a wall, what it had when it was covered.

#only MODEL vof phase_field
#import bodies/near
#import common/cell
#import bubbles/table
#if MODEL == vof
#import free_surface/vof/interface_list
#import free_surface/curvature/plic
#endif

// A cell that is this near to empty or full is so.
const LEAST_FILL: real = 1e-3;

// The fill level that the neighbour at c stands for, and how sure that is.
fn extrapolated_fill(site: Site, c: vec3i) -> vec2<real> {
    let fill = fills[cell_at(site, c)];
    var found = vec2<real>(fill, 1.0);
#if MODEL == vof
    if has(flags_at(site, c), ORDINARY) && fill > 0.0 && fill < 1.0 {
        let entry = entry_at(site, c);
        let n = entry_reals_vector(NORMAL, entry) * vec3r(mirror_signs(site, c));
        if dot(n, n) > 0.5 {
            found = vec2<real>(volume_below(n, entry_reals_get(OFFSET, entry) + dot(n, vec3r(c))), 1.0 + 400.0 * fill * (1.0 - fill));
        }
    }
#endif
    return found;
}

fn main(id: u32) {
    if !is_listed(id) {
        return;
    }
    let cell = near_cell(id);
    if !is_own(cell.site.at) {
        return;
    }
    var with_gas = cell.site.cell;
    var has_gas = is_fluid(cell.flags) && !has(cell.flags, FULL);
    if is_uncovered(cell) {
        var sum = vec2<real>();
        var donor = 0u;
        var most: real = 0.0;
        for (var entry = 1u; entry < $BLOCK; entry++) {
            let c = direction(entry);
            let weight = zero_unless(is_fluid(flags_at(cell.site, c)), donor_weight(cell, c));
            if weight > 0.0 {
                let found = extrapolated_fill(cell.site, c);
                sum += weight * found.y * vec2<real>(found.x, 1.0);
                let gas = weight * (1.0 + LEAST_FILL - min(fills[cell_at(cell.site, c)], 1.0));
                donor = select(donor, entry, gas > most);
                most = max(most, gas);
            }
        }
        var fill = select(zero_unless(has(cell.flags, WAS_LIQUID), 1.0), sum.x / max(sum.y, TINY), sum.y > 0.0);
#if MODEL != phase_field
        fill = select(select(fill, 1.0, fill > 1.0 - LEAST_FILL), 0.0, fill < LEAST_FILL);
#endif
        near_cells_set(NEW_FILL, id, fill);
        near_cells_set(DONOR, id, real(donor));
        with_gas = cell_at(cell.site, direction(donor));
        has_gas = donor != 0u && !has(flags_of(with_gas), FULL);
    }
#if MODEL == vof
    var excess: real = 0.0;
    if has_bubbles && has_gas {
        excess = excess_density(dense_site(with_gas));
    }
    near_cells_set(GAS_DENSITY, id, excess);
#endif
}
