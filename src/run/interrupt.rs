//! Ctrl-C and SIGTERM, as a request to stop at the next step at which the state can be saved.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Catches the signals from now on. Further ones do not cut the saving short, since batch systems repeat theirs.
pub fn catch() {
    if let Err(cause) = ctrlc::set_handler(|| REQUESTED.store(true, Ordering::Relaxed)) {
        log::warn!("an interrupt will end the run without a checkpoint: {cause}");
    }
}

pub fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// Fails with [`Error::Interrupted`] once a signal has come.
pub fn check() -> Result<()> {
    if requested() { Err(Error::Interrupted) } else { Ok(()) }
}
