// The part of the pool that a collision covers. A rank with a halo does its rim first, so that what leaves the rim can
// travel while it does the interior.
#import common/layers
#import common/pool

override sweeps_rim: bool;
// At either end of the own layers.
override rim_layers: u32;

// The slot for 16 invocations. Those of the rim go over all its segments, and may get slot 0.
fn swept_slot(group: u32) -> u32 {
    var slot = group;
    if has_halo && sweeps_rim {
        let layer = group / layer_segments();
        let skipped = select(0u, own_layers - min(2u * rim_layers, own_layers), layer >= rim_layers);
        slot = slot_of(own_segment(layer + skipped, group - layer * layer_segments()));
    }
    return slot;
}

fn is_swept(site: Site) -> bool {
    return !has_halo || sweeps_rim || (own_place(site.at) >= rim_layers && own_place(site.at) + rim_layers < own_layers);
}
