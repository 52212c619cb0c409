// For each interface cell: the populations that come from the gas, the new fill level, and the wish to convert
// (Koerner et al. 2005). Over the front, before the collision.

#define FLAGS shared
#import common/ledger
#import common/listed
#import common/gravity
#import free_surface/populations
#import free_surface/gas_pressure
#import free_surface/rank

override conserve_mass: bool;

const OVERSHOOT: real = 0.01;
// Spray with no liquid cell cannot move on, so gravity would speed it up without end. It dissolves at this speed.
const FASTEST_SPRAY: real = 0.25;

// Anti-bounce-back: the population that gas would have sent, had it the density 1 + excess.
fn from_gas(i: u32, outgoing: real, excess: real, u: vec3r) -> real {
    let along = dot(vec3r(f_velocity(i)), u);
    return 2.0 * f_weight(i) * (excess + (1.0 + excess) * (4.5 * along * along - 1.5 * dot(u, u))) - outgoing;
}

// The mass that crosses a link between two interface cells with this mean fill level.
//
// Links along a flat surface carry only 2/3 of the flow in its layer of cells. The rest takes the diagonals, which
// count in full towards the liquid and not at all towards the gas. The consistent weight makes up for that.
fn shared_flux(i: u32, incoming: real, outgoing: real, fill: real, rank: u32, other_rank: u32) -> real {
    let one_way = select(-(outgoing + f_weight(i)), incoming + f_weight(i), rank > other_rank);
    let weight = select(fill, 1.5 * fill - 0.25, consistent_flux && rank == ORDINARY);
    return select(fill * one_way, weight * (incoming - outgoing), rank == other_rank);
}

fn wish(flags: u32, near: Surroundings, fill: real, u: vec3r) -> u32 {
    let too_fast = conserve_mass && dot(u, u) > FASTEST_SPRAY * FASTEST_SPRAY;
    var mark = 0u;
    if fill < -OVERSHOOT {
        mark = TO_GAS;
    } else if fill > 1.0 + OVERSHOOT {
        mark = TO_LIQUID;
    } else if !has(near.bits, FULL) && (fill < NEARLY_EMPTY || !near.has_interface || too_fast) {
        mark = TO_GAS;
    } else if !near.has_gas && (fill > 1.0 - NEARLY_EMPTY || !near.has_interface || conserve_mass) {
        // No pressure acts on a void that holds no gas cell, so it would stay for ever. Its lack of mass moves on.
        mark = TO_LIQUID;
    }
    return mark & ~(select(0u, TO_GAS, has(flags, NEAR_INLET)) | select(0u, TO_LIQUID, has(flags, NEAR_OUTLET)));
}

fn main(id: u32) {
    let site = listed_site(id);
    let flags = flags_of(site.cell);
    if !is_interface(flags) {
        if has(flags, MARKS) {
            set_flags(site.cell, flags & ~(MARKS | RANK));
        }
        return;
    }
    let here = pooled(site);
    let tails = tails_of(here);
    let sent = f_sent(tails);
    let others = block_of_flags(site);
    var around: array<real, $LINKS>;
    @unroll for (var i = 0u; i < $LINKS; i++) {
        around[i] = fill_at(site, DIRECTION[i]);
    }
    let near = surroundings_of(others);
    let fill = around[0];
    let before = f_moments(sent);
    // The collision has left the momentum half a force ahead. The published code adds another half.
    let u = (before.first + select(0.5, real(-0.5), subcell_pressure) * gravity()) * (1.0 / (1.0 + before.zeroth));
    let gas = gas_side(here, others, around, u);

    var density_change: real = 0.0;
    var mass_change = gas.levelling;
    var from_outlet: real = 0.0;
    var arrived: array<real, $LINKS>;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        let c = f_velocity(i);
        let other = others[i];
        let open = !has(other, WET | SOLID);
        let excess = zero_unless(!has(other, OUTLET), gas.excess + dot(vec3r(c), gas.per_link));
        let incoming = select(f_mine(f_link(tails, i), i), from_gas(i, sent[i], excess, u), open);
        arrived[i] = incoming;
        let gain = incoming - sent[i];
        let shared_gain = shared_flux(i, incoming, sent[i], 0.5 * (fill + around[i]), flags & RANK, other & RANK);
        density_change += gain;
        // A wall gives back what it gets, and an inlet more.
        mass_change += select(zero_unless(!open, gain), shared_gain, is_interface(other));
        from_outlet += zero_unless(has(other, OUTLET), gain);
    }
    // A GPU could not overlap reads that lay between these writes.
    @unroll for (var i = 1u; i < $LINKS; i++) {
        f_set_mine(f_link(tails, i), i, arrived[i]);
    }

    let density = 1.0 + before.zeroth + density_change;
    var next = fill + (mass_change - fill * density_change) / density;
    if has(flags, NEAR_OUTLET) {
        let leaving = quantized(max(max(-from_outlet, 0.0) * clamp(fill, 0.0, 1.0), (next - 1.0) * density));
        ledger_add(OUTFLOW, leaving);
        next -= real(leaving) / (QUANTA * density);
    }
    surface_set(NEXT_FILL, here.own, next);
    set_flags(site.cell, (flags & ~MARKS) | wish(flags, near, next, u));
}
