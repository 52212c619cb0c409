//! Files as people save them mean what the clean file means.

use crate::scenario::{Fill, Interval, Measure, Model, Scenario, SurfaceFormat};

use super::{SAMPLE, edited, read};

#[track_caller]
fn assert_same(bytes: impl AsRef<[u8]>) {
    let without_label = |mut scenario: Scenario| {
        scenario.physics.si = None;
        scenario
    };
    assert_eq!(without_label(read(bytes, &[]).unwrap().scenario), read(SAMPLE, &[]).unwrap().scenario);
}

#[test]
fn version_1_file_keeps_its_meaning() {
    let scenario = read(SAMPLE, &[]).unwrap().scenario;
    assert_eq!((scenario.model, scenario.dimensions(), scenario.end_time), (Model::FreeSurface, 2, 0.5));
    assert_eq!(scenario.physics.liquid.unwrap().kinematic_viscosity(), Some(0.001 / 998.2));
    assert_eq!(scenario.regions.iter().map(|region| region.fill).collect::<Vec<_>>(), [Fill::Liquid, Fill::Solid]);
    assert_eq!(scenario.measure[1], Measure::Force { name: "load".into(), on: "vane".into(), about: None });
    assert_eq!(scenario.output.series_every, Some(Interval::Every(0.01)));
    assert_eq!(scenario.output.fields_every, Interval::Off);
    assert_eq!(scenario.output.surface_formats, [SurfaceFormat::Stl]);
}

#[test]
fn encoding_changes_nothing() {
    for text in [SAMPLE.to_owned(), format!("\u{feff}{SAMPLE}")] {
        assert_same(&text);
        assert_same(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_same(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        assert_same(text.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect::<Vec<_>>());
    }
    let latin_1: Vec<u8> = SAMPLE.chars().map(|character| character as u8).collect();
    assert_same(latin_1);
}

#[test]
fn legacy_code_page_is_read_with_a_warning() {
    let (before, after) = SAMPLE.split_once("Düse at 20 °C").unwrap();
    // Shift JIS that ends in the byte of a backslash, and UTF-8 with one byte of Windows-1252.
    for (bytes, description) in [(&b"\x90\x85\x95\x5c"[..], "水表"), (b"D\xc3\xbcse \xb0", "Düse °")] {
        let loaded = read([before.as_bytes(), bytes, after.as_bytes()].concat(), &[]).unwrap();
        assert_eq!(loaded.scenario.description, description);
        assert!(crate::setup::plan(&loaded).unwrap().warnings[0].contains("save it as UTF-8"));
    }
    assert!(!read(SAMPLE, &[]).unwrap().is_legacy_text);
}

#[test]
fn line_ends_comments_and_trailing_commas_change_nothing() {
    let commented = edited("\"version\": 1,", "// a note\n\"version\": /* another */ 1,");
    assert_same(commented.replace('\n', "\r\n"));
    assert_same(commented.replace('\n', "\r"));
    assert_same(edited("[0.08, 0.06]", "[0.08, 0.06,]").replace("true }", "true, }"));
}

#[test]
fn quotes_and_letter_case_change_nothing() {
    for (old, new) in [
        ("9.81", "\"9.81\""),
        ("\"version\": 1", "\"version\": \"1.0\""),
        ("true", "\"TRUE\""),
        ("\"end_time\"", "\"End_Time\""),
        ("\"air\"", "\" Air \""),
        ("\"type\": \"box\"", "\"TYPE\": \"BOX\""),
        ("\"x+\": \"outflow\"", "\"X+\": \"Outflow\""),
    ] {
        assert_same(edited(old, new));
    }
}

#[test]
fn values_with_units_are_the_very_numbers_in_si() {
    for (old, new) in [
        ("0.002", "2 mm"),
        ("0.002", "2000µm"),
        ("0.072", "72 mN/m"),
        ("0.001", "1 mPa·s"),
        ("0.001", "1 cP"),
        ("998.2", "0.9982 g/cm^3"),
        ("9.81", "981 cm/s²"),
        ("-0.2", "−20 cm/s"),
        ("0.25", "250 ms"),
        ("60", "60°"),
    ] {
        assert_same(edited(old, &format!("\"{new}\"")));
    }
}
