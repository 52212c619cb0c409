//! Each case: its scenario, its runs and its figures. Wherever a flow has mirror planes, only one side is simulated.

mod bubbles;
mod common;
mod drops;
mod everyday;
mod impacts;
mod tanks;
mod taylor;
mod waves;

use super::{Case, Family};

pub static FAMILIES: [&Family; 7] = [
    &waves::FAMILY,
    &bubbles::FAMILY,
    &taylor::FAMILY,
    &impacts::FAMILY,
    &drops::FAMILY,
    &tanks::FAMILY,
    &everyday::FAMILY,
];

pub fn all() -> impl Iterator<Item = &'static dyn Case> {
    FAMILIES.into_iter().flat_map(|family| family.cases.iter().copied())
}
