// Keeps the gauges of phase_field/gauge up to date.
//
// In each step, `weigh` sums p* over the bubbles, and `settle` turns the sums into gauges, one invocation to a label.
// After the bubbles have been found anew, `reweigh` sums over those, and `relabel` moves the cells to them. All but
// `settle` go over every slot of the pool.

#variant STAGE weigh settle reweigh relabel

#import bubbles/forest
#import common/wide NAME=next_bubbles
#import phase_field/flow_lattice
#import phase_field/gauge
#export LONGEST_DESCENT

// False for the first labels of a state, which has no gauges yet.
override had_gauges: bool;

// The farthest that a cell looks for its gas, and the least fall of phi that it follows. A profile of the default width
// is that flat 8 cells from its middle, which is more than an interface moves between two labellings.
const LONGEST_DESCENT = 32u;
const LEAST_FALL: real = 2e-4;

fn arrived_pressure(here: Pooled) -> real {
    return g_moments(g_incoming(tails_of(here))).zeroth;
}

// The new label of the gas that lies down the steepest slope of phi.
fn label_downhill(start: u32) -> u32 {
    var cell = start;
    for (var taken = 0u; taken < LONGEST_DESCENT && !holds_gas(cell); taken++) {
        let site = dense_site(cell);
        var lowest = fills[cell] - LEAST_FALL;
        @unroll for (var face = 1u; face < $FACES; face++) {
            let other = cell_of(neighbour(site, DIRECTION[face]));
            let is_lower = fills[other] < lowest && has(flags_of(other), WET);
            lowest = select(lowest, fills[other], is_lower);
            cell = select(cell, other, is_lower);
        }
        if cell == site.cell {
            break;
        }
    }
    if !holds_gas(cell) {
        return NO_GAS;
    }
    // The halo has its new labels already.
    if !is_own(dense_site(cell).at) {
        return labels[cell];
    }
    return label_of_bubble(cell);
}

// Gas that changes its bubble takes on that bubble's pressure: the atmosphere's, or the mean of what its parts had.
fn shift_to(label: u32, old_gauge: real) -> real {
    var shift = -old_gauge;
    if label != ATMOSPHERE {
        let gauge = next_bubbles_value(pressure_entry(label)) / max(bubbles_value(weight_entry(label)), 1.0);
        shift += 2.0 * gauge - mean_pressure(label);
    }
    return shift;
}

fn main(id: u32) {
#if STAGE == settle
    gauges[id] = mean_pressure(id);
    @unroll for (var word = 0u; word < 4u; word++) {
        atomicStore(&bubbles[BUBBLE_WORDS * id + word], 0u);
        atomicStore(&next_bubbles[BUBBLE_WORDS * id + word], 0u);
    }
#else
    if is_vacant(id) {
        return;
    }
    let here = slot_site(id);
    let cell = here.site.cell;
    if !is_own(here.site.at) || !has(flags_of(cell), WET) {
        return;
    }
#if STAGE == relabel
    let label = label_downhill(cell);
    if had_gauges && label != NO_GAS && labels[cell] != NO_GAS && (label | labels[cell]) != ATMOSPHERE {
        g_add_pressure(here, shift_to(label, gauges[labels[cell]]) * gas_weight(fills[cell]));
    }
    labels[cell] = label;
#else
#if STAGE == weigh
    let label = labels[cell];
#else
    let label = label_downhill(cell);
#endif
    if label != ATMOSPHERE && label != NO_GAS {
        let weight = gas_weight(fills[cell]);
        let pressure = arrived_pressure(here);
        bubbles_add(weight_entry(label), quantized(weight));
        bubbles_add(pressure_entry(label), quantized(weight * pressure));
#if STAGE == reweigh
        next_bubbles_add(pressure_entry(label), quantized(weight * gauge_of(cell, pressure)));
#endif
    }
#endif
#endif
}
