// phi as the sum of the populations that have streamed in. Over every slot of the pool.

#import phase_field/fields
#import phase_field/phase_lattice

var<storage, read_write> fills: array<real>;

fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    var here = slot_site(id);
    here.site.is_whole = usually(has(flags_of(here.site.cell), WET));
    if is_own(here.site.at) && (here.site.is_whole || has(flags_of(here.site.cell), WET)) {
        let phi = real(total_of(here.site.at, h_incoming(tails_of(here)))) * (1.0 / WHOLE);
        if phi != fills[here.site.cell] {
            if phi == 0.0 {
                mixture_set_vector(ROOT_GRADIENT, id, vec3r());
            }
            fills[here.site.cell] = phi;
        }
    }
}
