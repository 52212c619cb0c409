// Takes over a state of the link-wise scheme, as checkpoints of version 1 hold it. Over every slot of the pool.

#import common/mass_budget
#import free_surface/populations
#import free_surface/vof/cells
#import bubbles/table

fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    let here = slot_site(id);
    if has(flags_of(here.site.cell), WET) && is_own(here.site.at) {
        let m = f_moments(f_sent(tails_of(here)));
        velocities_set_vector(0u, id, (m.first - 0.5 * gravity()) / (1.0 + m.zeroth));
        let before = fills[here.site.cell];
        let fill = clamp(before, 0.0, 1.0);
        mass_budget_add(REMOVED, quantized(before * (1.0 + m.zeroth) - (fill + zero_unless(is_deep(fill), m.zeroth))));
        update_bubble_volume(here.site, before, fill);
        fills[here.site.cell] = fill;
    }
}
