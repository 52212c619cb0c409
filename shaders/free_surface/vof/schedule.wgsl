// The surface has a time step of its own, the interface step, which follows its speed.
//
// The host queues the passes of an interface step every few steps, and free_surface/check_capacity decides whether they
// run. If not, they have the extent 0. While the interface step keeps its length, the host leaves out those that will not run.

#import common/numbers
#export INTERFACE_STEP SINCE_ADVECTION TO_MAINTENANCE LAST_INTERFACE_STEP SCHEDULE_WORDS

var<storage, read_write> schedule: array<u32>;
// The steps from the last advection to the next.
const INTERFACE_STEP = 0u;
// At the last check: the steps since the last advection, and those to the next maintenance step, which always has one.
const SINCE_ADVECTION = 1u;
const TO_MAINTENANCE = 2u;
const LAST_INTERFACE_STEP = 3u;
const SCHEDULE_WORDS = 4u;

// The time that the advection covers.
fn interface_dt() -> real {
    return real(schedule[INTERFACE_STEP]);
}

// The condition at the surface is held during an interface step, so it is that of so many steps ahead. At the middle, a wave neither
// grows nor decays. The rest makes sure of the first, and takes 1% of a wave of 60 cells in twenty periods at most.
fn lead() -> real {
    return 0.5 * interface_dt() + 0.03;
}
