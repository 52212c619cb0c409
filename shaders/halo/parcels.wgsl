// For passes that pack values of own segments for another rank, or unpack them into the halo. Over a list of segments.
//
// Arguments: the ELEMENT that is carried, and the NAME of the buffer for it.
#import common/layers
#import halo/parcel_list

override unpacks: bool;
// For each cell.
override parcel_values: u32;

var<storage, read_write> $NAME: array<$ELEMENT>;

fn parcel_site(id: u32) -> Site {
    return site_in(parcel_entry(id >> 4u) >> 1u, id & 15u);
}

// -1 or 1.
fn heading(id: u32) -> i32 {
    return 2 * i32(parcel_entry(id >> 4u) & 1u) - 1;
}

fn pack(id: u32, number: u32, value: $ELEMENT) {
    $NAME[parcel_start() + ((id >> 4u) * parcel_values + number) * 16u + (id & 15u)] = value;
}

fn unpacked(id: u32, number: u32) -> $ELEMENT {
    return $NAME[parcel_start() + ((id >> 4u) * parcel_values + number) * 16u + (id & 15u)];
}
