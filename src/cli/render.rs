//! `render`.

use super::arguments::Render;
use super::stdout::print;
use crate::export::{animation, vtk};
use crate::render::Renderer;
use crate::run::{folder, stored};
use crate::scenario::Overrides;
use crate::{Error, Result, setup};

pub fn execute(arguments: &Render) -> Result<()> {
    let run = &arguments.run;
    let views = (!arguments.view.is_empty()).then(|| format!("output.views=[{}]", arguments.view.join(",")));
    let set = views.into_iter().chain(arguments.set.iter().cloned()).collect();
    let loaded = stored::scenario(run, &Overrides { set, ..Default::default() })?;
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
    let saved = stored::instants(run)?;
    for (number, (_, file)) in saved.iter().enumerate() {
        log::info!("drawing {file}");
        renderer.write_frames(&vtk::read_fields(&run.join(file))?, &out, number)?;
    }
    if saved.is_empty() {
        renderer.write_frames(&stored::fields_of_checkpoint(run, &loaded, &engine)?, &out, 0)?;
    }
    if plan.scenario.output.animation {
        animation::write_all(&out)?;
    }
    let count = saved.len().max(1) * plan.views.len();
    print(&format!("{count} picture{} in {}\n", if count == 1 { "" } else { "s" }, out.join("frames").display()))
}
