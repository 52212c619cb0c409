//! The reader of scenario files.

mod errors;
mod formulas;
mod overrides;
mod properties;
mod spellings;
mod tables;
mod versions;

use crate::scenario::{Loaded, Overrides, parse};
use crate::{Error, Result};

const SAMPLE: &str = include_str!("fixtures/version_1.json");

fn read(bytes: impl AsRef<[u8]>, set: &[&str]) -> Result<Loaded> {
    let overrides = Overrides { set: set.iter().map(ToString::to_string).collect(), ..Default::default() };
    parse(bytes.as_ref(), "sample.json", ".".as_ref(), &overrides)
}

/// The sample with one piece of text replaced.
fn edited(old: &str, new: &str) -> String {
    assert!(SAMPLE.contains(old), "the sample has no {old}");
    SAMPLE.replacen(old, new, 1)
}

/// Asserts that the input is refused with a message that holds each of `parts`.
#[track_caller]
pub fn assert_refused<T>(result: Result<T>, parts: &[&str]) {
    match result {
        Err(Error::Input(message)) => {
            assert!(parts.iter().all(|part| message.contains(part)), "expected {parts:?} in:\n{message}");
        }
        Err(other) => panic!("expected an input error with {parts:?}, got {other:?}"),
        Ok(_) => panic!("accepted, but expected {parts:?}"),
    }
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
