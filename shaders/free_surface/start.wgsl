// Sends the equilibrium of the staged pressure and velocity. Over the pool's addresses from window[0] on.

#import free_surface/populations
#import free_surface/scheme
#import common/gravity
#import common/staging

fn main(id: u32) {
    let address = window[0] + id;
    if id >= window[1] || is_vacant(address) {
        return;
    }
    let here = slot_site(address);
    let flags = flags_of(here.site.cell);
    if has(flags, WET) {
        let compression = 3.0 * staging_get(STAGED_PRESSURE, id);
        // A collision leaves the momentum half a force ahead of the velocity.
        let ahead = staged_velocity(id) + 0.5 * gravity() / (1.0 + compression);
        keep_state(address, compression, ahead);
        if collides(flags) {
            send_equilibrium(here, flags, compression, ahead);
        }
    }
}
