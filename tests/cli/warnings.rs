//! A run that has reason to doubt itself says so.

use super::*;

const GAP: &str = r#"{
  "physics": { "liquid": "oil", "surface_tension": 0, "gravity": 0 },
  "domain": { "size": [0.02, 0.001], "boundaries": { "x-": { "type": "inflow", "velocity": [0.05, 0] }, "x+": "outflow" } },
  "grid": { "cell_size": 0.0002 },
  "background": "liquid",
  "regions": [],
  "end_time": 0.1,
  "measure": [{ "name": "a", "type": "probe", "at": [0.003, 0.0005] }, { "name": "b", "type": "probe", "at": [0.017, 0.0005] }],
  "output": { "views": [] }
}"#;

/// The warnings of the run itself, once they have been found on standard error and above the report's other parts.
fn doubts(desk: &Desk, line: &str) -> Vec<String> {
    let stderr = desk.expect(0, &format!("run {line} --out o --force")).stderr;
    let warnings: Vec<String> = serde_json::from_value(json(&desk.text("o/summary.json"))["warnings"].clone()).unwrap();
    let report = desk.text("o/report.html").replace("&#39;", "'");
    for warning in &warnings {
        assert!(stderr.contains(warning), "{warning} is not in {stderr}");
        assert!(report.find(warning).unwrap() < report.find("<h2>Series").unwrap());
    }
    warnings.into_iter().filter(|warning| warning.starts_with("at t = ")).collect()
}

#[test]
fn the_chosen_time_step_allows_for_friction() {
    let desk = Desk::new();
    fs::write(desk.path("gap.json"), GAP).unwrap();
    assert_eq!(doubts(&desk, "gap.json"), [""; 0]);
    let series = desk.last_row("o");
    let [first, second] = ["a_ux", "b_ux"].map(|probe| series[probe]);
    assert!((second / first - 1.0).abs() < 0.02, "{first} and {second}");
}

#[test]
fn compression_is_reported_with_a_remedy_that_works() {
    let desk = Desk::new();
    fs::write(desk.path("gap.json"), GAP).unwrap();
    let found = doubts(&desk, "gap.json --set grid.time_step=5e-5");
    assert!(found.len() == 1 && found[0].contains("density"), "{found:?}");
    assert_eq!(doubts(&desk, &format!("gap.json {}", found[0].split("try ").nth(1).unwrap())), [""; 0]);
}

#[test]
fn a_resumed_run_keeps_its_warnings() {
    let desk = Desk::new();
    fs::write(desk.path("gap.json"), GAP).unwrap();
    let whole = doubts(&desk, "gap.json --set grid.time_step=5e-5");
    desk.expect(0, "run gap.json --set grid.time_step=5e-5 --out p --steps 1000");
    assert!(desk.expect(0, "run gap.json --set grid.time_step=5e-5 --out p --resume").stderr.contains(&whole[0]));
    assert_eq!(json(&desk.text("p/summary.json"))["warnings"], json(&desk.text("o/summary.json"))["warnings"]);
}

#[test]
fn pieces_that_are_too_small_are_reported() {
    let speck = r#"regions=[{"fill":"liquid","shape":{"type":"sphere","center":[0.016,0.02],"diameter":0.0012}}]"#;
    let slack = "background=liquid --set physics.surface_tension=0 --set phase_field.interface_width=5";
    for (model, change) in [("free-surface", speck), ("phase-field", slack)] {
        let found = doubts(&Desk::new(), &format!("tank.json --model {model} --set {change} --set end_time=0.2"));
        assert!(found.iter().any(|warning| warning.contains("too thin")), "{model}: {found:?}");
    }
}

#[test]
fn a_wave_of_either_kind_raises_no_doubt() {
    for line in ["gravity_wave", "capillary_wave", "gravity_wave --model phase-field"] {
        let short = "--resolution 50 --set end_time=10 --set output.views=[]";
        assert_eq!(doubts(&Desk::new(), &format!("{line} {short}")), [""; 0], "{line}");
    }
}

#[test]
fn energy_from_nowhere_is_reported() {
    // The paper's scheme makes still water move when its top cell is nearly empty.
    let tank = concat!(env!("CARGO_MANIFEST_DIR"), "/src/validate/cases/everyday/still_level.json");
    let desk = Desk::new();
    fs::copy(tank, desk.path("still.json")).unwrap();
    let found = doubts(&desk, "still.json --set output.views=[] --numerics paper");
    assert!(found.iter().any(|warning| warning.contains("energy")), "{found:?}");
    assert_eq!(doubts(&desk, "still.json --set output.views=[]"), [""; 0]);
}

#[test]
fn the_work_of_a_bubble_is_no_energy_from_nowhere() {
    let desk = Desk::new();
    let column = concat!(env!("CARGO_MANIFEST_DIR"), "/src/validate/cases/gas/deep_bubble.json");
    fs::copy(column, desk.path("deep.json")).unwrap();
    assert_eq!(doubts(&desk, "deep.json --set output.views=[] --set end_time=0.2"), [""; 0]);
}
