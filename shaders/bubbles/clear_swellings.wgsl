// One invocation to a word.

#define SWELLINGS shared
#import bubbles/swellings

fn main(id: u32) {
    atomicStore(&swellings[id], 0u);
}
