// Bubbles, each with its mass and volume (Pohl 2008). The gas is isothermal: its density is mass over volume.

#import common/directions
#import common/wide NAME=bubbles
#export BUBBLE_WORDS

override has_bubbles: bool;

// By cell: the bubble that a gas or interface cell belongs to. A liquid cell's label means nothing.
var<storage, read_write> labels: array<u32>;

// Its density is always 1.
const ATMOSPHERE = 0u;

// A mass and a volume of 64 bits each.
const BUBBLE_WORDS = 4u;

fn mass_entry(label: u32) -> u32 {
    return 2u * label;
}

fn volume_entry(label: u32) -> u32 {
    return 2u * label + 1u;
}

// Gas in less than this many cells gets no stiffer, which a step could not follow.
const LEAST_VOLUME: real = 2.0;
// The lattice cannot carry a density that is further from 1.
const LARGEST_GAS_COMPRESSION: real = 0.5;

const SPEED_OF_SOUND: real = 0.57735;
// The share of a bubble's compression that one interface step may undo. A sphere starts to ring at about 1.5, and a flattened
// bubble has twice its area.
const MOST_RELIEF: real = 0.65;
// A bubble of less than three cells across is not resolved.
const LEAST_RADIUS: real = 1.5;

// Density - 1.
fn bubble_compression(label: u32) -> real {
    var compression: real = 0.0;
    if label != ATMOSPHERE {
        let volume = bubbles_words(volume_entry(label));
        let surplus = wide_to_real(wide_difference(bubbles_words(mass_entry(label)), volume));
        compression = surplus / max(wide_to_real(volume), LEAST_VOLUME * QUANTA);
    }
    return compression;
}

// That of a ball or a disc with the bubble's volume. Its error is below 1%.
fn bubble_radius(label: u32) -> real {
    let volume = max(bubbles_value(volume_entry(label)) / QUANTA, LEAST_VOLUME);
#if DIMENSIONS == 2
    return sqrt(volume / radians(180.0));
#else
    // The powers 1/4, 1/16, 1/64 and 1/256 add up to nearly 1/3.
    var root = volume / radians(240.0);
    var radius: real = 1.0;
    for (var term = 0u; term < 4u; term++) {
        root = sqrt(sqrt(root));
        radius *= root;
    }
    return radius;
#endif
}

// A bubble's compression drives its surface at c_s times as much, so it is gone after V / (c_s A) steps. The pressure
// is held during an interface step, which must be shorter than that. These are the steps that it may last.
fn relief_steps(label: u32) -> real {
    return MOST_RELIEF * bubble_radius(label) / ($DIMENSIONS.0 * SPEED_OF_SOUND);
}

fn longest_interface_step_for(label: u32) -> real {
    var steps: real = 1e6;
    if label != ATMOSPHERE {
        steps = select(steps, relief_steps(label), bubble_radius(label) >= LEAST_RADIUS);
    }
    return steps;
}

// The density - 1 that the gas in a cell imposes during an interface step of this length. Where that is too long for a
// bubble, its gas is softer in proportion.
fn gas_compression(cell: u32, steps: real) -> real {
    var compression: real = 0.0;
    if has_bubbles {
        let label = labels[cell];
        compression = bubble_compression(label);
        if steps > 1.0 && label != ATMOSPHERE {
            compression *= min(relief_steps(label) / steps, 1.0);
        }
    }
    return clamp(compression, -LARGEST_GAS_COMPRESSION, LARGEST_GAS_COMPRESSION);
}

// Every change of a fill level is counted here, so a bubble's volume is always the exact sum over its cells.
fn update_bubble_volume(cell: u32, old_fill: real, new_fill: real) {
    if has_bubbles {
        let label = labels[cell];
        if label != ATMOSPHERE {
            bubbles_add(volume_entry(label), quantized(old_fill) - quantized(new_fill));
        }
    }
}
