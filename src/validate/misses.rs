//! The figures that are known to miss their tolerance. docs/validation.md gives the cause of each.

use super::Entry;

/// The run, the quantity and its recorded value.
const KNOWN: &[(&str, &str, f64)] = &[
    ("drop_impact_vertical/free-surface/paper/20", "cavity depth at 9", -0.4715),
    ("rising_bubble_4/free-surface/improved/32", "Re", 19.34),
    ("taylor_bubble/phase-field/improved/64", "Re", 26.18),
    ("tilted_pipe/free-surface/improved/10", "mean speed (m/s)", 0.04058),
    ("axial_rising_bubble_2/phase-field/improved/64", "Re", 44.0),
    ("axial_ringing_drop/free-surface/improved/32", "decay rate", 0.02213),
];

pub fn recorded(entry: &Entry, quantity: &str) -> Option<f64> {
    let address = entry.to_string();
    KNOWN.iter().find(|known| (known.0, known.1) == (&address, quantity)).map(|known| known.2)
}
