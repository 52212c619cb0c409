//! Files as people save them mean what the clean file means.

use crate::scenario::{Fill, Interval, Measure, Model, Scenario, SurfaceFormat};

use super::{SAMPLE, assert_refused, edited, read};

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
fn unicode_with_a_byte_order_mark_changes_nothing() {
    let marked = format!("\u{feff}{SAMPLE}");
    assert_same(&marked);
    assert_same(marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_same(marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    let unmarked = SAMPLE.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    assert_refused(read(unmarked, &[]), &["UTF-16 without a byte-order mark", "save it as UTF-8"]);
}

#[test]
fn a_file_that_is_not_unicode_runs_where_only_its_free_text_suffers() {
    let latin_1 = |text: &str| Vec::from_iter(text.chars().map(|character| character as u8));
    let plan = crate::setup::plan(&read(latin_1(SAMPLE), &[]).unwrap()).unwrap();
    assert_eq!(plan.problem, crate::setup::plan(&read(SAMPLE, &[]).unwrap()).unwrap().problem);
    assert!(plan.notes.concat().contains("not Unicode") && !plan.warnings.concat().contains("Unicode"));
    assert_refused(read(latin_1(&edited("0.002", "\"2000 µm\"")), &[]), &["cell_size", "not Unicode"]);
    assert_refused(read(latin_1(&SAMPLE.replace("vane", "Düse")), &[]), &["name", "not Unicode"]);
    // In Shift JIS, this letter ends in the byte of a backslash.
    assert_refused(read(latin_1(&edited("Düse at 20 °C", "\u{95}\\q")), &[]), &["not valid JSON", "not Unicode"]);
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
