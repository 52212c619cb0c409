// What an interface cell has around it, and its class (Thuerey 2007). Mass only flows up the order of classes.

#import free_surface/linkwise/cells

// With less than this, a cell with no liquid neighbour turns to gas; likewise the other way round.
const NEARLY_EMPTY: real = 0.1;

struct Surroundings {
    // The OR of the neighbours' flags.
    bits: u32,
    // An outlet counts as gas.
    has_gas: bool,
    has_interface: bool,
}

fn surroundings_of(others: BlockFlags) -> Surroundings {
    var bits = 0u;
    var all_bits = WET;
    var interface_bits = 0u;
    @unroll for (var entry = 1u; entry < $BLOCK; entry++) {
        let other = as_neighbour(others[entry], entry);
        bits |= other & select(~0u, ~SOLID, order_of(DIRECTION[entry]) == 3);
        // The shifts move SOLID and FULL onto WET.
        all_bits &= other | (other >> 2u);
        interface_bits |= other ^ (other >> 1u);
    }
    return Surroundings(bits, !has(all_bits, WET), has(interface_bits, WET));
}

fn class_of(near: Surroundings) -> u32 {
    let has_liquid = has(near.bits, FULL);
    // A film on a wall is no spray, even if it is thinner than a cell.
    let is_film = near.has_gas && has(near.bits, SOLID);
    return select(select(SPRAY, ENCLOSED, has_liquid), ORDINARY, has_liquid == near.has_gas || is_film);
}
