//! A run replaces and removes only what runs have written.

use std::collections::BTreeMap;
use std::fs;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::{Desk, assert_mentions};

const LEDGER: &str = "o/.lbm-gpu-results";

fn put(desk: &Desk, file: &str, text: &str) {
    fs::create_dir_all(desk.path(file).parent().unwrap()).unwrap();
    fs::write(desk.path(file), text).unwrap();
}

/// Like the results of the tank, which has four frames, but none of them.
fn foreign_name() -> impl Strategy<Value = String> {
    let folders =
        vec!["frames", "profiles", "outlines", "bodies", "fields", "surface", "checkpoint/unwritten/frames", ".watch"];
    let stems = vec![
        "IMG_0000",
        "IMG_0001",
        "hull_2024",
        "section_0004",
        "section_4711",
        "fields_0001",
        "surface_0007",
        "upward_00001",
    ];
    let numbered = (select(folders), select(stems), select(vec!["png", "csv", "vti", "stl", "ply", "png.part"]));
    let single = select(vec!["IMG.gif", "notes.txt", "checkpoint/old.bin", "surface/surface_0000.stl"]);
    prop_oneof![4 => numbered.prop_map(|(folder, stem, extension)| format!("{folder}/{stem}.{extension}")), 1 => single.prop_map(String::from)]
}

proptest! {
    #![proptest_config(Config { cases: 4, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn a_folder_full_of_foreign_files_keeps_them_all(names in prop::collection::btree_set(foreign_name(), 60..80)) {
        let desk = Desk::new();
        names.iter().for_each(|name| put(&desk, &format!("o/{name}"), name));
        let foreign = desk.files("o");
        desk.run("--out whole");
        // Without its ledger, the folder is one of an earlier release.
        for (flags, has_ledger) in [("--steps 90", true), ("--resume", true), ("--force", true), ("--force", false), ("--resume", false)] {
            if !has_ledger {
                fs::remove_file(desk.path(LEDGER)).unwrap();
            }
            desk.run(&format!("--out o {flags}"));
            let (kept, results): (BTreeMap<_, _>, BTreeMap<_, _>) = desk.files("o").into_iter().partition(|it| names.contains(&it.0));
            prop_assert!(kept == foreign, "{flags}");
            prop_assert!(flags == "--steps 90" || results.keys().eq(desk.files("whole").keys()), "{flags}: {:?}", results.keys());
        }
        prop_assert!(fs::read(desk.path("o/section.gif")).unwrap() == fs::read(desk.path("whole/section.gif")).unwrap());
    }
}

#[test]
fn a_foreign_file_with_the_name_of_a_result_stops_the_run_before_it_begins() {
    for name in
        ["report.html", "series.csv", "scenario.json", "section.gif", "frames/section_0003.png", "series.csv.part"]
    {
        let desk = Desk::new();
        put(&desk, &format!("o/{name}"), "mine");
        for flag in ["", "--force"] {
            let error = desk.expect(2, &format!("run tank.json --out o {flag}")).stderr;
            assert_mentions(&error, &["would replace", name.rsplit('/').next().unwrap()]);
            assert_eq!(desk.files("o"), BTreeMap::from([(name.into(), b"mine".into())]));
        }
    }
    let desk = Desk::new();
    put(&desk, "o/report.html", "mine");
    assert_mentions(&desk.expect(2, "compare tank.json --out o --force").stderr, &["would replace"]);
}

#[test]
fn a_result_that_the_scenario_reads_is_not_replaced() {
    let desk = Desk::new();
    desk.run("--out o");
    let from_mesh = r#"--set regions=[{"fill":"liquid","shape":{"type":"mesh","path":"o/surface/surface_0000.ply"}}]"#;
    let error = desk.expect(2, &format!("run tank.json --out o --force {from_mesh}")).stderr;
    assert_mentions(&error, &["surface_0000.ply, which this run reads"]);
    desk.expect(0, "run o/scenario.json --out o --force --steps 1");
}

#[test]
fn a_ledger_of_version_1_names_the_results_and_nothing_beyond_the_folder() {
    let desk = Desk::new();
    ["o/frames/top_0000.png", "o/frames/top_0001.png"].iter().for_each(|file| put(&desk, file, ""));
    put(&desk, LEDGER, "lbm-gpu results 1\nframes/top_0000.png\n../tank.json\nframes/top_0001.png");
    desk.run("--out o --force --steps 0");
    let left = ["o/frames/top_0000.png", "o/frames/top_0001.png", "tank.json"].map(|file| desk.path(file).exists());
    assert_eq!(left, [false, true, true]);
}
