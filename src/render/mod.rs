//! Pictures of the flow, ray-cast on any engine. A picture depends on the plan and the fields alone.

mod camera;
mod caption;
mod color;
mod cut;
mod grid;
mod perspective;
mod section;
mod stage;
mod surfaces;
mod tracer;

use std::ops::Range;
use std::path::Path;

use image::RgbImage;
use image::codecs::png::PngEncoder;

use crate::engine::SharedEngine;
use crate::export::atomic;
use crate::fields::Fields;
use crate::scenario::{View, ViewKind};
use crate::setup::Plan;
use crate::{Error, Result};
use stage::Stage;
use tracer::Tracer;

/// Draws the views of a plan.
pub struct Renderer {
    tracer: Tracer,
    stage: Stage,
    views: Vec<View>,
    solids: perspective::SolidsCache,
}

impl Renderer {
    /// Takes no device memory until the first picture.
    pub fn new(engine: SharedEngine, plan: &Plan) -> Self {
        Self { tracer: Tracer::new(engine), stage: Stage::of(plan), views: plan.views.clone(), solids: None }
    }

    /// Draws one view, which need not be among the plan's. A 2D flow has only sections.
    pub fn draw(&mut self, view: &View, fields: &Fields) -> Result<RgbImage> {
        let count: usize = fields.cells.iter().product();
        if count == 0 || fields.fill.len() != count || fields.solid.len() != count {
            return Err(Error::Other(format!("cannot draw fields that do not fill their {:?} cells", fields.cells)));
        }
        if view.kind == ViewKind::Perspective && fields.dimensions == 3 {
            perspective::draw(&mut self.tracer, &self.stage, view, fields, &mut self.solids)
        } else {
            section::draw(&mut self.tracer, &self.stage, view, fields)
        }
    }

    /// Writes `frames/VIEW_NUMBER.png` for each view, below the output folder.
    pub fn write_frames(&mut self, fields: &Fields, folder: &Path, number: usize) -> Result<()> {
        for view in self.views.clone() {
            let picture = self.draw(&view, fields)?;
            let path = folder.join("frames").join(format!("{}_{number:04}.png", view.name));
            atomic::write_with(&path, |file| {
                picture.write_with_encoder(PngEncoder::new(file)).map_err(std::io::Error::other)
            })?;
        }
        Ok(())
    }
}

/// Whether a view of the plan shows the velocity or the pressure of all cells.
pub fn shows_all_motion(plan: &Plan) -> bool {
    plan.problem.dimensions == 2
        || plan.views.iter().any(|view| view.kind == ViewKind::Perspective && view.color.is_some())
}

/// The layers of cells, each with its axis, that the plan's sections go through.
pub fn section_layers(plan: &Plan, fields: &Fields) -> Vec<(usize, Range<usize>)> {
    let sections = plan.views.iter().filter(|view| view.kind == ViewKind::Section);
    let plane = |view: &View| view.plane.unwrap_or_else(|| Stage::of(plan).centre_plane(fields));
    sections.map(|view| cut::Cut::new(fields, plane(view)).layers()).collect()
}

/// An estimate of the device memory that the plan's pictures take.
pub fn device_bytes(plan: &Plan) -> u64 {
    let cells = [0, 1, 2].map(|axis| plan.problem.cells[axis] << usize::from(plan.mirrors[axis].is_some()));
    let has_solids = plan.scenario.regions.iter().any(|region| region.fill == crate::scenario::Fill::Solid);
    let volumes = |view: &View| match view.kind {
        ViewKind::Perspective if plan.problem.dimensions == 3 => {
            perspective::volume_bytes(cells, has_solids, view.color.is_some())
        }
        _ => section::volume_bytes(cells),
    };
    plan.views.iter().map(|view| (volumes(view) + tracer::FIXED_BYTES) as u64).max().unwrap_or(0)
}
