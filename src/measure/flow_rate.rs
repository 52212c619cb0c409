//! The liquid that crosses a plane.

use super::{Domain, Flow};
use crate::Result;

/// The volume in a step along the axis, through the whole domain at this position. If `is_compressible`, liquid counts
/// with its volume at the atmosphere's pressure, as at an inlet.
pub fn flow_rate(flow: &mut Flow, axis: usize, position: f64, is_compressible: bool) -> Result<f64> {
    let (lower, weight) = Domain::bracket(position);
    let mut rate = 0.0;
    for (layer, share) in [(lower, 1.0 - weight), (lower + 1, weight)] {
        let mut window = flow.domain.whole();
        window[axis] = layer..layer + 1;
        for sample in flow.samples(&window)? {
            let density = 1.0 + if is_compressible { 3.0 * sample.pressure } else { 0.0 };
            rate += share * f64::from(sample.fill * density * sample.velocity[axis]);
        }
    }
    Ok(rate)
}
