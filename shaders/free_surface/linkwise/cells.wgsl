// The interface cells of the link-wise scheme (Koerner et al. 2005). Every interface cell collides, and its fill level
// is never clamped.

#import free_surface/surface
#import common/channel_vectors NAME=surface

// By address in the pool. Checkpoints hold the first channel.
#if DIMENSIONS == 2
#channels surface $REAL 5
#else
#channels surface $REAL 6
#endif
// rho - 1.
const DENSITY = 0u;
// The fill level after the exchange.
const NEXT_FILL = 1u;
// Of a converted cell: the mass that each neighbour gets.
const EXCESS_MASS = 2u;
const VELOCITY = 3u;

fn keep_state(address: u32, compression: real, velocity_ahead: vec3r) {
    surface_set(DENSITY, address, compression);
    surface_set_vector(VELOCITY, address, velocity_ahead);
}

// In the order of DIRECTION.
alias BlockFlags = array<u32, $BLOCK>;

fn block_of_flags(site: Site) -> BlockFlags {
    var block: BlockFlags;
    @unroll for (var entry = 0u; entry < $BLOCK; entry++) {
        block[entry] = flags_at(site, DIRECTION[entry]);
    }
    return block;
}

// Turned to liquid or to gas in this step.
fn is_converted(flags: u32) -> bool {
    return has(flags, TO_GAS | TO_LIQUID) && !is_interface(flags);
}

// The flags of the cell at DIRECTION[entry], if a link reaches it; else those of a wall.
fn as_neighbour(flags: u32, entry: u32) -> u32 {
    return select(SOLID, flags, order_of(direction(entry)) < 3);
}

fn neighbour_flags(site: Site, entry: u32) -> u32 {
    return as_neighbour(flags_at(site, direction(entry)), entry);
}
