// Where a segment keeps its values.
//
// A segment that needs populations has a slot in the pool. Slot 0 stands for none. The arrays by cell, such as the flags and the fill levels, are
// either dense or in pages of 16. Then each slot has a page, and any other segment lies at home, in a light page before those. Dry segments
// that are alike share their home, which no pass may change.
//
// A kernel that takes or frees slots defines PAGES as `shared` before any import. With `none`, the pool is dense too.

#setting PAGES fixed shared none

// 0 where the arrays are dense. The shared pages are the first.
override light_pages: u32 = 0u;
override shared_pages: u32 = 0u;

#if PAGES == shared
var<storage, read_write> pages: array<atomic<u32>>;

fn page_entry(segment: u32) -> u32 {
    return atomicLoad(&pages[segment]);
}
#endif
#if PAGES == fixed
// By segment: its home, or light_pages plus its slot.
var<storage, read> pages: array<u32>;

fn page_entry(segment: u32) -> u32 {
    return pages[segment];
}
#endif
#if PAGES == none
fn page_entry(segment: u32) -> u32 {
    return segment;
}
#endif

fn is_paged() -> bool {
    return light_pages != 0u;
}

fn page_of(segment: u32) -> u32 {
    return select(segment, page_entry(segment), is_paged());
}

fn slot_of_page(page: u32) -> u32 {
    return select(page, max(page, light_pages) - light_pages, is_paged());
}

fn slot_of(segment: u32) -> u32 {
    return slot_of_page(page_entry(segment));
}

fn is_shared(cell: u32) -> bool {
    return (cell >> 4u) < shared_pages;
}
