// Gives the fluid over each turbulent wall cell the eddy viscosity of a boundary layer, at an upkeep.
//
// A layer of the thickness h has nu = kappa u_tau y (1 - y / h), which gives the logarithmic profile up to its top (Elder
// 1959). The layer is the column of one fluid that stands on the cell, or half of it if it ends at another wall.

// `clear` goes over the pool, and `spread` over the wall cells.
#variant STAGE clear spread

#define EDDIES shared
#import common/eddies
#if STAGE == spread
#import walls/cells

const LONGEST_COLUMN = 256u;
// With y^2 + this for y^2, the steps of the velocity from cell to cell add up to the logarithm's.
const WITHIN_CELL: real = 1.0 / 6.0;

// In cells.
fn layer_thickness(start: Site, step: vec3i, face: u32) -> real {
    let is_liquid = fills[start.cell] > 0.5;
    var site = start;
    var count = 1u;
    for (; count < LONGEST_COLUMN; count++) {
        let next = cell_of(neighbour(site, step));
        if has(flags_of(next), SOLID) {
            return 0.5 * real(count);
        }
        let is_blocked = has(flags_of(cell_of(site.at)), blocked_bit(face));
        if is_blocked || !collides(flags_of(next)) || (fills[next] > 0.5) != is_liquid {
            break;
        }
        site = site_at(neighbour(site, step));
    }
    return real(count);
}

fn spread(cell: WallCell) {
    let layer = layer_at(cell, ${FLOW}_moments(just_sent(tails_of(pooled(cell.site)))));
    let n = abs(layer.normal);
    let steepest = max(n.x, max(n.y, n.z));
    @unroll for (var face = 1u; face < $FACES; face++) {
        let step = DIRECTION[face];
        if layer.stress > 0.0 && dot(layer.normal, vec3r(step)) == steepest && link_share(cell, opposite(face)) > 0.0 {
            let thickness = layer.distance + (layer_thickness(cell.site, step, face) - 0.5) * steepest;
            var site = cell.site;
            for (var y = layer.distance; y < thickness - 0.25 * steepest; y += steepest) {
                let viscosity = KARMAN * sqrt(layer.stress * (y * y + WITHIN_CELL)) * (1.0 - y / thickness);
                offer_eddies(address_of_cell(cell_of(site.at)), viscosity, layer.stress);
                site = site_at(neighbour(site, step));
            }
        }
    }
}
#endif

fn main(id: u32) {
#if STAGE == clear
    atomicStore(&eddies[id], 0u);
#else
    let cell = wall_cell(id);
    if !is_idle(cell) {
        spread(cell);
    }
#endif
}
