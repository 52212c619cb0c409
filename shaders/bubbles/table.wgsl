// Bubbles, each with its mass and volume (Pohl 2008). The density is mass over volume, and 1 in the atmosphere.

#import common/wide NAME=bubbles
#import common/rings
#import bubbles/law
#export BUBBLE_WORDS

override has_bubbles: bool;

// By cell: the bubble that a gas or interface cell belongs to. A liquid cell's label means nothing.
var<storage, read_write> labels: array<u32>;
// By segment, for those in a shared page. Their gas is in one piece.
var<storage, read_write> far_labels: array<u32>;

fn label_of(site: Site) -> u32 {
    if is_shared(site.cell) {
        return far_labels[site.segment];
    }
    return labels[site.cell];
}

// In a closed vessel, its entry has the sums over all bubbles.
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

// Density - 1 of the gas in an entry, for the cell at `at`.
fn excess_density_in(label: u32, at: vec3i) -> real {
    let volume = bubbles_words(volume_entry(label));
    let surplus = wide_to_real(wide_difference(bubbles_words(mass_entry(label)), volume));
    return surplus / max(wide_to_real(volume), LEAST_VOLUME * QUANTA * ring_volume(at));
}

fn excess_density(site: Site) -> real {
    var excess: real = 0.0;
    if label_of(site) != ATMOSPHERE {
        excess = excess_density_in(label_of(site), site.at);
    }
    return excess;
}

// 3 p for the pressure that is common to a closed vessel. It is that of all its gas together, and the lattice leaves it out.
fn common_compression() -> real {
    var compression: real = 0.0;
    if is_closed_vessel {
        compression = true_compression(excess_density_in(ATMOSPHERE, vec3i()));
    }
    return compression;
}

// The lattice's density - 1 under the gas in a cell.
fn gas_compression(site: Site) -> real {
    var compression: real = 0.0;
    if has_bubbles {
        compression = compression_under(excess_density(site), common_compression());
    }
    return clamp(compression, -LARGEST_GAS_COMPRESSION, LARGEST_GAS_COMPRESSION);
}

// 3 p of that gas above the atmosphere's, as results have it.
fn whole_gas_compression(site: Site) -> real {
    var compression = gas_compression(site);
    if is_closed_vessel {
        compression = zero_unless(label_of(site) != ATMOSPHERE, compression + common_compression());
    }
    return compression;
}

fn gas_quanta(at: vec3i, fill: real) -> i32 {
    return quantized(ring_volume(at)) - quantized(ring_volume(at) * fill);
}

// Every change of a fill level is counted here, so a bubble's volume is always the exact sum over its cells.
fn update_bubble_volume(site: Site, old_fill: real, new_fill: real) {
    if has_bubbles {
        let label = labels[site.cell];
        if label != ATMOSPHERE {
            bubbles_add(volume_entry(label), gas_quanta(site.at, new_fill) - gas_quanta(site.at, old_fill));
        }
    }
}
