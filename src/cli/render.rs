//! `render`.

use std::path::Path;

use super::arguments::Render;
use super::stdout::print;
use crate::engine::SharedEngine;
use crate::export::{animation, vtk};
use crate::fields::Fields;
use crate::render::Renderer;
use crate::run::checkpoint::Checkpoint;
use crate::run::{Simulation, folder};
use crate::scenario::{self, Loaded, Overrides};
use crate::{Error, Result, setup};

pub fn execute(arguments: &Render) -> Result<()> {
    let run = &arguments.run;
    let scenario = run.join(folder::SCENARIO);
    if !scenario.is_file() {
        return Err(Error::Input(format!("{} is not the folder of a run: it has no scenario.json", run.display())));
    }
    let views = (!arguments.view.is_empty()).then(|| format!("output.views=[{}]", arguments.view.join(",")));
    let set = views.into_iter().chain(arguments.set.iter().cloned()).collect();
    let loaded = scenario::load(&scenario.to_string_lossy(), &Overrides { set, ..Default::default() })?;
    let plan = setup::plan(&loaded)?;
    if plan.views.is_empty() {
        return Err(Error::Input("the run has no views\n  try: --view '{\"type\":\"section\"}'".into()));
    }
    let out = arguments.out.clone().unwrap_or_else(|| run.join("rendered"));
    let first_frames = plan.views.iter().map(|view| out.join(folder::FRAMES.file(&view.name, 0, "png")));
    if let Some(earlier) = first_frames.into_iter().find(|frame| frame.exists() && !arguments.force) {
        return Err(Error::Input(format!(
            "{} exists\n  try: --force to replace it, another name for the view, or another --out",
            earlier.display()
        )));
    }

    let engine = arguments.device.open()?;
    let mut renderer = Renderer::new(engine.clone(), &plan);
    let collection = run.join(folder::COLLECTION);
    let saved = if collection.exists() { vtk::read_collection(&collection)? } else { Vec::new() };
    for (number, (_, file)) in saved.iter().enumerate() {
        log::info!("drawing {file}");
        renderer.write_frames(&vtk::read_fields(&run.join(file))?, &out, number)?;
    }
    if saved.is_empty() {
        renderer.write_frames(&fields_of_checkpoint(run, &loaded, &engine)?, &out, 0)?;
    }
    if plan.scenario.output.animation {
        animation::write_all(&out)?;
    }
    let count = saved.len().max(1) * plan.views.len();
    print(&format!("{count} picture{} in {}\n", if count == 1 { "" } else { "s" }, out.join("frames").display()))
}

fn fields_of_checkpoint(run: &Path, loaded: &Loaded, engine: &SharedEngine) -> Result<Fields> {
    let path = run.join(folder::CHECKPOINT);
    if !path.exists() {
        return Err(Error::Input(format!(
            "{} has neither fields nor a checkpoint to draw\n  try: run it with --set output.fields_every=end",
            run.display()
        )));
    }
    let checkpoint = Checkpoint::open(&path)?;
    let mut simulation = Simulation::new(checkpoint.plan(loaded)?, engine)?;
    checkpoint.restore(&mut simulation)?;
    simulation.fields()
}
