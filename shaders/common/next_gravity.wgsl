// Takes this step's gravity from the schedule that the host wrote for the batch. One invocation.

#import common/numbers

// Three components, then the number of steps taken from the schedule.
var<storage, read_write> gravity_now: array<real>;
var<storage, read> gravity_schedule: array<real>;

fn main(id: u32) {
    let taken = gravity_now[3];
    for (var axis = 0u; axis < 3u; axis++) {
        gravity_now[axis] = gravity_schedule[3u * u32(taken) + axis];
    }
    gravity_now[3] = taken + 1.0;
}
