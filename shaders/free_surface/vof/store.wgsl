// Stores the new fill levels, keeps the masks and the bubbles' volumes in step, and lists the conversions. Over all
// entries, after `gather`.

#define SITES scattered
#define MASKS shared
#import free_surface/populations
#import free_surface/vof/interface_list
#import free_surface/vof/masks
#import bubbles/table

fn main(id: u32) {
    let cell = listed_cell(FIRST_ENTRY + id);
    if !is_own(cell.site.at) {
        return;
    }
    let site = cell.site;
    let suction = entry_reals_get(SUCTION, cell.entry);
    if suction != 0.0 {
        let address = pooled(site).own;
        f_rest_set(0u, address, f_rest_get(0u, address) - suction * f_SCALE);
    }
    let own_rate = advection_rate(cell, length(entry_reals_vector(VELOCITY, cell.entry)));
    let rate = bitcast<u32>(f32(max(own_rate, entry_reals_get(LEAST_RATE, cell.entry))));
    if rate > count_of(ADVECTION_RATE) {
        atomicMax(&counts[ADVECTION_RATE], rate);
    }
    let gas = entry_reals_get(GAS_INFLOW, cell.entry);
    if has_bubbles && gas != 0.0 && labels[site.cell] != ATMOSPHERE {
        bubbles_add(mass_entry(labels[site.cell]), quantized(gas * (1.0 + entry_reals_get(SURFACE_COMPRESSION, cell.entry))));
    }
    let after = entry_reals_get(NEXT_FILL, cell.entry);
    if after == cell.fill {
        return;
    }
    update_bubble_volume(site.cell, cell.fill, after);
    fills[site.cell] = after;
    if counts_as_cut(cell.flags, after) != counts_as_cut(cell.flags, cell.fill) {
        atomicXor(&masks[cut_word(site.segment)], 1u << site.lane);
    }
    if is_deep(after) != is_deep(cell.fill) {
        atomicXor(&masks[depth_word(site.segment)], FIRST_CELL << site.lane);
        entry_words_set(CONVERSIONS, atomicAdd(&counts[FOUND_CONVERSIONS], 1u), cell.entry);
    }
}
