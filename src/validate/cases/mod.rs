//! Each case: its scenario, its runs and its figures. Wherever a flow has mirror planes, only one side is simulated.

mod axial;
mod bubbles;
mod by_default;
mod common;
mod drops;
mod everyday;
mod gas;
mod hydraulics;
mod impacts;
mod moving;
mod solids;
mod surface;
mod tanks;
mod taylor;
mod waves;

use super::{Case, Family};

pub static FAMILIES: [&Family; 14] = [
    &waves::FAMILY,
    &bubbles::FAMILY,
    &taylor::FAMILY,
    &impacts::FAMILY,
    &axial::PAPER,
    &axial::FAMILY,
    &drops::FAMILY,
    &tanks::FAMILY,
    &everyday::FAMILY,
    &surface::FAMILY,
    &hydraulics::FAMILY,
    &gas::FAMILY,
    &solids::FAMILY,
    &moving::FAMILY,
];

pub fn all() -> impl Iterator<Item = &'static dyn Case> {
    FAMILIES.into_iter().flat_map(|family| family.cases.iter().copied())
}
