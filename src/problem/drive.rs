//! What each opening imposes, at any place and time.

use std::f64::consts::{PI, TAU};

use super::signal::{Field, Signal};
use crate::Result;
use crate::geometry::{Vector, by_axis};

/// Waves grow to their height over this many periods, or their front would be a bore.
const RISING_PERIODS: f64 = 2.0;

/// In the file's units, with pressures over the liquid's density.
#[derive(Clone, Debug)]
pub enum Drive {
    /// `factor` makes the opening's whole cells carry the flow that its true shape does.
    Velocity {
        field: Field,
        factor: f64,
    },
    Atmosphere,
    Level {
        level: Signal,
        up: usize,
        gravity: f64,
    },
    /// The liquid's weight adds to the pressure at `centre`.
    Pressure {
        pressure: Signal,
        density: f64,
        centre: Vector,
        gravity: Vector,
    },
    Waves(Waves),
}

/// Regular waves.
#[derive(Clone, Copy, Debug)]
pub struct Waves {
    pub height: f64,
    pub period: f64,
    pub level: f64,
    pub depth: f64,
    pub up: usize,
    pub gravity: f64,
    /// The surface tension over the density.
    pub tension: f64,
    pub wave_number: f64,
}

impl Waves {
    /// Solves omega^2 = (g k + sigma k^3 / rho) tanh(k h) by bisection.
    pub fn with_wave_number(self) -> Self {
        let excess = |k: f64| self.restoring(k) * k * (k * self.depth).tanh() - (TAU / self.period).powi(2);
        let (low, _) = (0..200).fold((1e-60_f64, 1e60_f64), |(low, high), _| match (low * high).sqrt() {
            middle if excess(middle) < 0.0 => (middle, high),
            middle => (low, middle),
        });
        Self { wave_number: low, ..self }
    }

    fn restoring(&self, wave_number: f64) -> f64 {
        self.gravity + self.tension * wave_number * wave_number
    }

    pub fn speed(&self) -> f64 {
        TAU / (self.period * self.wave_number)
    }

    /// A wave of the speed c that runs into the box has the pressure p = c u - |u|^2 / 2 above the hydrostatic one. A small
    /// one that runs the other way adds nothing to p + c u, which this is. The solver takes c u off it.
    ///
    /// u is that of Stokes's second order, as the flume would otherwise make up for it by a free wave of half the period.
    fn pressure(&self, height: f64, time: f64) -> f64 {
        let rise = 0.5 - 0.5 * (PI * (time / (RISING_PERIODS * self.period)).min(1.0)).cos();
        let (amplitude, frequency) = (0.5 * self.height * rise, TAU / self.period);
        let (k, z) = (self.wave_number, (height - self.level).clamp(-self.depth, self.height));
        // cosh n k (z + h) and sinh k (z + h) over sinh^n k h, in forms that cannot overflow.
        let (from_bed, of_depth) = ((-2.0 * k * (z + self.depth)).exp(), 1.0 - (-2.0 * k * self.depth).exp());
        let [along, up] =
            [1.0 + from_bed, 1.0 - from_bed].map(|part| amplitude * frequency * (k * z).exp() * part / of_depth);
        let twice = 8.0 * (2.0 * k * (z - self.depth)).exp() * (1.0 + from_bed * from_bed) / of_depth.powi(4);
        // In shallow water the series fails once the second term is a quarter of the first.
        let second = (0.75 * amplitude * amplitude * frequency * k * twice).min(0.25 * along);
        let (sine, cosine) = (frequency * time).sin_cos();
        let u = along * sine - second * (2.0 * frequency * time).cos();
        let kinetic = 0.5 * ((along * sine).powi(2) + (up * cosine).powi(2));
        self.gravity * (self.level - height) + 2.0 * self.speed() * u - kinetic
    }
}

impl Drive {
    pub fn signals(&self) -> &[Signal] {
        match self {
            Self::Velocity { field, .. } => &field.0,
            Self::Level { level: signal, .. } | Self::Pressure { pressure: signal, .. } => std::slice::from_ref(signal),
            Self::Atmosphere | Self::Waves(_) => &[],
        }
    }

    pub fn varies_in_time(&self) -> bool {
        matches!(self, Self::Waves(_)) || self.signals().iter().any(Signal::varies_in_time)
    }

    /// A velocity; or at an outlet, the pressures of the liquid and of the gas outside.
    pub fn at(&self, point: Vector, time: f64) -> Result<Vector> {
        Ok(match self {
            Self::Velocity { field, factor } => field.at(point, time)? * *factor,
            Self::Atmosphere => Vector::ZERO,
            Self::Level { level, up, gravity } => Vector::X * gravity * (level.at(point, time)? - point[*up]),
            Self::Pressure { pressure, density, centre, gravity } => {
                let uniform = pressure.at(point, time)? / density;
                Vector::new(uniform + gravity.dot(point - *centre), uniform, 0.0)
            }
            Self::Waves(waves) => Vector::X * waves.pressure(point[waves.up], time),
        })
    }
}

/// The drives of a problem's openings.
#[derive(Clone, Debug, Default)]
pub struct Drives {
    /// With the index of each opening's wall.
    pub by_wall: Vec<(u8, Drive)>,
    pub dimensions: usize,
    pub cell_size: f64,
    pub time_step: f64,
}

impl Drives {
    pub fn vary_in_time(&self) -> bool {
        self.by_wall.iter().any(|(_, drive)| drive.varies_in_time())
    }

    fn of(&self, wall: u8) -> &Drive {
        self.by_wall.iter().find(|(own, _)| *own == wall).map_or(&Drive::Atmosphere, |(_, drive)| drive)
    }

    /// [`Drive::at`] for each of these cells, in lattice units. The third value at an outlet is the mean speed of the inlets' flow there.
    pub fn at(&self, cells: &[OpeningCell], step: u64) -> Result<Vec<[f64; 3]>> {
        let (time, speed) = (step as f64 * self.time_step, self.cell_size / self.time_step);
        let mut values = Vec::with_capacity(cells.len());
        for cells in cells.chunk_by(|a, b| a.wall == b.wall) {
            let drive = self.of(cells[0].wall);
            let is_velocity = matches!(drive, Drive::Velocity { .. });
            let unit = if is_velocity { speed } else { speed * speed };
            let value = |cell: &OpeningCell| {
                drive.at(cell.face(self.dimensions) * self.cell_size, time).map(|it| (it / unit).to_array())
            };
            if is_velocity && !drive.signals().iter().any(Signal::varies_in_space) {
                values.extend(std::iter::repeat_n(value(&cells[0])?, cells.len()));
            } else {
                values.extend(cells.iter().map(value).collect::<Result<Vec<_>>>()?);
            }
        }
        // An outlet that lets sound out has to know the flow that the inlets force through it.
        let is_inlet = |cell: &OpeningCell| matches!(self.of(cell.wall), Drive::Velocity { .. });
        let of_inlets = cells.iter().zip(&values).filter(|(cell, _)| is_inlet(cell));
        let inflow: f64 = of_inlets.map(|(cell, velocity)| velocity[cell.axis] * [1.0, -1.0][cell.side]).sum();
        let is_outlet = |cell: &OpeningCell| !is_inlet(cell) && self.by_wall.iter().any(|(wall, _)| *wall == cell.wall);
        let speed = inflow / cells.iter().filter(|cell| is_outlet(cell)).count() as f64;
        cells.iter().zip(&mut values).filter(|(cell, _)| is_outlet(cell)).for_each(|(_, value)| value[2] = speed);
        Ok(values)
    }
}

/// A fluid cell at an opening in a face of the box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OpeningCell {
    pub cell: [usize; 3],
    pub axis: usize,
    /// 0 for the lower face, 1 for the upper.
    pub side: usize,
    /// The opening's index in [`super::Problem::walls`].
    pub wall: u8,
}

impl OpeningCell {
    /// The centre of its face, in cells.
    pub fn face(&self, dimensions: usize) -> Vector {
        let within =
            |axis: usize| if axis == self.axis { self.side as f64 } else { 0.5 * f64::from(axis < dimensions) };
        by_axis(|axis| self.cell[axis] as f64 + within(axis))
    }
}
