//! Files to take away: fields, meshes, outlines, plots, animations and pages.

mod files;
mod geometry;
mod pages;
pub mod samples;
mod third_party;

use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
