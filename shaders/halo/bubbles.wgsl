// Packs the label that bubbles/number has given to the gas in each cell. halo/array unpacks it.
#import bubbles/forest
#import halo/parcels ELEMENT=u32 NAME=parcel_words

fn main(id: u32) {
    let site = parcel_site(id);
    var label = 0u;
    if has(gas_word(site.segment), 1u << site.lane) {
        label = label_of_bubble(index_of_site(site));
    }
    pack(id, 0u, label);
}
