//! The warnings that the command line would print, kept for Python to raise as its own.

use std::cell::RefCell;

use pyo3::prelude::*;

thread_local! {
    /// A simulation warns on the thread that calls it.
    static NOTICES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.level() <= log::Level::Warn && metadata.target().starts_with("lbm_gpu")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            NOTICES.with_borrow_mut(|notices| notices.push(record.args().to_string()));
        }
    }

    fn flush(&self) {}
}

/// Only the first call has an effect.
pub fn collect() {
    if log::set_logger(&Collector).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
}

#[pyfunction]
pub fn take_notices() -> Vec<String> {
    NOTICES.take()
}
