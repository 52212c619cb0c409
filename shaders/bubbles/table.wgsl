// Bodies of gas, each with its mass and volume (Pohl 2008). The gas is isothermal: its density is mass over volume.

#import common/wide NAME=bubbles
#export BODY_WORDS

override has_bubbles: bool;

// By cell: the body that a gas or interface cell belongs to. A liquid cell's label means nothing.
var<storage, read_write> labels: array<u32>;

// Its density is always 1.
const ATMOSPHERE = 0u;

// A mass and a volume of 64 bits each.
const BODY_WORDS = 4u;

fn mass_entry(label: u32) -> u32 {
    return 2u * label;
}

fn volume_entry(label: u32) -> u32 {
    return 2u * label + 1u;
}

// Density - 1. Below a volume of two cells the gas gets no stiffer, which the time step could not follow.
fn bubble_compression(label: u32) -> real {
    var compression: real = 0.0;
    if label != ATMOSPHERE {
        let volume = bubbles_words(volume_entry(label));
        let surplus = wide_to_real(wide_difference(bubbles_words(mass_entry(label)), volume));
        compression = surplus / max(wide_to_real(volume), 2.0 * QUANTA);
    }
    return compression;
}

// The density - 1 that the gas in a cell imposes, within what the lattice can carry.
fn gas_compression(cell: u32) -> real {
    var compression: real = 0.0;
    if has_bubbles {
        compression = clamp(bubble_compression(labels[cell]), -0.5, 0.5);
    }
    return compression;
}

// Every change of a fill level is booked, so a bubble's volume is always the exact sum over its cells.
fn book_volume(cell: u32, old_fill: real, new_fill: real) {
    if has_bubbles {
        let label = labels[cell];
        if label != ATMOSPHERE {
            bubbles_add(volume_entry(label), quantized(old_fill) - quantized(new_fill));
        }
    }
}
