// A rough curvature that needs only a cell's block and exists for any shape (Brackbill et al. 1992).

#import common/rings
#import free_surface/curvature/normal

#if DIMENSIONS == 2
#define CORNERS 4
#else
#define CORNERS 8
#endif

// Where the fill level is the same all round a corner, the cell's own normal stands in. Elsewhere this weight is slight.
const OWN_NORMAL_WEIGHT: real = 0.02;

fn corner_of(index: u32) -> vec3i {
    return vec3i(i32(index & 1u), i32((index >> 1u) & 1u), i32(index >> 2u));
}

// Half the divergence of the normals at the cell's corners, each from the cells that meet there. A BURIED one counts
// as the cell itself.
fn corner_curvature(site: Site, block: Block, n: vec3r, contact: Contact) -> real {
    var sum: real = 0.0;
    @unroll for (var corner = 0u; corner < $CORNERS; corner++) {
        let outward = (2 * corner_of(corner) - 1) * AXES;
        var descent = OWN_NORMAL_WEIGHT * n;
        var on_wall = false;
        @unroll for (var member = 0u; member < $CORNERS; member++) {
            let c = corner_of(member) * outward;
            descent -= select(block[0], block[entry_of(c)], exists(block[entry_of(c)])) * vec3r(2 * c - outward);
            on_wall = on_wall || (order_of(c) == 1 && is_solid(contact, c));
        }
        // A normal that opposes the cell's is that of a sheet's other side. As it is, it would squeeze a flat sheet until that tears.
        let own_side = unit(descent) - 2.0 * min(dot(unit(descent), n), 0.0) * n;
        let normal = select(own_side, contact_normal(contact, n), on_wall);
        sum += dot(vec3r(outward), normal) + zero_unless(has_axis(), 0.5 * normal.x * hoop_curvature(site.at));
    }
    return sum / $CORNERS.0;
}
