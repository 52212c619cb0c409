// Takes over a checkpoint of version 1 from a box full of liquid. Its lattice left out the hydrostatic pressure
// left_out + g.x. Over every slot of the pool.

#import phase_field/fluids
#import phase_field/flow_lattice

override left_out: real;

var<storage, read> fills: array<real>;

fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    let here = slot_site(id);
    if is_own(here.site.at) && has(flags_of(here.site.cell), WET) {
        let held = g_moments(g_incoming(tails_of(here))).zeroth;
        let hydrostatic = left_out + dot(gravity(), vec3r(here.site.at) + 0.5);
        g_add_pressure(here, (density_of(fills[here.site.cell]) - 1.0) * held + 3.0 * hydrostatic);
    }
}
