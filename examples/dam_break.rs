//! Follows the front of a collapsing column of water, and then reads the fields.

use lbm_gpu::{Options, Simulation};

fn main() -> lbm_gpu::Result<()> {
    let mut simulation = Simulation::load("dam_break", &Options::default().set("grid.cell_size", 0.01))?;
    for instant in 1..=6 {
        simulation.advance_to(0.05 * f64::from(instant))?;
        let front = simulation.measure()?.get("water_max_x").expect("the scenario measures the water's extent");
        println!("t = {:.2} s: the front is at x = {front:.3} m", simulation.time());
    }
    let fields = simulation.fields()?;
    let highest = fields.pressure.iter().copied().fold(0.0, f32::max);
    println!("the highest pressure in {:?} cells is {highest:.0} Pa", fields.cells);
    Ok(())
}
