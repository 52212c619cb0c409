// Stages the flow in the VOF scheme's shallow cells, after diagnostics/sample. One kernel would need more buffers
// than some adapters allow.

#import bubbles/table
#import diagnostics/window
#import free_surface/vof/interface_list

fn main(id: u32) {
    if !is_staged(id) || !wants_flow() {
        return;
    }
    let cell = staged_site(id).cell;
    if (flags_of(cell) & (WET | SHALLOW)) == (WET | SHALLOW) && fills[cell] > 0.0 {
        let entry = entry_of_cell(staged_site(id));
        staging_set(STAGED_PRESSURE, id, (entry_reals_get(SURFACE_COMPRESSION, entry) + common_compression()) / 3.0);
        @unroll for (var axis = 0u; axis < $DIMENSIONS; axis++) {
            staging_set(STAGED_VELOCITY + axis, id, entry_reals_get(VELOCITY + axis, entry));
        }
    }
}
