// Takes the liquid and the gas out of the cells that a body has come over, and puts them into those that it has left.
// Over the near segments. The VOF scheme does it between its `store` and its search for the interface.
//
// A wall displaces fluid smoothly, as if it were an inlet. Whole cells then come and go without any change of pressure.

#variant MODEL vof phase_field
#define MASKS shared
#import bodies/near
#import bodies/body_sums
#import common/walls
#import bubbles/table
#if MODEL != vof
#import phase_field/gauge

var<storage, read_write> fills: array<real>;
#else
#import free_surface/vof/cells
#import free_surface/vof/masks
#import free_surface/vof/schedule

fn toggle_masks(cell: NearCell, fill: real) {
    let bit = 1u << cell.site.lane;
    atomicXor(&masks[depth_word(cell.site.segment)], select(bit << 16u, bit, is_deep(fill)));
    atomicXor(&masks[cut_word(cell.site.segment)], select(0u, bit, counts_as_cut(cell.flags, fill)));
}

// The volume that the bodies have pushed into the cell in this interface step.
fn displaced(site: Site) -> real {
    var volume: real = 0.0;
    for (var face = 1u; face < $FACES; face++) {
        let other = flags_at(site, direction(face));
        if is_body(other) {
            volume -= interface_dt() * widening(site.at, direction(face)) * dot(vec3r(direction(face)), body_velocity(wall_of(other), site.at, LAST_TWIST));
        }
    }
    return volume;
}

// Gives the cell's bubble this much volume, and the gas that fills it and the `pushed` volume.
fn add_gas(id: u32, cell: u32, volume: i32, pushed: real) {
    if has_bubbles && labels[cell] != ATMOSPHERE {
        let excess = near_cells_get(GAS_DENSITY, id);
        bubbles_add(volume_entry(labels[cell]), volume);
        bubbles_add(mass_entry(labels[cell]), volume + quantized(real(volume) / QUANTA * excess + pushed * (1.0 + excess)));
    }
}
#endif

fn main(id: u32) {
    if !is_listed(id) {
        return;
    }
    let cell = near_cell(id);
    let site = cell.site;
    if !is_own(site.at) || abs(cell.distance) >= NEAR_DISTANCE {
        return;
    }
    var fill = fills[site.cell];
    if is_uncovered(cell) {
        fill = near_cells_get(NEW_FILL, id);
        fills[site.cell] = fill;
        add_sum(id, site, wall_of(cell.flags), BROUGHT, fill);
        if has_bubbles {
            let donor = cell_at(site, direction(u32(near_cells_get(DONOR, id))));
#if MODEL == phase_field
            labels[site.cell] = select(labels[donor], NO_GAS, donor == site.cell);
#else
            labels[site.cell] = select(labels[donor], ATMOSPHERE, donor == site.cell || has(flags_of(donor), FULL));
#endif
        }
    }
    if is_covered(cell) {
        fills[site.cell] = BURIED;
        near_cells_set(NEW_FILL, id, fill);
        add_sum(id, site, cell.wall, BROUGHT, -fill);
    }
#if MODEL == vof
    search_next(site, vec3i());
    let gas = gas_quanta(site.at, fill);
    if is_covered(cell) || is_uncovered(cell) {
        toggle_masks(cell, fill);
        // Ghost cells are not near any body, but keep some of the cell's links.
        for (var entry = 1u; entry < $BLOCK; entry++) {
            search_next(site, direction(entry));
        }
    }
    if is_uncovered(cell) {
        add_gas(id, site.cell, gas, 0.0);
    }
    if is_fluid(cell.flags) && !has(cell.flags, FULL) && has(cell.flags, NEAR_WALL) {
        add_gas(id, site.cell, select(0, -gas, is_covered(cell)), ring_volume(site.at) * (1.0 - fill) * displaced(site));
    }
#endif
}
