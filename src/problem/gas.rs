//! The law of enclosed gas. shaders/bubbles/law.wgsl is its counterpart on the device.

/// It keeps p V^n. Its density counts from 1 at the atmosphere's pressure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GasLaw {
    pub ambient_pressure: f64,
    pub polytropic_index: f64,
}

impl GasLaw {
    /// The absolute pressure over the atmosphere's.
    pub fn pressure_ratio(self, density: f64) -> f64 {
        density.powf(self.polytropic_index)
    }

    pub fn density_at(self, pressure_ratio: f64) -> f64 {
        pressure_ratio.max(0.0).powf(self.polytropic_index.recip())
    }

    /// The change of the lattice's density for a unit of the pressure ratio, around this one. No gas is stiffer than the lattice.
    pub fn stiffness(self, pressure_ratio: f64) -> f64 {
        (3.0 * self.ambient_pressure).min((self.polytropic_index * pressure_ratio).recip())
    }

    /// The density of gas that compresses the lattice's liquid by so much, under the atmosphere.
    pub fn density_for(self, compression: f64) -> f64 {
        self.density_at(1.0 + compression / self.stiffness(1.0))
    }
}
