// The liquid mass that a cell holds beside its fill level and its populations.
//
// In each step it gains what the lattice loses over the cell's surface links. The next interface step moves just that much across
// the cell's faces. So the surface follows the flux of all the lattice's steps, and mass is conserved from cell to cell.

#import common/numbers

// By address in the pool. Only the values of interface cells mean anything.
#channels surpluses $REAL 1

fn add_surplus(address: u32, mass: real) {
    surpluses_set(0u, address, surpluses_get(0u, address) + mass);
}
