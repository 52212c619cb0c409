// Fixes the extents of the passes that follow, and halts the run if the lists or the pool are too small, or the host's forecast is wrong. One invocation.

// `first` follows the search of a new or restored state, and `step` comes in each step that may be an interface step.
#variant STAGE first step

#import common/counts
#import common/directions
#import free_surface/vof/kinds
#import free_surface/vof/schedule

// In steps. An interface step lasts a multiple of the shortest.
override shortest_interface_step: u32;
override longest_interface_step: u32;
override maintenance_steps: u32;
// The host has queued no interface step for the next chance, as it has forecast none.
override skips_next_chance: bool = false;
// The front's segments that need not lie beside its last ones, and all that there are.
override stray_segments: u32 = 0u;
override segment_count: u32;

fn count_new_lists() {
    var end = FIRST_ENTRY;
    for (var kind = 0u; kind < KINDS; kind++) {
        set_count(KIND_STARTS + kind, end);
        end += take_count(FOUND_ENTRIES + kind);
    }
    set_count(ENTRIES_NEEDED, end);
    set_count(LINKS_NEEDED, take_count(FOUND_LINKS));
    set_count(ROWS_NEEDED, take_count(FOUND_ROWS));
    set_count(FRONT_NEEDED, min($BLOCK * count_of(FOUND_FRONT) + stray_segments, segment_count));
    set_count(SEARCHES, count_of(SEARCHES) + 1u);
}

// The words of `schedule`. They are changed here and stored once: FXC drops the rest of a kernel that stores to one word
// before a branch and to its neighbours within.
struct Plan { interface_step: u32, since_advection: u32, to_maintenance: u32 }

fn stored_plan() -> Plan {
    return Plan(schedule[INTERFACE_STEP], schedule[SINCE_ADVECTION], schedule[TO_MAINTENANCE]);
}

// An interface step is as long as its fastest cell allows, but grows by at most the shortest at a time.
fn next_interface_step(plan: Plan) -> u32 {
    let rate = max(bitcast<f32>(take_count(ADVECTION_RATE)), 1.0 / f32(2u * longest_interface_step));
    let allowed = min(min(u32(1.0 / rate), longest_interface_step), plan.interface_step + shortest_interface_step);
    return max(min(allowed, plan.to_maintenance) / shortest_interface_step, 1u) * shortest_interface_step;
}

fn set_extents(plan: Plan, has_advected: u32) {
    let will_advect = u32(plan.since_advection + shortest_interface_step >= plan.interface_step);
    let entries = count_of(ENTRIES_NEEDED) - FIRST_ENTRY;
    set_count(HAS_ADVECTED, has_advected);
    set_count(HAS_WAITED, 1u - has_advected);
    set_count(FRONT_COUNT, take_count(FOUND_FRONT));
    set_count(NEW_SLOTS, take_count(FOUND_SLOTS));
    set_count(ACTIVATIONS, max(count_of(FRONT_COUNT), count_of(NEW_SLOTS)));
    set_count(CONVERSION_COUNT, take_count(FOUND_CONVERSIONS));
    set_count(NEW_ENTRIES, has_advected * entries);
    set_count(NEW_LINKS, has_advected * count_of(LINKS_NEEDED));
    set_count(NEW_ROWS, has_advected * count_of(ROWS_NEEDED));
    set_count(SHALLOW_AT_SURFACE, first_of(FLYING) - first_of(CUT_SHALLOW));
    set_count(DEEP_ENTRIES, first_of(CUT_SHALLOW) - FIRST_ENTRY);
    set_count(WILL_ADVECT, will_advect);
    set_count(ADVECTING_ROWS, will_advect * count_of(ROWS_NEEDED));
    set_count(ADVECTING_DEEP, will_advect * count_of(DEEP_ENTRIES));
    set_count(ADVECTING_AT_SURFACE, will_advect * count_of(SHALLOW_AT_SURFACE));
    set_count(ADVECTING_SHALLOW, will_advect * (first_of(RECEIVER) - first_of(CUT_SHALLOW)));
    set_count(ADVECTING_ENTRIES, will_advect * entries);
}

fn main(id: u32) {
#if STAGE == first
    count_new_lists();
    set_extents(stored_plan(), 1u);
#else
    set_count(CHECKED_STEP, count_of(CHECKED_STEP) + shortest_interface_step);
    if is_improved {
        var plan = stored_plan();
        plan.since_advection += shortest_interface_step;
        plan.to_maintenance = select(plan.to_maintenance - shortest_interface_step, maintenance_steps, plan.to_maintenance <= shortest_interface_step);
        if count_of(WILL_ADVECT) != 0u {
            count_new_lists();
            schedule[LAST_INTERFACE_STEP] = plan.interface_step;
            plan = Plan(next_interface_step(plan), 0u, plan.to_maintenance);
        }
        set_extents(plan, count_of(WILL_ADVECT));
        schedule[INTERFACE_STEP] = plan.interface_step;
        schedule[SINCE_ADVECTION] = plan.since_advection;
        schedule[TO_MAINTENANCE] = plan.to_maintenance;
    }
#endif
    var fits = count_of(TAKEN_COUNT) <= count_of(VACANT_COUNT) && !(skips_next_chance && count_of(WILL_ADVECT) != 0u);
    for (var list = ENTRIES_NEEDED; list <= FRONT_NEEDED; list++) {
        fits = fits && count_of(list) <= count_of(list + CAPACITY);
    }
    if !fits {
        for (var extent = 0u; extent < EXTENTS; extent++) {
            set_count(HALTED_EXTENTS + extent, take_count(extent));
        }
    }
}
