//! Writing files and reading them back.

use std::fs;
use std::io::{self, BufReader, Write};
use std::path::Path;

use super::samples::{centres, liquid, with_solid};
use crate::export::plot::{Mark, Plot};
use crate::export::{animation, atomic, vtk};
use crate::fields::Fields;
use crate::scene::moving::Pose;
use image::{AnimationDecoder, Rgb, RgbImage, codecs::gif::GifDecoder};
use proptest::prelude::*;

fn flow(cells: [usize; 3]) -> Fields {
    let mut fields = with_solid(liquid(cells, 0.25, |p| 0.4 - p[1]), |p| p[0] < 0.25);
    (fields.origin, fields.time) = ([-1.0, 0.1, 0.0], 1.0 / 3.0);
    fields.velocity = centres(&fields).into_iter().map(|p| p.map(|x| x as f32)).collect();
    fields.pressure = (0..fields.fill.len()).map(|cell| cell as f32).collect();
    fields.poses = vec![Pose { shift: [0.1, -2.0, 1e-9], turn: [0.0, 0.6, 0.0, 0.8] }; cells[2] / 3 % 4];
    fields
}

#[test]
fn fields_come_back_bit_for_bit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fields/flow.vti");
    // 64^3 values fill a compressed block exactly.
    for cells in [[3, 4, 1], [7, 5, 3], [64; 3]] {
        vtk::write_fields(&path, &flow(cells)).unwrap();
        assert!(vtk::read_fields(&path).unwrap() == flow(cells));
    }
}

#[test]
fn stored_fields_of_version_1_stay_readable() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/export/flow.vti");
    assert_eq!(vtk::read_fields(&path).unwrap(), flow([3, 4, 2]));
}

#[test]
fn collection_keeps_times_and_odd_names() {
    let folder = tempfile::tempdir().unwrap();
    let (path, entries) = (folder.path().join("fields.pvd"), [(0.0, "a.vti".into()), (1e-7, "<\"&amp;.vti".into())]);
    vtk::write_collection(&path, &entries).unwrap();
    assert_eq!(vtk::read_collection(&path).unwrap(), entries);
}

#[test]
fn failed_write_leaves_the_earlier_file_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.txt");
    atomic::write(&path, "whole").unwrap();
    let outcome = atomic::write_with(&path, |file| file.write_all(b"ha").and(Err(io::ErrorKind::StorageFull.into())));
    assert!(outcome.unwrap_err().to_string().contains("result.txt"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "whole");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn animation_has_the_frames_in_the_order_of_their_numbers() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("frames")).unwrap();
    let colors = [[200, 30, 30], [30, 200, 30], [30, 30, 200]];
    for (number, color) in [9998, 9999, 10000].into_iter().zip(colors) {
        let path = folder.path().join(format!("frames/my_view_{number}.png"));
        RgbImage::from_pixel(160, 120, Rgb(color)).save(path).unwrap();
    }
    let listed = |_: &_| ["10000", "9998", "9999"].map(|number| format!("frames/my_view_{number}.png")).into();
    let frames = crate::output::ledger::Ledger::read(folder.path(), listed).unwrap().frames();
    animation::write(&folder.path().join("my_view.gif"), &frames["my_view"]).unwrap();
    let file = BufReader::new(fs::File::open(folder.path().join("my_view.gif")).unwrap());
    let frames = GifDecoder::new(file).unwrap().into_frames().collect_frames().unwrap();
    assert_eq!(frames.len(), 3);
    for (frame, color) in frames.iter().zip(colors) {
        let pixel = frame.buffer()[(20, 20)];
        assert!((0..3).all(|channel| pixel[channel].abs_diff(color[channel]) < 12), "{pixel:?} for {color:?}");
    }
}

proptest! {
    #![proptest_config(super::seeded(100))]

    #[test]
    fn damaged_fields_are_named_or_keep_their_values(place: prop::sample::Index, byte: u8, is_cut: bool) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("flow.vti");
        let mut bytes = include_bytes!("flow.vti").to_vec();
        let place = place.index(bytes.len());
        bytes[place] = byte;
        bytes.truncate(if is_cut { place } else { usize::MAX });
        fs::write(&path, bytes).unwrap();
        match vtk::read_fields(&path) {
            Ok(fields) => prop_assert_eq!(fields.fill, flow([3, 4, 2]).fill),
            Err(error) => prop_assert!(error.to_string().contains("flow.vti: the file is damaged")),
        }
    }

    #[test]
    fn equal_scales_keep_the_proportions_of_a_shape(aspect in 0.2..5.0f64, size in 1e-3..1e3f64, from in -3.0..3.0f64) {
        let diagonal = [[from * size, 0.0], [(from + aspect) * size, size]];
        let svg = Plot::new("", "x", "y").with_equal_scales().curve("", Mark::Line, diagonal).svg().unwrap();
        let points = svg.rsplit("points=\"").next().unwrap().split('"').next().unwrap();
        let ends: Vec<f64> = points.trim().split([' ', ',']).map(|number| number.parse().unwrap()).collect();
        let drawn = (ends[2] - ends[0]) / (ends[1] - ends[3]);
        prop_assert!((drawn / aspect - 1.0).abs() < 0.005, "{drawn}");
    }

    #[test]
    fn any_numbers_can_be_plotted_and_labels_stay_text(points in prop::collection::vec([prop::num::f64::ANY; 2], 0..6)) {
        let svg = Plot::new("<b>", "<b>", "<b>").curve("<b>", Mark::Dashes, points).svg().unwrap();
        prop_assert_eq!(svg.matches("&lt;b&gt;").count(), 4);
        prop_assert!(!svg.contains("<b>") && !svg.contains("NaN") && svg.len() < 100_000);
    }
}
