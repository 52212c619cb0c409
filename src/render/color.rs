//! The colour scale, and the quantity that it shows.

use image::Rgb;

use super::grid::Grid;
use super::stage::Stage;
use crate::fields::Fields;
use crate::parallel;
use crate::scenario::Color;
use crate::{Error, Result};

/// Viridis, by Stéfan van der Walt and Nathaniel Smith (CC0), at even steps. It also reads in grey.
const STOPS: [u32; 9] = [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

/// The colour of a share of the scale, from 0 to 1.
pub fn at(share: f64) -> Rgb<u8> {
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let stop = (place as usize).min(STOPS.len() - 2);
    Rgb([16, 8, 0].map(|shift| {
        let [low, high] = [stop, stop + 1].map(|stop| f64::from(STOPS[stop] >> shift & 255));
        (low + (high - low) * (place - stop as f64)).round() as u8
    }))
}

/// The least of 1, 2 and 5 times a power of ten that reaches a positive value.
pub fn round_up(value: f64) -> f64 {
    let decade = 10_f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * decade)
        .find(|round| *round >= 0.9999 * value)
        .unwrap_or(10.0 * decade)
}

/// What a colour bar says.
pub struct Legend {
    pub name: &'static str,
    pub unit: &'static str,
    pub range: [f64; 2],
}

/// The value of a quantity in the cell with a given index; NaN where it has none to show.
pub fn quantity(fields: &Fields, color: Color) -> Result<impl Fn(usize) -> f32 + Sync> {
    if color != Color::Fill && !fields.has_motion() {
        let name = match color {
            Color::Speed => "velocity",
            Color::Level => "level",
            _ => "pressure",
        };
        return Err(Error::Input(format!("cannot colour a picture by the {name}: the fields do not hold it")));
    }
    Ok(move |cell: usize| match color {
        _ if fields.solid[cell] => f32::NAN,
        Color::Fill => fields.fill[cell],
        _ if fields.fill[cell] < 0.25 => f32::NAN,
        Color::Speed => fields.motion(cell)[..3].iter().map(|u| u * u).sum::<f32>().sqrt(),
        Color::Pressure => fields.motion(cell)[3],
        Color::Level => fields.motion(cell)[4],
    })
}

/// Turns values into levels of the colour scale, and continues them a little into the gaps.
pub fn levels(mut values: Grid<f32>, color: Color, range: Option<[f64; 2]>, stage: &Stage) -> (Grid<u8>, Legend) {
    let units = &stage.units;
    // Round-off in a liquid at rest must not fill the scale.
    let least_speed = 1e-5 * units.velocity.factor;
    let (name, unit, automatic) = match color {
        Color::Speed => ("speed", units.velocity.label, round_range(&values.values, least_speed)),
        Color::Pressure => {
            ("pressure", units.pressure.label, round_range(&values.values, 1e-7 * units.pressure.factor))
        }
        Color::Fill => ("fill", "", [0.0, 1.0]),
        Color::Level => ("level", "", [0.0, 2.0]),
    };
    let [low, high] = range.filter(|[low, high]| (high - low).is_normal()).unwrap_or(automatic);
    values.extend_into_gaps(2);
    let levels = values.map(|value| (255.0 * (f64::from(value) - low) / (high - low) + 0.5) as u8);
    (levels, Legend { name, unit, range: [low, high] })
}

/// Round limits that hold zero and all values but the outermost thousandth.
fn round_range(values: &[f32], least: f64) -> [f64; 2] {
    let mut values: Vec<f32> =
        parallel::flat_map(values.len(), |index| Some(values[index]).filter(|value| value.is_finite()));
    let Some(last) = values.len().checked_sub(1) else { return [0.0, round_up(least)] };
    let mut ranked = |rank| f64::from(*values.select_nth_unstable_by(rank, f32::total_cmp).1);
    let (below, above) = (-ranked(last / 1000), ranked(last - last / 1000));
    // A value that just passes a round limit should not halve the contrast.
    let reach = round_up((0.95 * above.max(below)).max(least));
    let limit = |extent: f64| if extent > 0.02 * reach { round_up((0.95 * extent).max(0.2 * reach)) } else { 0.0 };
    if below > above.max(least) { [-reach, limit(above)] } else { [-limit(below), reach] }
}
