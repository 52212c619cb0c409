// Copies between channels with each pattern of indices, for the ids that `chosen` selects.

#variant ELEMENT f32 f16 f64
#variant SITES rows scattered
#if SITES == scattered
#scattered
#endif
#channels source $ELEMENT 2 read
#channels copies $ELEMENT 9

override shift: u32;

// By id: an index, and whether to copy. By group of 16 ids: where its page starts.
var<storage, read> indices: array<u32>;
var<storage, read> chosen: array<u32>;
var<storage, read> pages: array<u32>;

fn main(id: u32) {
    if chosen[id] == 0u {
        return;
    }
    let group = id >> 4u;
    let next = (id & 15u) + 1u;
    let paged = select(pages[group + 1u] - 16u, pages[group], next < 16u) + next;
    copies_set(0u, id, source_get(0u, id + shift));
    copies_set(1u, id + shift, source_get(1u, id));
    copies_set(2u, id, source_get(0u, indices[id]));
    copies_set(3u, indices[id], source_get(1u, id));
    copies_set(4u, paged, source_get(0u, paged));
    copies_set(5u, id, source_get(group & 1u, pages[group]) * 0.3);
    copies_set(6u + (indices[id] & 1u), id, source_get(id & 1u, id));
    copies_set(8u, id, source_get(1u, pages[group] + (indices[id] & 15u)));
}
