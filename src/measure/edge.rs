//! Where a surface cuts a line of cells.

use crate::fields::BULK;

/// The position of the surface beyond the outer face of a piece's last cell, from -1/2 to 1/2.
///
/// `fraction(k)` is the piece's share of the k-th cell outward: at least 1/2 for k = 0, and below that for k = 1.
/// It is `None` in a solid and outside the domain.
pub fn overhang(fraction: impl Fn(isize) -> Option<f32>) -> f64 {
    let (Some(inner), Some(outer)) = (fraction(0), fraction(1)) else { return 0.0 };
    let is_sharp = fraction(-1).is_none_or(|f| f > 1.0 - BULK) && fraction(2).is_none_or(|f| f < BULK);
    // The fractions of a sharp surface add up to its position. A diffuse one lies where they cross 1/2.
    let offset = if is_sharp { inner + outer - 1.0 } else { (inner - 0.5) / (inner - outer).max(f32::EPSILON) - 0.5 };
    f64::from(offset.clamp(-0.5, 0.5))
}
