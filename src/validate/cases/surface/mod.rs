//! The mass and the momentum of the surface, each with default settings. The files beside this one are their scenarios.

use super::by_default::ByDefault;
use crate::scenario::Model::FreeSurface;
use crate::validate::{Family, Figure, curve};

pub static FAMILY: Family = Family {
    title: "The surface",
    about: "In `two_tanks` a dam breaks beside a still pool, with a wall between them. `drop_on_plate` spreads as Laan et al. \
            (2014) measured. The momentum of `retracting_sheet` grows by twice the surface tension (Taylor 1959, Culick 1960). \
            The resolution is the cells across the dam, the drop or the sheet.",
    source: None,
    cases: &[
        &ByDefault {
            name: "two_tanks",
            file: Some(include_str!("two_tanks.json")),
            length: 0.2,
            runs: &[(FreeSurface, [&[40], &[80], &[]])],
            figures: |_, record| {
                vec![Figure::near_exact(
                    "level of the pool (mm)",
                    1e3 * curve::settled(record.curve("pool")),
                    32.5,
                    0.1,
                )]
            },
        },
        &ByDefault {
            name: "drop_on_plate",
            file: Some(include_str!("drop_on_plate.json")),
            length: 0.002,
            runs: &[(FreeSurface, [&[40], &[], &[]])],
            figures: |_, record| {
                let radius = record.curve("e_max_x").iter().map(|point| point[1]).fold(f64::NAN, f64::max);
                vec![Figure::near_exact("widest spread (diameters)", radius / 0.001, 3.2, 15.0)]
            },
        },
        &ByDefault {
            name: "retracting_sheet",
            file: Some(include_str!("retracting_sheet.json")),
            length: 1.0,
            runs: &[(FreeSurface, [&[8], &[], &[]])],
            figures: |_, record| {
                let [speed, volume] = ["c_ux", "c_volume"].map(|column| curve::at(record.curve(column), 40.0));
                vec![Figure::near_exact("momentum over the time", -speed * volume / 40.0, 2.0, 1.5)]
            },
        },
    ],
};
