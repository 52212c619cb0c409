// For walks along a column of cells that goes on in the next slab. Each cell of a layer has a note for either neighbour,
// and one from each, which the host carries over. Side 0 is the lower one.
#import common/layers
#import common/numbers
#export NOTE_VALUES

// The incoming notes of both sides, and then the outgoing ones.
var<storage, read_write> notes: array<real>;
const NOTE_VALUES = 4u;

fn note_at(part: u32, at: vec3i) -> u32 {
    let column = u32(at.x) + 16u * row_segments * u32(select(at.y, at.z, layer_axis == 1u));
    return NOTE_VALUES * (16u * layer_segments() * part + column);
}

fn note_from(side: u32, at: vec3i) -> vec4<real> {
    let first = note_at(side, at);
    return vec4<real>(notes[first], notes[first + 1u], notes[first + 2u], notes[first + 3u]);
}

fn leave_note(side: u32, at: vec3i, note: vec4<real>) {
    @unroll for (var part = 0u; part < 4u; part++) {
        notes[note_at(2u + side, at) + part] = note[part];
    }
}

// For passes over the outermost own layer of the lower side, and then that of the upper one.
fn side_of(id: u32) -> u32 {
    return (id >> 4u) / layer_segments();
}

fn outermost_site(id: u32) -> Site {
    return site_in(own_segment(side_of(id) * (own_layers - 1u), (id >> 4u) - side_of(id) * layer_segments()), id & 15u);
}
