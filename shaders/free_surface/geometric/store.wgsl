// Stores the new fill levels, keeps the masks and the bubbles' volumes in step, and lists the conversions. Over all
// entries, after `gather`.

#define SITES scattered
#define MASKS shared
#import free_surface/populations
#import free_surface/geometric/layer
#import free_surface/geometric/masks
#import bubbles/table

// The cells that the surface may cross in a move. Weymouth and Yue (2010) keep the fill level bounded up to 1/2, and the
// flow may gain speed before the next move. Spray has no plane, and may cross a whole cell.
const COURANT_NUMBER: real = 0.4;

// How many moves in a step the cell needs, for its speed and for the stiffness of its bubble.
fn move_rate(cell: Listed) -> real {
    let speed = max(length(layer_vector(VELOCITY, cell.entry)), layer_get(INLET_SPEED, cell.entry));
    var rate = select(zero_unless(cell.fill >= THINNEST_SPRAY, speed), speed / COURANT_NUMBER, has(cell.flags, ORDINARY));
    if has_bubbles && has(cell.flags, ORDINARY) {
        rate = max(rate, 1.0 / longest_move_for(labels[cell.site.cell]));
    }
    return rate;
}

fn main(id: u32) {
    let cell = listed_cell(FIRST_ENTRY + id);
    let site = cell.site;
    let suction = layer_get(SUCTION, cell.entry);
    if suction != 0.0 {
        let address = pooled(site).own;
        f_rest_set(0u, address, f_rest_get(0u, address) - suction * f_SCALE);
    }
    let rate = bitcast<u32>(f32(move_rate(cell)));
    if rate > count_of(MOVE_RATE) {
        atomicMax(&counts[MOVE_RATE], rate);
    }
    let gas = layer_get(GAS_INFLOW, cell.entry);
    if has_bubbles && gas != 0.0 && labels[site.cell] != ATMOSPHERE {
        bubbles_add(mass_entry(labels[site.cell]), quantized(gas * (1.0 + layer_get(SURFACE_COMPRESSION, cell.entry))));
    }
    let after = layer_get(NEXT_FILL, cell.entry);
    if after == cell.fill {
        return;
    }
    book_volume(site.cell, cell.fill, after);
    fills[site.cell] = after;
    if counts_as_cut(cell.flags, after) != counts_as_cut(cell.flags, cell.fill) {
        atomicXor(&masks[cut_word(site.segment)], 1u << site.lane);
    }
    if is_deep(after) != is_deep(cell.fill) {
        atomicXor(&masks[depth_word(site.segment)], FIRST_CELL << site.lane);
        listing_set(CONVERSIONS, atomicAdd(&counts[FOUND_CONVERSIONS], 1u), cell.entry);
    }
}
