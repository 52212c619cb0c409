//! When a run saves its state unasked, so that a kill or a power cut loses little.

use std::time::Duration;

/// A young run saves each time that its age has doubled, from the first pause on, and an older one after each longest.
const FIRST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_PAUSE: Duration = Duration::from_secs(180);
/// But a pause lasts this many times as long as the saving, which then takes 2% of the time.
const PAUSE_PER_SAVING: u32 = 50;
const BYTES_A_SECOND: f64 = 300e6;

/// For a state of this size, until the first saving has been timed.
pub fn guessed_saving(bytes: u64) -> Duration {
    Duration::from_secs_f64(bytes as f64 / BYTES_A_SECOND)
}

/// All times are ages of the run.
pub struct Autosave {
    due: Duration,
}

impl Autosave {
    pub fn for_state_of(bytes: u64) -> Self {
        Self { due: FIRST_PAUSE.max(PAUSE_PER_SAVING * guessed_saving(bytes)) }
    }

    pub fn is_due(&self, age: Duration) -> bool {
        age >= self.due
    }

    /// Notes a saving for any reason.
    pub fn note(&mut self, begun: Duration, ended: Duration) {
        self.due = ended + ended.clamp(FIRST_PAUSE, LONGEST_PAUSE).max(PAUSE_PER_SAVING * (ended - begun));
    }
}
