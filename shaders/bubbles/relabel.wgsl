// Moves each cell's gas, at the density that it had, into its new bubble. Merging adds masses, and the pieces of a
// split keep their parent's density. Over every cell.

#import bubbles/forest
#import bubbles/table
#import common/wide NAME=next_bubbles

fn main(id: u32) {
    if !is_own(dense_site(id).at) || !holds_gas(id) {
        return;
    }
    let label = label_of_bubble(id);
    if label != ATMOSPHERE {
        let volume = gas_quanta(dense_site(id).at, fills[id]);
        next_bubbles_add(volume_entry(label), volume);
        next_bubbles_add(mass_entry(label), volume + quantized(real(volume) / QUANTA * excess_density(id)));
    }
    labels[id] = label;
}
