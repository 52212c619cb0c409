// Fills walls/states. Over the wall cells, those of the halo's first layer too, before walls/bounce.

#only MODEL vof phase_field
#import walls/states

fn main(id: u32) {
    let cell = wall_cell(id);
    if has_mark(cell, KEEPS_STATE) && collides(cell.flags) {
        let m = ${FLOW}_moments(${FLOW}_just_sent(tails_of(pooled(cell.site))));
        wall_states_set(WALL_COMPRESSION, id, compression_sent(m, cell.flags));
        wall_states_set_vector(WALL_VELOCITY, id, velocity_sent(cell.site, m));
    }
}
