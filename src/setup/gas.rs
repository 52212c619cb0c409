//! Real gas in a plan.

use serde::Serialize;

use super::enclosed::{Contents, Pocket};
use super::faces::Opening;
use super::physical::Physical;
use super::{Plan, tuning};
use crate::geometry::{Vector, dominant_axis};
use crate::problem::{Face, GasLaw, quantity};
use crate::scenario::digits::short;
use crate::scenario::{Fill, Model, Numerics, Scenario};
use crate::scene::Scene;

/// In the file's units, with the pressure over the liquid's density. It writes the defaults into the scenario.
pub fn law(scenario: &mut Scenario, physical: &Physical) -> Option<GasLaw> {
    let has_bubbles = scenario.model == Model::PhaseField || scenario.free_surface.bubbles != Some(false);
    let physics = &mut scenario.physics;
    if physics.is_si() && has_bubbles && scenario.numerics == Numerics::Improved {
        physics.ambient_pressure.get_or_insert(tuning::AMBIENT_PRESSURE);
    }
    let ambient_pressure = physics.ambient_pressure? / physical.density;
    Some(GasLaw {
        ambient_pressure,
        polytropic_index: *physics.polytropic_index.get_or_insert(tuning::POLYTROPIC_INDEX),
    })
}

/// The box, as far as it decides which gas is the atmosphere.
pub struct Vessel<'a> {
    pub scene: &'a Scene,
    pub faces: &'a [[Face; 2]; 3],
    pub openings: &'a [Opening],
    pub gravity: [f64; 3],
    pub is_sealed: bool,
}

impl Vessel<'_> {
    pub fn pockets(&self, contents: &Contents) -> Vec<Pocket> {
        let axis =
            if self.gravity == [0.0; 3] { self.scene.frame.dimensions - 1 } else { dominant_axis(self.gravity.into()) };
        let top = [axis, usize::from(self.gravity[axis] <= 0.0)];
        let is_open = |mut point: Vector, face @ [axis, side]: [usize; 2]| {
            let outlets = self.openings.iter().filter(|it| it.port.is_outlet()).map(|it| &it.footprint);
            let mut spans = outlets.filter(|it| [it.axis, it.side] == face).map(|it| it.span);
            point[axis] = (side * self.scene.cells[axis]) as f64;
            (face == top && !self.is_sealed)
                || self.faces[axis][side] == Face::Outflow
                || spans.any(|it| it.distance(point) <= 1.0)
        };
        contents.pockets(self.faces, top, is_open)
    }

    /// Whether any gas is enclosed, and the atmosphere touches no liquid.
    pub fn is_closed(&self, contents: &Contents) -> bool {
        let pockets = self.pockets(contents);
        pockets.iter().any(|it| !it.is_atmosphere) && !pockets.iter().any(|it| it.is_atmosphere && it.surface > 0.0)
    }

    /// The least speed of sound, squared, at which liquid swings on a cushion of gas with its true period; 0 if none does.
    ///
    /// A cushion is enclosed gas that walls hold. A column of the length L on one of the height H yields n p L / (c^2 H) as much as that.
    pub fn stiffness_for_cushions(&self, contents: &Contents, law: GasLaw, is_shaken: bool) -> f64 {
        let pockets = Vec::from_iter(self.pockets(contents).into_iter().filter(|pocket| pocket.surface > 0.0));
        let has_outlet =
            self.faces.as_flattened().contains(&Face::Outflow) || self.openings.iter().any(|it| it.port.is_outlet());
        let is_pushed = is_shaken || self.scene.velocities.len() > 1;
        let swings = |pocket: &&Pocket| {
            let carries = self.gravity != [0.0; 3] && pocket.roof > 0.5 * pocket.surface;
            !pocket.is_atmosphere
                && pocket.walls >= pocket.surface
                && (carries || is_pushed)
                && (has_outlet || pockets.len() > 1)
        };
        let (liquid, longest) = (contents.volume_of(Fill::Liquid), self.scene.frame.domain().longest_side());
        let ratios = pockets.iter().filter(swings).map(|pocket| liquid.min(longest * pocket.surface) / pocket.volume);
        let ratio = ratios.fold(0.0, f64::max).min(tuning::LONGEST_COLUMN_ON_CUSHION);
        law.polytropic_index * law.ambient_pressure * ratio / tuning::COLUMN_COMPLIANCE
    }
}

/// What `check` says of the gas at the start, in the file's units. Volumes are those of the simulated box, all round an axis.
#[derive(Serialize)]
pub struct Gas {
    atmosphere: f64,
    /// The largest first.
    enclosed: Vec<Enclosed>,
}

#[derive(Serialize)]
struct Enclosed {
    volume: f64,
    center: Vec<f64>,
}

impl Gas {
    pub fn of(Plan { units, problem, .. }: &Plan, pockets: &[Pocket]) -> Self {
        let (open, closed): (Vec<&Pocket>, Vec<_>) = pockets.iter().partition(|pocket| pocket.is_atmosphere);
        let volume = |pocket: &Pocket| units.volume.to_file(pocket.volume) * if problem.has_axis { 2.0 } else { 1.0 };
        let centre = |pocket: &Pocket| if problem.has_axis { pocket.centre.with_x(0.0) } else { pocket.centre };
        let mut enclosed = Vec::from_iter(closed.into_iter().map(|pocket| Enclosed {
            volume: volume(pocket),
            center: (0..problem.dimensions).map(|axis| units.length.to_file(centre(pocket)[axis])).collect(),
        }));
        enclosed.sort_by(|a, b| b.volume.total_cmp(&a.volume));
        Self { atmosphere: open.iter().fold(0.0, |sum, pocket| sum + volume(pocket)), enclosed }
    }

    pub fn text(&self, Plan { units, scenario, .. }: &Plan) -> String {
        /// So many bodies of gas are named.
        const MOST: usize = 3;
        let place = |it: &Enclosed| Vec::from_iter(it.center.iter().map(|&part| short(part))).join(", ");
        let named = self
            .enclosed
            .iter()
            .take(MOST)
            .map(|it| format!("{} around ({})", quantity(it.volume, units.volume), place(it)));
        let more = (self.enclosed.len() > MOST).then(|| format!("{} more", self.enclosed.len() - MOST));
        let enclosed = Vec::from_iter(named.chain(more)).join(", ");
        let law = match scenario.physics.ambient_pressure.zip(scenario.physics.polytropic_index) {
            Some((pressure, index)) => format!("keeps p V^{index}, from {}", quantity(pressure, units.pressure)),
            None => "keeps its volume".into(),
        };
        let atmosphere = if self.atmosphere > 0.0 { quantity(self.atmosphere, units.volume) } else { "none".into() };
        format!(
            "atmosphere: {atmosphere}; enclosed: {}; enclosed gas {law}",
            if enclosed.is_empty() { "none" } else { &enclosed }
        )
    }
}
