//! Both forms of `physics` as one set of properties, in the file's units.

use crate::geometry::magnitude;
use crate::problem::{Gravity, Oscillation, UnitSystem, Units};
use crate::scenario::{Fluid, FluidName, Numbers, Physics, Shaking, SteadyGravity, padded};

#[derive(Clone, Debug)]
pub struct Physical {
    pub system: UnitSystem,
    pub density: f64,
    /// Kinematic.
    pub viscosity: f64,
    pub gas_density: f64,
    /// Kinematic.
    pub gas_viscosity: f64,
    pub surface_tension: f64,
    pub gravity: [f64; 3],
    pub shaking: Vec<Shaking>,
}

impl Physical {
    /// Also writes the defaults into `physics`, which has been validated.
    pub fn resolve(physics: &mut Physics, dimensions: usize) -> Self {
        let down = |magnitude: f64| std::array::from_fn(|axis| if axis == dimensions - 1 { -magnitude } else { 0.0 });
        let shaking = physics.shaking.clone();
        if let Some(numbers) = physics.numbers {
            let (system, viscosity, surface_tension, gravity) = from_numbers(numbers);
            let density_ratio = *physics.density_ratio.get_or_insert(1000.0);
            let viscosity_ratio = *physics.viscosity_ratio.get_or_insert(100.0);
            return Self {
                system,
                density: 1.0,
                viscosity,
                gas_density: 1.0 / density_ratio,
                gas_viscosity: viscosity * density_ratio / viscosity_ratio,
                surface_tension,
                gravity: down(gravity),
                shaking,
            };
        }
        let liquid = physics.liquid.expect("validation asks for a liquid");
        let is_si = *physics.si.insert(physics.is_si());
        let gas = *physics.gas.get_or_insert(Fluid::Named(FluidName::Air));
        let viscosity = |fluid: Fluid| fluid.kinematic_viscosity().expect("validation asks for one viscosity");
        Self {
            system: if is_si { UnitSystem::Si } else { UnitSystem::Unnamed },
            density: liquid.density(),
            viscosity: viscosity(liquid),
            gas_density: gas.density(),
            gas_viscosity: viscosity(gas),
            surface_tension: *physics.surface_tension.get_or_insert(0.0),
            gravity: match physics.gravity.get_or_insert(SteadyGravity::Down(0.0)) {
                SteadyGravity::Down(magnitude) => down(*magnitude),
                SteadyGravity::Vector(vector) => padded(vector),
            },
            shaking,
        }
    }

    pub fn lattice_gravity(&self, units: &Units) -> Gravity {
        let convert = |vector: [f64; 3]| vector.map(|part| units.acceleration.to_lattice(part));
        let oscillations = self.shaking.iter().map(|shaking| Oscillation {
            amplitude: convert(padded(&shaking.amplitude)),
            angular_frequency: std::f64::consts::TAU * shaking.frequency * units.time_step(),
            phase: shaking.phase.to_radians(),
            until: shaking.until.map_or(f64::INFINITY, |time| units.time.to_lattice(time)),
        });
        Gravity { steady: convert(self.gravity), oscillations: oscillations.collect() }
    }

    /// The numbers that are finite and not zero, for a length and a speed.
    pub fn numbers(&self, size: f64, speed: f64) -> Numbers {
        let (gravity, tension) = (magnitude(self.gravity), self.surface_tension / self.density);
        let defined = |number: f64| number.is_normal().then_some(number);
        Numbers {
            reynolds: defined(speed * size / self.viscosity),
            weber: defined(speed * speed * size / tension),
            froude: defined(speed / (gravity * size).sqrt()),
            ohnesorge: defined(self.viscosity / (tension * size).sqrt()),
            bond: defined(gravity * size * size / tension),
            morton: defined(gravity * self.viscosity.powi(4) / tension.powi(3)),
        }
    }
}

/// The viscosity, surface tension and gravity at which D, the density and either U or g are 1.
fn from_numbers(numbers: Numbers) -> (UnitSystem, f64, f64, f64) {
    match numbers {
        Numbers { weber: Some(weber), ohnesorge: Some(ohnesorge), bond: Some(bond), .. } => {
            (UnitSystem::Inertial, ohnesorge / weber.sqrt(), 1.0 / weber, bond / weber)
        }
        Numbers { reynolds: Some(reynolds), weber: Some(weber), froude: Some(froude), .. } => {
            (UnitSystem::Inertial, 1.0 / reynolds, 1.0 / weber, froude.powi(-2))
        }
        Numbers { bond: Some(bond), morton: Some(morton), .. } => {
            (UnitSystem::Gravitational, (morton / bond.powi(3)).powf(0.25), 1.0 / bond, 1.0)
        }
        _ => unreachable!("validation allows only these sets"),
    }
}
