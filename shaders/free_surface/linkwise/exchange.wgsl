// For each interface cell: the populations that come from the gas, the new fill level, and the wish to convert
// (Koerner et al. 2005). Over the front, before the collision.
//
// Over each link, a cell's mass gains (incoming - outgoing), times the mean fill level of the two ends if both are
// interface cells. The gas sends f_eq(c) + f_eq(-c) - outgoing, at its own density and the cell's velocity.

#define FLAGS shared
#import common/mass_budget
#import common/listed
#import common/gravity
#import free_surface/populations
#import free_surface/linkwise/interface_class
#import common/walls
#import bubbles/table

// A cell converts only this far beyond empty or full, so that it does not flicker.
const OVERSHOOT: real = 0.01;

// Anti-bounce-back: the population that gas would have sent, had it the density 1 + compression.
fn from_gas(i: u32, outgoing: real, compression: real, u: vec3r) -> real {
    let along = dot(vec3r(f_velocity(i)), u);
    return 2.0 * f_weight(i) * (compression + (1.0 + compression) * (4.5 * along * along - 1.5 * dot(u, u))) - outgoing;
}

// The mass that crosses a link between two interface cells with this mean fill level.
fn shared_flux(i: u32, incoming: real, outgoing: real, fill: real, own_class: u32, other_class: u32) -> real {
    let one_way = select(-(outgoing + f_weight(i)), incoming + f_weight(i), own_class > other_class);
    return select(fill * one_way, fill * (incoming - outgoing), own_class == other_class);
}

fn wish(flags: u32, near: Surroundings, fill: real) -> u32 {
    var mark = 0u;
    if fill < -OVERSHOOT {
        mark = TO_GAS;
    } else if fill > 1.0 + OVERSHOOT {
        mark = TO_LIQUID;
    } else if !has(near.bits, FULL) && (fill < NEARLY_EMPTY || !near.has_interface) {
        mark = TO_GAS;
    } else if !near.has_gas && (fill > 1.0 - NEARLY_EMPTY || !near.has_interface) {
        mark = TO_LIQUID;
    }
    return mark & ~(select(0u, TO_GAS, has(flags, NEAR_INLET)) | select(0u, TO_LIQUID, has(flags, NEAR_OUTLET)));
}

fn main(id: u32) {
    let site = listed_site(id);
    if !is_own(site.at) {
        return;
    }
    let flags = flags_of(site.cell);
    if !is_interface(flags) {
        if has(flags, MARKS) {
            set_flags(site.cell, flags & ~(MARKS | INTERFACE_CLASS));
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
    let u = (before.first + 0.5 * gravity()) * (1.0 / (1.0 + before.zeroth));
    var gas = gas_compression(site);
    var mass_change: real = 0.0;
    if surface_tension != 0.0 {
        gas += laplace_compression(curvature_at(here.own));
    }

    var density_change: real = 0.0;
    var from_outlet: real = 0.0;
    var arrived: array<real, $LINKS>;
    @unroll for (var i = 1u; i < $LINKS; i++) {
        let other = others[i];
        let open = !has(other, WET | SOLID);
        let compression = zero_unless(!has(other, OUTLET), gas);
        let incoming = select(f_mine(f_link(tails, i), i), from_gas(i, sent[i], compression, u), open);
        arrived[i] = incoming;
        let gain = incoming - sent[i];
        let shared_gain = shared_flux(i, incoming, sent[i], 0.5 * (fill + around[i]), flags & INTERFACE_CLASS, other & INTERFACE_CLASS);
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
        mass_budget_add(OUTFLOW, leaving);
        next -= real(leaving) / (QUANTA * density);
    }
    surface_set(NEXT_FILL, here.own, next);
    set_flags(site.cell, (flags & ~MARKS) | wish(flags, near, next));
}
