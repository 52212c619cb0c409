// Turns back what the cells have sent into walls and mirrors, which lie half a link away. Over the wall links.

#import phase_field/flow_lattice
#import phase_field/phase_lattice

// False only at the start. Later, phase_field/outlet has set what comes back from an outlet.
override outlets_are_open: bool;

fn main(id: u32) {
    if is_padding(id) {
        return;
    }
    let link = wall_link(id);
    if link.meets != AT_OUTLET || !outlets_are_open {
        g_reflect(link);
    }
    if $PHASE_LINKS != 15 || order_of(link.sent) != 2 {
        h_reflect(link);
    }
}
