// Moves what the cells owe into the ledger. Over every slot of the pool.

#import common/ledger
#import free_surface/geometric/layer

fn main(id: u32) {
    let owed = layer_get(UNBOOKED, id);
    if owed != 0.0 {
        ledger_add(STRAY, quantized(owed));
        layer_set(UNBOOKED, id, 0.0);
    }
}
