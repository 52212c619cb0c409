// When the surface moves. It has a time step of its own, which follows its speed.
//
// The host offers a move in every few steps, and free_surface/check_room decides which offers are taken. The passes of
// the others have the extent 0.

#import common/numbers
#export MOVE_STEPS SINCE_MOVE TO_UPKEEP SCHEDULE_WORDS

var<storage, read_write> schedule: array<u32>;
// The steps from the last move to the next.
const MOVE_STEPS = 0u;
// At the last offer: the steps since the last move, and those to the next upkeep, which always comes with a move.
const SINCE_MOVE = 1u;
const TO_UPKEEP = 2u;
const SCHEDULE_WORDS = 3u;

// The time that the move stands for.
fn move_time() -> real {
    return real(schedule[MOVE_STEPS]);
}
