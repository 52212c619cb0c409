// Joins the runs of gas that touch, across periodic faces too. Over every cell.

#import bubbles/forest
#import bubbles/table

// The layer of cells that is highest against gravity.
override top_axis: u32;
override top_layer: i32;

fn gas_at(site: Site, d: vec3i) -> bool {
    return holds_gas(cell_at(site, d));
}

// The rows that come earlier in memory.
const ROW = array<vec3i, 4>(vec3i(0, -1, 0), vec3i(0, 0, -1), vec3i(0, -1, -1), vec3i(0, 1, -1));

fn main(id: u32) {
    if !holds_gas(id) {
        return;
    }
    let site = dense_site(id);
    let east = axis_vector(0u);
    let starts_run = site.at.x == 0 || !gas_at(site, -east);
    let ends_run = !gas_at(site, east);
    for (var row = 0u; row < 3u * $DIMENSIONS - 5u; row++) {
        // Two runs side by side are joined once, where the later one starts; else they may touch at a corner.
        let d = ROW[row];
        let beside = gas_at(site, d);
        let before = gas_at(site, d - east);
        let after = gas_at(site, d + east);
        let wanted = vec3(
            !beside && before && starts_run, beside && (starts_run || !before), !beside && after && ends_run,
        );
        for (var side = 0; side < 3; side++) {
            if wanted[side] {
                join(id + 1u, cell_at(site, d + (side - 1) * east) + 1u);
            }
        }
    }
    if site.at.x == 0 && gas_at(site, -east) {
        join(id + 1u, cell_at(site, -east) + 1u);
    }
    if !bubbles_split && starts_run && labels[id] != ATMOSPHERE {
        join(id + 1u, atomicLoad(&anchors[labels[id]]));
    }
    // The atmosphere is what was the atmosphere and still reaches the top, and whatever meets an outlet.
    let on_top = select(select(site.at.z, site.at.y, top_axis == 1u), site.at.x, top_axis == 0u) == top_layer;
    if has(flags_of(id), NEAR_OUTLET) || (on_top && labels[id] == ATMOSPHERE) {
        join(id + 1u, 0u);
    }
}
