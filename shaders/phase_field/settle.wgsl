// Counts what the steps before have taken out as gone. One invocation to a word.

#import common/mass_budget

fn main(id: u32) {
    atomicStore(&mass_budget[2u * OUTFLOW + id], atomicLoad(&mass_budget[2u * LEAVING + id]));
}
