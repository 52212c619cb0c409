// Fixes the extents of the passes that follow, and halts the run if the lists or the pool lack room. One invocation.

// `first` follows the search of a new or restored state, and `step` comes in each step that offers a move.
#variant STAGE first step

#import common/counts
#import free_surface/surface
#import free_surface/geometric/kinds
#import free_surface/geometric/schedule

// The steps between two offers of a move, the most that one move stands for, and those between two upkeeps.
override offer_steps: u32;
override longest_move: u32;
override upkeep_steps: u32;

fn count_new_lists() {
    var end = FIRST_ENTRY;
    for (var kind = 0u; kind < KINDS; kind++) {
        set_count(KIND_STARTS + kind, end);
        end += take_count(FOUND_ENTRIES + kind);
    }
    set_count(ENTRIES_NEEDED, end);
    set_count(LINKS_NEEDED, take_count(FOUND_LINKS));
    set_count(ROWS_NEEDED, take_count(FOUND_ROWS));
}

// The words of `schedule`. They are changed here and stored once: FXC drops the rest of a kernel that stores to one word
// before a branch and to its neighbours within.
struct Plan { move_steps: u32, since_move: u32, to_upkeep: u32 }

fn stored_plan() -> Plan {
    return Plan(schedule[MOVE_STEPS], schedule[SINCE_MOVE], schedule[TO_UPKEEP]);
}

// A move is as long as its fastest cell allows, but at most one offer longer than the one before.
fn next_move_steps(plan: Plan) -> u32 {
    let rate = max(bitcast<f32>(take_count(MOVE_RATE)), 1.0 / f32(2u * longest_move));
    let allowed = min(min(u32(1.0 / rate), longest_move), plan.move_steps + offer_steps);
    return max(min(allowed, plan.to_upkeep) / offer_steps, 1u) * offer_steps;
}

fn set_extents(plan: Plan, has_moved: u32) {
    let will_move = u32(plan.since_move + offer_steps >= plan.move_steps);
    let entries = count_of(ENTRIES_NEEDED) - FIRST_ENTRY;
    set_count(HAS_MOVED, has_moved);
    set_count(HAS_STAYED, 1u - has_moved);
    set_count(FRONT_COUNT, take_count(FOUND_FRONT));
    set_count(CONVERSION_COUNT, take_count(FOUND_CONVERSIONS));
    set_count(NEW_ENTRIES, has_moved * entries);
    set_count(NEW_LINKS, has_moved * count_of(LINKS_NEEDED));
    set_count(NEW_ROWS, has_moved * count_of(ROWS_NEEDED));
    set_count(SHALLOW_AT_SURFACE, first_of(FLYING) - first_of(CUT_SHALLOW));
    set_count(WILL_MOVE, will_move);
    set_count(MOVING_ROWS, will_move * count_of(ROWS_NEEDED));
    set_count(MOVING_DEEP, will_move * (first_of(CUT_SHALLOW) - FIRST_ENTRY));
    set_count(MOVING_AT_SURFACE, will_move * count_of(SHALLOW_AT_SURFACE));
    set_count(MOVING_SHALLOW, will_move * (first_of(RECEIVER) - first_of(CUT_SHALLOW)));
    set_count(MOVING_ENTRIES, will_move * entries);
}

fn main(id: u32) {
#if STAGE == first
    count_new_lists();
    set_extents(stored_plan(), 1u);
#else
    set_count(CHECKED_STEP, count_of(CHECKED_STEP) + offer_steps);
    if geometric {
        var plan = stored_plan();
        plan.since_move += offer_steps;
        plan.to_upkeep = select(plan.to_upkeep - offer_steps, upkeep_steps, plan.to_upkeep <= offer_steps);
        if count_of(WILL_MOVE) != 0u {
            count_new_lists();
            plan = Plan(next_move_steps(plan), 0u, plan.to_upkeep);
        }
        set_extents(plan, count_of(WILL_MOVE));
        schedule[MOVE_STEPS] = plan.move_steps;
        schedule[SINCE_MOVE] = plan.since_move;
        schedule[TO_UPKEEP] = plan.to_upkeep;
    }
#endif
    var fits = count_of(TAKEN_COUNT) <= count_of(VACANT_COUNT);
    for (var list = ENTRIES_NEEDED; list <= ROWS_NEEDED; list++) {
        fits = fits && count_of(list) <= count_of(list + ROOM);
    }
    if !fits {
        for (var extent = 0u; extent < EXTENTS; extent++) {
            set_count(HELD + extent, take_count(extent));
        }
    }
}
