// Divides the excess mass of converted cells, and gives new interface cells their state. Over the band.

#import common/listed
#import free_surface/linkwise/cells
#import bubbles/table

// As in the published code, mass with no neighbour to take it is lost.
fn divide_excess_mass(here: Pooled, flags: u32) {
    var recipients: real = 0.0;
    for (var i = 1u; i < $BLOCK; i++) {
        recipients += zero_unless(is_interface(neighbour_flags(here.site, i)), 1.0);
    }
    let surplus = surface_get(NEXT_FILL, here.own) - zero_unless(has(flags, FULL), 1.0);
    let mass = surplus * (1.0 + surface_get(DENSITY, here.own));
    surface_set(EXCESS_MASS, here.own, mass / max(recipients, 1.0));
}

// A fresh cell takes the mean state of its wet neighbours. An opened one takes its bubble from the cell that left.
fn inherit(here: Pooled, flags: u32) {
    var compression: real = 0.0;
    var velocity = vec3r();
    var donors: real = 0.0;
    var label = ATMOSPHERE;
    for (var i = 1u; i < $BLOCK; i++) {
        let c = direction(i);
        let other = neighbour_flags(here.site, i);
        let donates = has(flags, FRESH) && (other & (WET | FRESH)) == WET;
        if donates {
            let address = neighbour_address(here, c);
            compression += surface_get(DENSITY, address);
            velocity += surface_vector(VELOCITY, address) * vec3r(mirror_signs(here.site, c));
            donors += 1.0;
        }
        if has_bubbles && is_converted(other) && !has(other, FULL) {
            label = labels[cell_at(here.site, c)];
        }
    }
    if has(flags, FRESH) {
        surface_set(DENSITY, here.own, compression / donors);
        surface_set_vector(VELOCITY, here.own, velocity / donors);
    } else if has_bubbles {
        labels[here.site.cell] = label;
    }
}

fn main(id: u32) {
    let site = listed_site(id);
    if !is_own(site.at) {
        return;
    }
    let flags = flags_of(site.cell);
    if !has(flags, MARKS) {
        return;
    }
    let here = pooled(site);
    if is_converted(flags) {
        divide_excess_mass(here, flags);
    }
    if has(flags, FRESH | OPENED) {
        inherit(here, flags);
    }
}
