// Stores what levels/slopes takes its differences of. Over the pool of a coarser level.

#import levels/slopes
#import levels/tiles

fn main(id: u32) {
    if is_vacant(id) {
        return;
    }
    let here = slot_site(id);
    var kept = Slope(vec3r(), NONE);
    if has(flags_of(here.site.cell), WET) {
        let m = f_moments(f_sent(tails_of(here)));
        kept = Slope(m.first, m.zeroth - compression_at_rest(here.site.at, vec3i()));
    }
    coarse_moments_set_vector(0u, id, kept.momentum);
    coarse_moments_set(3u, id, kept.density);
}
