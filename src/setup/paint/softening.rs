//! A given fill level as a phase field, whose interface must not be sharp.

use super::inlets::shifted;
use crate::geometry::cell_at;
use crate::parallel;
use crate::problem::Problem;
use crate::sparse::Sparse;

/// The diffusivity of a round. It is stable up to 1/6.
const RATE: f32 = 0.125;
/// A profile that the solver has made may be this much steeper than 1 / width, the slope of its tanh.
const LEEWAY: f64 = 1.15;

/// Lets the level diffuse until it is nowhere steeper than the interface, which keeps its sum. One that is smooth stays.
pub fn to_width(given: &[f32], solid: &Sparse<u8>, problem: &Problem, width: f64) -> Vec<f32> {
    let mut fill = given.to_vec();
    // A step diffuses to the slope 1 / width in width^2 / (4 pi RATE) rounds.
    for _ in 0..(width * width).ceil() as usize {
        let rises = |index: usize| {
            let (cell, fill) = (cell_at(index, problem.cells), &fill);
            let steps = (0..2 * problem.dimensions)
                .map(|face| [0, 1, 2].map(|axis| isize::from(axis == face / 2) * [1, -1][face % 2]));
            let others =
                steps.filter_map(move |step| shifted(problem, cell, step)).map(|other| problem.index_of(other));
            others
                .filter(move |&other| solid[other] == 0 && solid[index] == 0)
                .map(move |other| fill[other] - fill[index])
        };
        if (0..fill.len()).all(|index| rises(index).all(|rise| f64::from(rise) * width <= LEEWAY)) {
            break;
        }
        fill = parallel::map(fill.len(), |index| fill[index] + RATE * rises(index).sum::<f32>());
    }
    fill
}
