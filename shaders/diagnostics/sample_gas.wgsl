// Stages the pressure of the free surface's bubbles, after diagnostics/sample. One kernel would need more buffers than
// some adapters allow.

#import diagnostics/window
#import common/flags
#import bubbles/table

fn main(id: u32) {
    if is_staged(id) && wants_flow() && staging_get(STAGED_DENSITY, id) == 0.0 {
        let site = staged_site(id);
        if !has(flags_of(site.cell), SOLID | OUTLET) {
            staging_set(STAGED_PRESSURE, id, whole_gas_compression(site) / 3.0);
        }
    }
}
