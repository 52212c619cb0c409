//! A coloured cut, with a colour bar, a length scale and the time.

use image::{Rgb, RgbImage, imageops};
use lbm_gpu_shaders::{kernels, scalars};

use super::caption::{Sheet, em_for, number};
use super::color;
use super::cut::Cut;
use super::grid::{Grid, padded_bytes};
use super::stage::Stage;
use super::surfaces::{self, Solids};
use super::tracer::{Scene, Tracer};
use crate::Result;
use crate::fields::Fields;
use crate::scenario::{AXES, Color, View, padded};

/// The room left, above, right and below the cut, in heights of the text.
const MARGINS: [f64; 4] = [1.0, 2.4, Sheet::COLOR_BAR_WIDTH + 1.0, 2.8];

/// For the largest plane of the box.
pub fn volume_bytes([nx, ny, nz]: [usize; 3]) -> usize {
    [[nx, ny, 1], [nx, nz, 1], [ny, nz, 1]].map(|size| 3 * padded_bytes(size)).into_iter().max().unwrap_or(0)
}

pub fn draw(tracer: &mut Tracer, stage: &Stage, view: &View, fields: &Fields) -> Result<RgbImage> {
    let plane = view.plane.unwrap_or_else(|| stage.centre_plane(fields));
    let cut = Cut::new(fields, plane);
    let size = [cut.cells[0], cut.cells[1], 1];
    let color = view.color.unwrap_or_default();
    let values = Grid { size, values: cut.sample(color::quantity(fields, color)?) };
    let (levels, legend) = color::levels(values, color, view.range, stage);
    let fill = cut.fill();
    let solids = Solids::new(Grid::from_slice(size, &fill, f32::is_nan))
        .placed_at(stage.walls(fields).as_ref(), |cell| cut.centre(cell));
    let liquid = surfaces::liquid_surface(size, &fill, Some(&solids));

    let cells = cut.cells.map(|n| n as f64);
    let sheet_size = view.size.unwrap_or_else(|| size_for(cells[0] / cells[1]));
    let em = em_for(sheet_size);
    let [left, top, right, bottom] = MARGINS.map(|margin| (margin * em).round());
    let room = [f64::from(sheet_size[0]) - left - right, f64::from(sheet_size[1]) - top - bottom].map(|n| n.max(1.0));
    let pixel = (cells[0] / room[0]).max(cells[1] / room[1]) / view.zoom.unwrap_or(1.0);
    let [width, height] = [0, 1].map(|i| (cells[i] / pixel).min(room[i]).round().max(1.0));
    // The window is as near to the point looked at as the domain allows.
    let corner = [(0, width), (1, height)].map(|(i, pixels)| {
        let (axis, span) = (cut.axes[i], pixels * pixel);
        let wanted =
            view.look_at.as_deref().map(|point| (padded(point)[axis] - fields.origin[axis]) / fields.cell_size);
        (wanted.unwrap_or(cells[i] / 2.0) - span / 2.0).min(cells[i] - span).max(0.0) - 0.5
    });
    let constants = vec![
        scalars::CELLS_X.is(cut.cells[0]),
        scalars::CELLS_Y.is(cut.cells[1]),
        scalars::IS_REVOLVED.is(false),
        scalars::LEFT.is(corner[0]),
        scalars::TOP.is(corner[1] + height * pixel),
        scalars::PIXEL.is(pixel),
        scalars::COLORS_GAS.is(color == Color::Fill),
    ];
    let volumes = vec![
        (scalars::LIQUID_START, &liquid),
        (scalars::SOLID_START, &solids.surface),
        (scalars::QUANTITY_START, &levels),
    ];
    let flow =
        tracer.trace(Scene { kernel: kernels::render::SECTION, constants, volumes }, [width as u32, height as u32])?;

    let mut sheet = Sheet::new(RgbImage::from_pixel(sheet_size[0], sheet_size[1], Rgb([255; 3])));
    let [x, y] = [left + ((room[0] - width) / 2.0).floor(), top + ((room[1] - height) / 2.0).floor()];
    imageops::replace(&mut sheet.picture, &flow, x as i64, y as i64);
    sheet.frame([x, y], [x + width, y + height]);
    sheet.time(stage, fields.time, [left, y - 1.1 * em]);
    let unit = stage.units.length.label;
    if fields.dimensions == 3 {
        let text = format!("{} = {} {unit}", AXES[plane.axis()], number(cut.position));
        sheet.text_ending_at(text.trim_end(), [left + room[0], y - 1.1 * em]);
    }
    sheet.length_scale([x, y + height + 1.4 * em], (0.3 * width).max(4.0 * em), pixel * fields.cell_size, unit);
    let bar_top = (f64::from(sheet_size[1]) - 22.0 * em) / 2.0;
    let bar = [bar_top.max(0.0) + 4.0 * em, f64::from(sheet_size[1]) - bar_top.max(bottom)];
    sheet.color_bar(&legend, x + width + em, bar);
    Ok(sheet.picture)
}

/// A sheet whose cut is at most 880 by 720 pixels, or 900 high if it is slender.
fn size_for(aspect: f64) -> [u32; 2] {
    let height = (880.0 / aspect).min(if aspect < 0.5 { 900.0 } else { 720.0 });
    let room = [(height * aspect).max(260.0), height.max(200.0)];
    let with_margins =
        |em: f64| [0, 1].map(|i| ((room[i] + em * (MARGINS[i] + MARGINS[i + 2])) / 2.0).ceil() as u32 * 2);
    with_margins(em_for(with_margins(em_for(room.map(|side| side as u32)))))
}
