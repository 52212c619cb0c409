// Adds to the mass budget the liquid that the inlets have brought to this step's collision, and sets what they bring to the next. Over the
// records of the openings, before the pass over the wall links.

#import openings/records
#import common/mass_budget

// True for the pass before the first step, which has nothing to add.
override is_start: bool;

fn book(record: Record) {
    let area = ring_volume(record.site.at) * widening(record.site.at, vec3i(record.outward));
    let inflow = -area * dot(record.outward, vector_in_walls(record.first));
    let liquid = quantized(inflow * walls[record.first + SHARE]);
    mass_budget_add(INFLOW, liquid);
#if MODEL != phase_field
    // The lattice takes all that passes as liquid, or nothing. The next interface step makes up the difference.
    mass_budget_add(PENDING, liquid - select(0, quantized(inflow), collides(flags_of(record.site.cell))));
#endif
}

fn main(id: u32) {
    if is_unused(id) {
        return;
    }
    let record = nth_record(id);
    if !is_start {
        walls[record.first + CLOCK] = real((u32(walls[record.first + CLOCK]) + 1u) % (KNOT_STEPS * RING_KNOTS));
    }
    let port = port_of(record.wall);
    if port >= VENT {
        return;
    }
    if !is_start {
        book(record);
    }
    // In whole quanta, so that the budget is exact.
    let velocity = floor(imposed_on(record) * QUANTA + 0.5) * (1.0 / QUANTA);
    @unroll for (var axis = 0u; axis < 3u; axis++) {
        walls[record.first + axis] = velocity[axis];
    }
    let draws_off = dot(record.outward, velocity) > 0.0;
    let own = clamp(fills[record.site.cell], 0.0, 1.0);
    walls[record.first + SHARE] = select(zero_unless(port == LIQUID_INLET, 1.0), own, draws_off);
}
