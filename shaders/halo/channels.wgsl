// Carries some channels of a buffer: by address in the pool, or for `entry_reals` by entry.
#variant STAGE entry_reals velocities surface vectors mixture
#import common/numbers
#import common/pool
#import halo/parcels ELEMENT=real NAME=parcel_reals
#if STAGE == entry_reals|velocities
#import free_surface/vof/interface_list
#endif
#if STAGE == surface
#import free_surface/linkwise/cells
#endif
#if STAGE == vectors
#import free_surface/curvature/vectors
#endif

#if STAGE == mixture
#import phase_field/fields

override first_channel: u32;
#endif

#if STAGE == entry_reals
#export MOTION OUTFLOWS CURVATURES SHAPE
// What the passes read of a neighbour's entry.
const MOTION = 0u;
const OUTFLOWS = 1u;
const CURVATURES = 2u;
const SHAPE = 3u;
override carried_part: u32;
#endif

fn main(id: u32) {
    var index = pooled(parcel_site(id)).own;
#if STAGE == entry_reals
    index = entries[index];
    let is_there = index != UNLISTED;
    let first = vec4u(VELOCITY, TRANSFERS, CURVATURE, FILL)[carried_part];
#else
    let is_there = index >= 16u;
#if STAGE == mixture
    let first = first_channel;
#else
    let first = 0u;
#endif
#endif
    for (var number = 0u; number < parcel_values; number++) {
        if !unpacks {
            pack(id, number, ${STAGE}_get(first + number, index));
        } else if is_there {
            ${STAGE}_set(first + number, index, unpacked(id, number));
        }
    }
}
