//! Figures from a quantity over time.

/// Points in rising order of their first coordinate.
pub type Curve = [[f64; 2]];

/// Interpolates linearly. A run ends at the step nearest to its end time, so the curve is continued by half of its
/// last interval at most; beyond that the value is NaN.
pub fn at(curve: &Curve, x: f64) -> f64 {
    if curve.len() < 2 {
        return f64::NAN;
    }
    let upper = curve.partition_point(|point| point[0] < x).clamp(1, curve.len() - 1);
    let ([x0, y0], [x1, y1]) = (curve[upper - 1], curve[upper]);
    let share = (x - x0) / (x1 - x0);
    if (-0.5..=1.5).contains(&share) { y0 + share * (y1 - y0) } else { f64::NAN }
}

/// The root mean square of the difference between two curves, at the points of the second.
pub fn rms_difference(curve: &Curve, reference: &Curve) -> f64 {
    (reference.iter().map(|&[x, y]| (at(curve, x) - y).powi(2)).sum::<f64>() / reference.len() as f64).sqrt()
}

/// The mean of the values in the last quarter, when the start has died down.
pub fn settled(curve: &Curve) -> f64 {
    let tail = &curve[curve.len() * 3 / 4..];
    tail.iter().map(|point| point[1]).sum::<f64>() / tail.len() as f64
}

/// The frequency of an oscillation about `level`, from the whole periods between its crossings.
pub fn frequency(curve: &Curve, level: f64) -> f64 {
    let crossing = |pair: &Curve| {
        let [[t0, y0], [t1, y1]] = [pair[0], pair[1]];
        ((y0 < level) != (y1 < level)).then(|| t0 + (t1 - t0) * (level - y0) / (y1 - y0))
    };
    let crossings: Vec<f64> = curve.windows(2).filter_map(crossing).collect();
    match crossings.len().saturating_sub(1) / 2 {
        0 => f64::NAN,
        periods => periods as f64 / (crossings[2 * periods] - crossings[0]),
    }
}
