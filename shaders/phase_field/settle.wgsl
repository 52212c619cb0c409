// Counts what the steps before have taken out as gone. One invocation to a word.

#import common/ledger

fn main(id: u32) {
    atomicStore(&ledger[2u * OUTFLOW + id], atomicLoad(&ledger[2u * LEAVING + id]));
}
