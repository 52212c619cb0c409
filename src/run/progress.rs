//! A bar on a terminal, and plain log lines elsewhere.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::Simulation;
use super::text::{duration, significant, with_unit};

const BETWEEN_LINES: Duration = Duration::from_secs(10);

pub struct Progress {
    bar: Option<ProgressBar>,
    first_step: u64,
    last_step: u64,
    started: Instant,
    /// When the next line is due.
    next_line: Instant,
}

impl Progress {
    pub fn new(first_step: u64, last_step: u64) -> Self {
        let shows_bar = std::io::stderr().is_terminal() && log::max_level() == log::LevelFilter::Info;
        let bar = shows_bar.then(|| {
            let style = ProgressStyle::with_template("{bar:24} {wide_msg}").expect("the template is valid");
            ProgressBar::new(last_step).with_style(style).with_finish(ProgressFinish::AndClear)
        });
        let started = Instant::now();
        Self { bar, first_step, last_step, started, next_line: started + BETWEEN_LINES / 5 }
    }

    pub fn update(&mut self, simulation: &Simulation) {
        if let Some(bar) = &self.bar {
            bar.set_position(simulation.step());
            bar.set_message(self.line(simulation));
        } else if Instant::now() >= self.next_line {
            log::info!("{}", self.line(simulation));
            self.next_line = Instant::now() + BETWEEN_LINES.max(self.started.elapsed() / 20);
        }
    }

    fn line(&self, simulation: &Simulation) -> String {
        let (step, work) = (simulation.step(), simulation.work());
        let seconds_per_step = self.started.elapsed().as_secs_f64() / (step - self.first_step) as f64;
        format!(
            "step {step}/{}, t = {}, {} M updates/s, {} left",
            self.last_step,
            with_unit(simulation.time(), simulation.plan().units.time.label),
            significant(work.wet_cell_updates as f64 / work.stepping_seconds / 1e6, 3),
            duration((seconds_per_step * (self.last_step - step) as f64).ceil()),
        )
    }
}
