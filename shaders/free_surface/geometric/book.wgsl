// Moves what the cells owe into the mass budget. Over every slot of the pool.

#import common/mass_budget
#import free_surface/geometric/layer

fn main(id: u32) {
    let owed = layer_get(UNBOOKED, id);
    if owed != 0.0 {
        mass_budget_add(RESIDUAL, quantized(owed));
        layer_set(UNBOOKED, id, 0.0);
    }
}
