//! What `run` writes, and what it refuses.

use std::fs;

use super::{Desk, advice, assert_mentions};

#[test]
fn a_run_leaves_every_kind_of_result() {
    let desk = Desk::new();
    let output = desk.run("--set output.times=[0.01]");
    assert_mentions(&output.stdout, &["finished at step 200", "report.html"]);
    assert_mentions(&output.stderr, &["32 x 40 cells", "device: "]);
    assert_eq!(desk.steps_of_rows("out/tank"), [0, 30, 60, 90, 100, 120, 150, 180, 200]);
    assert_eq!(
        desk.text("out/tank/series.csv").lines().next().unwrap(),
        "step,time,liquid_mass,liquid_volume,max_speed,level,gas_x,gas_y,gas_volume,gas_ux,gas_uy,\
         floor_pressure,floor_fill,floor_ux,floor_uy,floor_raw_pressure"
    );
    let names = desk.files("out/tank").into_keys().collect::<Vec<_>>().join(" ");
    let numbered =
        ["frames/section_0004.png", "profiles/upward_0004.csv", "outlines/shape_0004.csv", "fields_0000.vti"];
    assert_mentions(&names, &numbered);
    assert_mentions(&names, &["surface_0000.ply", "fields.pvd", "checkpoint/state.bin", "report.html", "section.gif"]);
    assert!(!names.contains("0005") && !names.contains(".part"), "{names}");

    let summary = desk.json("out/tank/summary.json");
    assert!(
        summary["status"] == "finished" && summary["steps"] == 200 && summary["cells"] == serde_json::json!([32, 40])
    );
    assert!(summary["liquid_mass_drift"].as_f64().unwrap().abs() < 1e-6);
    let wet_cells = summary["wet_cell_updates"].as_u64().unwrap() / 200;
    assert!((790..1000).contains(&wet_cells), "794 cells of liquid and their surface are not {wet_cells}");
}

#[test]
fn the_written_scenario_gives_the_same_results() {
    let desk = Desk::new();
    desk.run("--out first --resolution 30 --numerics paper --set regions.1.shape.diameter=0.008");
    assert!(desk.expect(0, "run first/scenario.json --out second -q").stderr.is_empty());
    desk.assert_same_results("first", "second");
}

#[test]
fn earlier_results_stay_unless_forced_and_other_files_always() {
    let desk = Desk::new();
    desk.run("--out o");
    fs::write(desk.path("o/frames/notes.txt"), "mine").unwrap();
    let before = desk.files("o");
    assert_mentions(&desk.expect(2, "run tank.json --out o").stderr, &["earlier results", "--force", "--resume"]);
    desk.expect(2, "run tank.json --out o --force --set end_time=-1");
    desk.expect(4, "run tank.json --out o --force --resolution 4000000");
    assert!(desk.files("o") == before);

    desk.run("--out o --force --steps 0");
    assert_eq!(desk.steps_of_rows("o"), [0]);
    assert!(!desk.path("o/frames/section_0001.png").exists() && !desk.path("o/section.gif").exists());
    assert_eq!(desk.text("o/frames/notes.txt"), "mine");
}

#[test]
fn a_users_own_scenario_json_is_never_replaced() {
    let desk = Desk::new();
    fs::copy(desk.path("tank.json"), desk.path("scenario.json")).unwrap();
    desk.expect(2, "run scenario.json --out . --force");
    assert_eq!(desk.text("scenario.json"), super::TANK);
}

#[test]
fn a_grid_too_big_is_refused_with_a_resolution_that_fits() {
    let desk = Desk::new();
    let error = desk.expect(4, "run drop_impact_oblique.json --resolution 2000").stderr;
    assert_mentions(&error, &["20000 x 20000 x 20000", "TB"]);
    assert!(!desk.path("out").exists());
    // Other programs take and free memory meanwhile, so the advice is held to a factor of two.
    let advised: u32 = advice(&error).strip_prefix("--resolution ").unwrap().parse().unwrap();
    for (resolution, fits) in [((advised / 2).min(4), true), (2 * advised, false)] {
        let report = desk.expect(0, &format!("check drop_impact_oblique --json --resolution {resolution}")).stdout;
        assert_mentions(&report, &[&format!("\"fits\": {fits}")]);
    }
}

#[test]
fn divergence_names_step_place_and_a_remedy_that_works() {
    let desk = Desk::new();
    let flags = "--set grid.time_step=0.004 --set end_time=2 --set output.series_every=0.5 --set output.frames_every=0";
    let error = desk.expect(3, &format!("run tank.json --out o {flags}")).stderr;
    assert_mentions(&error, &["error: the flow diverged at step ", "first near x = ", " m, y = "]);
    let summary = desk.json("o/summary.json");
    assert!(summary["status"] == "diverged" && summary["steps"].as_u64().unwrap() <= 200);
    assert!(desk.path("o/report.html").exists() && !desk.path("o/checkpoint/state.bin").exists());
    assert_eq!(desk.steps_of_rows("o")[0], 0);
    desk.run(&format!("--out again {flags} --set end_time=0.5 {}", advice(&error)));
}

#[test]
fn bad_input_has_status_2_and_writes_nothing() {
    let desk = Desk::new();
    let cases = [
        ("run missing.json", "missing.json"),
        ("run tank.json --set grid.cellsize_=1", "cell_size"),
        ("run tank.json --model vof", "free-surface"),
        ("run tank.json --resolution -3", "resolution"),
        ("run tank.json --threads 0", "--threads"),
        ("run tank.json --resume", "no checkpoint"),
        ("run tank.json --resume --force", "--force"),
        ("scenarios dam", "dam_break"),
        ("render .", "scenario.json"),
        ("validate nothing", "taylor_bubble"),
    ];
    for (line, cause) in cases {
        let output = desk.expect(2, line);
        assert_mentions(&output.stderr, &["error: ", cause]);
        assert_eq!(output.stdout, "");
    }
    assert_mentions(&desk.expect(4, "run tank.json --device abacus").stderr, &["abacus"]);
    assert_eq!(desk.files("").len(), 1);
}
