// The segments that a pass packs or unpacks. Several passes share one parcel, so that the host waits once for all of them.

var<storage, read> parcel_list: array<u32>;

// The first element of this pass in the parcel.
fn parcel_start() -> u32 {
    return parcel_list[0];
}

// Twice the segment, plus 1 if it travels up the axis.
fn parcel_entry(number: u32) -> u32 {
    return parcel_list[1u + number];
}
