//! The defaults of `output`.

use super::time_step::round_down;
use super::tuning;
use crate::scenario::{Interval, Scenario, View, ViewKind};

/// How often each output is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intervals {
    pub series: Interval,
    pub frames: Interval,
    pub fields: Interval,
    pub surface: Interval,
    pub checkpoint: Interval,
}

/// Also writes the defaults into the scenario.
pub fn intervals(scenario: &mut Scenario) -> Intervals {
    let at_least = |count: f64| Interval::Every(round_down(scenario.end_time / count, &[1.0, 2.0, 2.5, 5.0]));
    let output = &mut scenario.output;
    Intervals {
        series: *output.series_every.get_or_insert(at_least(tuning::ROWS)),
        frames: *output.frames_every.get_or_insert(at_least(20.0)),
        fields: output.fields_every,
        surface: output.surface_every,
        checkpoint: output.checkpoint_every,
    }
}

/// Also writes the views and their names into the scenario.
pub fn views(scenario: &mut Scenario) -> Vec<View> {
    let kinds = &[ViewKind::Perspective, ViewKind::Section][3 - scenario.space()..];
    let defaults = || kinds.iter().map(|&kind| View { kind, ..Default::default() }).collect();
    let views = scenario.output.views.get_or_insert_with(defaults);
    for index in 0..views.len() {
        if views[index].name.is_empty() {
            let stem = if views[index].kind == ViewKind::Section { "section" } else { "perspective" };
            let mut names = std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}{number}")));
            let free = names.find(|name| views.iter().all(|view| view.name.to_lowercase() != *name));
            views[index].name = free.unwrap_or_default();
        }
    }
    views.clone()
}
