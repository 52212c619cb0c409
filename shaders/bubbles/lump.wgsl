// Sums the masses and the volumes of all bubbles in the atmosphere's entry, for the pressure that is common to a closed vessel.

// `clear` has one invocation to a word of that entry, and `add` one to a label.
#variant STAGE clear add

#import bubbles/table

fn main(id: u32) {
#if STAGE == clear
    atomicStore(&bubbles[id], 0u);
#else
    if id != ATMOSPHERE && any(bubbles_words(volume_entry(id)) != vec2u()) {
        bubbles_add_words(mass_entry(ATMOSPHERE), bubbles_words(mass_entry(id)));
        bubbles_add_words(volume_entry(ATMOSPHERE), bubbles_words(volume_entry(id)));
    }
#endif
}
