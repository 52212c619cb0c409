// Contact lines with an advancing and a receding angle.
//
// Each cell at such a line remembers where it was: its anchor. The cosine of the angle falls by the way that the line has gone
// beyond that, in cells, which holds it back. At either angle, the line drags its anchor along.

#import walls/contact
#import free_surface/surface

// By address in the pool. It is NONE in a cell that has just come to the surface.
#channels line_anchors $REAL 1

// How far the liquid reaches along the wall within the cell's block.
fn wetted_length(site: Site) -> real {
    var sum = vec2<real>();
    for (var entry = 0u; entry < $BLOCK; entry++) {
        let cell = cell_at(site, direction(entry));
        if (flags_of(cell) & (NEAR_WALL | SOLID | OUTLET)) == NEAR_WALL {
            sum += vec2<real>(fills[cell], 1.0);
        }
    }
    return 3.0 * sum.x / max(sum.y, 1.0);
}

// Gives the contact its present angle, and returns the new anchor.
fn pin(contact: ptr<function, Contact>, site: Site) -> real {
    let place = wetted_length(site);
    let before = line_anchors_get(0u, pooled(site).own);
    let anchor = select(place, clamp(before, place - (*contact).hysteresis, place + (*contact).hysteresis), exists(before));
    (*contact).cosine -= place - anchor;
    return anchor;
}
