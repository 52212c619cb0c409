// Gives the cells of a level the eddies that walls/mix has found for their tiles.

// `take` goes over the pool. On the finest level it comes before levels/claim, for the cells that will be claimed. `clear` goes over the tiles.
#variant STAGE take clear

#define EDDIES shared
#import common/eddies
#import common/flags
#import common/pool
#import levels/tiles

fn main(id: u32) {
#if STAGE == take
    if is_vacant(id) {
        return;
    }
    let site = slot_site(id).site;
    let flags = flags_of(site.cell);
    if !has(flags, SOLID | OUTLET) && (level > 0u || is_coarse(flags)) {
        let word = atomicLoad(&tile_eddies[tile_of(site.at)]);
        atomicStore(&eddies[id], select(eddy_word(layer_viscosity(word) / real(1u << level), layer_stress(word)), 0u, word == 0u));
    }
#else
    atomicStore(&tile_eddies[id], 0u);
#endif
}
