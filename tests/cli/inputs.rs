//! The files that a scenario names, and the names of files.

use std::fs;

use super::resuming::CHECKPOINT;
use super::{Desk, assert_mentions};

#[test]
fn a_resume_takes_a_table_that_has_grown_but_not_one_whose_past_has_changed() {
    let desk = Desk::new();
    let flags =
        r#"--out o --set domain.boundaries={"y-":{"type":"inflow","flow_rate":{"file":"q.csv"}},"y+":"outflow"}"#;
    let write = |rows: &str| fs::write(desk.path("q.csv"), format!("time (ms),flow (cm2/s)\n{rows}")).unwrap();
    write("0,0\n5,10\n12,10");
    assert_mentions(&desk.run(&format!("{flags} --steps 100")).stderr, &["`time (ms)`, in ms", "in cm2/s"]);
    write("0,0\n5,11\n12,10");
    let error = desk.expect(2, &format!("run tank.json {flags} --resume")).stderr;
    assert_mentions(&error, &["`domain.boundaries.y-.flow_rate` has changed before t = 0.01"]);
    write("0,0\n5,10\n11,10\n15,0");
    desk.run(&format!("{flags} --resume"));
}

#[test]
fn a_run_of_an_earlier_release_goes_on_with_its_meshes_as_they_were_read() {
    let desk = Desk::new();
    // That release lost a part whose faces have both windings.
    let faces = "f 1 2 3\nf 3 2 1\nf 1 2 4\nf 4 2 1\nf 1 3 4\nf 4 3 1\nf 2 3 4\nf 4 3 2\n";
    fs::write(
        desk.path("part.obj"),
        format!("v 0.02 0 -0.01\nv 0.04 0 -0.01\nv 0.03 0.02 -0.01\nv 0.03 0 0.01\n{faces}"),
    )
    .unwrap();
    let flags = r#"--out o --set regions.3={"fill":"solid","shape":{"type":"mesh","path":"part.obj"}}"#;
    fs::create_dir_all(desk.path("o/checkpoint")).unwrap();
    fs::write(desk.path(CHECKPOINT), include_bytes!("fixtures/mesh_v2.bin")).unwrap();
    desk.run(&format!("{flags} --resume --steps 100"));
    desk.run(&format!("{flags} --resume"));
    assert!(desk.json("o/summary.json")["liquid_mass_drift"].as_f64().unwrap().abs() < 1e-5);
}

#[test]
#[cfg(unix)]
fn control_characters_in_a_name_do_not_reach_the_terminal() {
    let (desk, name) = (Desk::new(), "a\x1b]0;title\x07\x1b[2J\u{9b}.json");
    let mut said = vec![desk.expect(2, &format!("check {name}")), desk.expect(2, &format!("check tank.json {name}"))];
    fs::copy(desk.path("tank.json"), desk.path(name)).unwrap();
    let lines = [(0, "check"), (0, "run --steps 1"), (2, "run --steps 1"), (2, "check --set end_time=-1")];
    said.extend(lines.map(|(status, line)| desk.expect(status, &format!("{line} {name} "))));
    for text in said.iter().flat_map(|output| [&output.stdout, &output.stderr]) {
        assert!(!text.contains(|character: char| character.is_control() && character != '\n'), "{text:?}");
    }
}

#[test]
fn no_two_columns_have_one_name() {
    let desk = Desk::new();
    let probe = |name: &str| format!(r#"{{"name":"{name}","type":"probe","at":[0.01,0.002]}}"#);
    let said = desk.run(&format!("--out o --steps 1 --set measure=[{},{}]", probe("p"), probe("p_raw"))).stderr;
    assert_mentions(&said, &["`p.raw_pressure`"]);
    assert_eq!(desk.last_row("o").len(), 5 + 2 * 5);
}

#[test]
fn a_launcher_that_tells_only_the_rank_is_noticed() {
    let desk = Desk::new();
    for variable in ["PMIX_RANK", "PALS_RANKID"] {
        let output = desk.command("run tank.json --steps 1").env(variable, "1").output().unwrap();
        assert!(!output.status.success() && !desk.path("out").exists(), "{variable}");
        assert!(desk.command("schema").env(variable, "1").env("LBM_GPU_ALONE", "1").output().unwrap().status.success());
    }
}
