// Lets gas in between the liquid and a wall that would have to pull on it (Batty, Bertails and Bridson 2007). Over the deep
// cells at a contact line, before each step.
//
// Where the pressure on the wall falls below the least that the liquid bears, the links return their populations as from a wall that
// moves into the cell, just fast enough to restore that pressure. What they bring, the fill level loses. The cell then drops its stress in
// the collision, or the liquid would cling by a strain within the cell, which a low viscosity never undoes.

#define FLAGS shared
#define SITES scattered
#import bodies/body_sums
#import free_surface/populations
#import free_surface/vof/interface_list
#import walls/motion

// Viscosity alone makes a suction of about this times nu u, half a cell from the tip of a receding wedge of 30 degrees (Moffatt 1964).
const VISCOUS_SUCTION: real = 22.0;

// 3 p of that least pressure. A gap costs the work of adhesion, and the wall may lie two cells above the surface.
fn least_compression(cell: Listed, wall: u32, slip: vec3r) -> real {
    let of_gas = entry_reals_get(GAP_COMPRESSION, cell.entry);
    let adhesion = surface_tension * (1.0 + wall_value(wall, WALL_COSINE) + wall_value(wall, WALL_HYSTERESIS));
    return of_gas - 3.0 * (adhesion + 2.0 * length(gravity())) - VISCOUS_SUCTION * (relaxation_time - 0.5) * length(slip);
}

fn main(id: u32) {
    if id >= atomicLoad(&at_wall_count[0]) {
        return;
    }
    let cell = listed_cell(entry_words_get(AT_WALL, id));
    let solids = entry_words_get(SOLID_CELLS, cell.entry);
    let nearest = direction(countTrailingZeros(solids));
    let wall = wall_of(flags_at(cell.site, nearest));
    let motion = solid_velocity(cell.site, nearest);
    if length(motion) < wall_value(wall, WALL_CLINGING) {
        return;
    }
    let tails = tails_of(pooled(cell.site));
    let sent = f_sent(tails);
    let m = f_moments(sent);
    let u = (m.first - 0.5 * gravity()) / (1.0 + m.zeroth);
    let least = least_compression(cell, wall, u - motion);
    var facing = vec3r();
    @unroll for (var i = 1u; i < $LINKS; i++) {
        facing += zero_unless(has(solids, 1u << i), 6.0 * f_weight(i)) * vec3r(DIRECTION[i]);
    }
    var pull: real = 0.0;
    var stiffness: real = 0.0;
    var shares: array<real, $LINKS>;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        if has(solids, 1u << i) {
            let across = max(dot(unit(facing), vec3r(DIRECTION[i])), 0.0);
            let borne = 2.0 * f_weight(i) * (least + (1.0 + least) * convected(DIRECTION[i], u));
            shares[i] = 6.0 * f_weight(i) * across;
            pull += across * (borne - sent[i] - f_mine(f_link(tails, i), i));
            stiffness += across * shares[i];
        }
    }
    // Kutta's condition at a sharp edge, less the energy that the suction can take.
    let arriving = entry_reals_get(EDGE_SPEED, cell.entry);
    let thrown = sqrt(max(arriving * arriving - (entry_reals_get(GAP_COMPRESSION, cell.entry) - least) * (2.0 / 3.0), 0.0));
    let speed = max(pull / max(stiffness, TINY), thrown);
    set_flags(cell.site.cell, (flags_of(cell.site.cell) & ~LEAVES_WALL) | select(0u, LEAVES_WALL, speed > 0.0));
    var brought: real = 0.0;
    if speed > 0.0 {
        var push = vec3r();
        @unroll for (var i = 1u; i < $LINKS; i++) {
            if shares[i] > 0.0 {
                let added = shares[i] * speed;
                f_set_mine(f_link(tails, i), i, f_mine(f_link(tails, i), i) + added);
                brought += added;
                push += added * vec3r(DIRECTION[i]);
            }
        }
        add_defect(cell.entry, -brought);
        if wall - 1u < body_count {
            add_load(id, wall, IMPULSE, cell.site, push + brought * u, vec3r());
        }
    }
    entry_reals_set(GAP_FLOW, cell.entry, brought);
}
