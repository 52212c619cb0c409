//! Bad input is refused with its place and its cause.

use crate::scenario::{MAX_FILE_BYTES, load};

use super::{SAMPLE, assert_refused, edited, read};

#[test]
fn unknown_key_names_file_line_and_nearest_key() {
    let parts = ["sample.json:7:5: physics.surface_tenson", "did you mean `surface_tension`", "7 |"];
    assert_refused(read(edited("surface_tension", "surface_tenson"), &[]), &parts);
    assert_refused(read(edited("\"sphere\"", "\"shpere\""), &[]), &[":16:", "did you mean `sphere`"]);
    assert_refused(read(edited("\"air\"", "\"ari\""), &[]), &["physics.gas", "did you mean `air`"]);
}

#[test]
fn unknown_key_that_is_near_none_lists_them_all() {
    let Err(error) = read(SAMPLE, &["regions.0.shape.level=1"]) else { panic!("accepted") };
    let text = error.to_string();
    assert!(!text.contains("did you mean") && text.contains("min") && text.contains("rotate"), "{text}");
}

#[test]
fn ambiguous_input_is_refused_with_the_cause() {
    for (old, new, cause) in [
        ("dynamic_viscosity", "viscosity", "`viscosity` is ambiguous"),
        ("9.81", "9,81", "decimal comma"),
        ("9.81", "\"9,81\"", "decimal comma"),
        ("[0.08, 0.02]", "[0,08, 0.02]", "decimal comma"),
        ("[0.08, 0.02]", "[1,5, 0.02]", "decimal comma"),
        ("[0.08, 0.06]", "[1,5, 2]", "decimal comma"),
        ("\"gravity\": 9.81", "\"gravity\": 9.81, \"Gravity\": 1.62", "`gravity` is repeated"),
        ("\"cell_size\": 0.002", "\"cell_size\": 0.002, \"resolution\": 50", "exactly one"),
        ("\"density\": 998.2", "\"density\": 998.2, \"kinematic_viscosity\": 1e-6", "exactly one"),
    ] {
        assert_refused(read(edited(old, new), &[]), &["sample.json:", cause]);
    }
}

#[test]
fn contact_angles_that_cannot_be_are_refused() {
    for (angle, model, cause) in [
        ("181", "free-surface", "at most 180"),
        (r#"{"advancing":80}"#, "free-surface", "`receding` is missing"),
        (r#"{"advancing":80,"receding":"1.5 rad"}"#, "free-surface", "cannot be greater than `advancing`"),
        (r#"{"advancing":80,"receding":70}"#, "phase-field", "only the free surface"),
    ] {
        let wall = format!(r#"domain.boundaries.x-={{"type":"no-slip","contact_angle":{angle}}}"#);
        assert_refused(
            read(SAMPLE, &[&wall, &format!("model={model}")]),
            &["domain.boundaries.x-.contact_angle", cause],
        );
    }
}

#[test]
fn wrong_values_name_their_key() {
    for (assignment, cause) in [
        ("end_time=-1", "greater than 0"),
        ("end_time=1e999", "limit"),
        ("end_time=NaN", "finite number"),
        ("end_time=2 mm", "unit of length"),
        ("end_time=2 fortnights", "unknown unit"),
        ("version=3", "at most 2"),
        ("free_surface.relaxation_rate=2", "less than 2"),
        ("regions.0.shape.max=[0,1]", "greater than `min` along x"),
        ("regions.0.shape.min=[0,0,0]", "needs 2 components"),
        ("regions.0.contact_angle=40", "only a solid"),
        ("regions.1.velocity=[1,0]", "a solid moves by its `motion`"),
        ("domain.boundaries.x+=periodic", "opposite face"),
        ("domain.boundaries.z=periodic", "2D domain"),
        ("domain.boundaries.x-.velocity=[1,0]", "moves along itself"),
        ("measure.0.at=[10]", "outside the domain"),
        ("measure.0.name=time", "already in use"),
        ("measure.0.name=../level", "names columns and files"),
        ("measure.1.on=van", "did you mean `vane`"),
        ("physics.density_ratio=10", "belongs with `numbers`"),
    ] {
        let key = assignment.split('=').next().unwrap();
        assert_refused(read(SAMPLE, &[assignment]), &[&format!("--set {assignment}: {key}: "), cause]);
    }
}

#[test]
fn dimensionless_physics_needs_a_whole_set_and_no_units() {
    let numbers = r#"physics={"numbers": {"Bo": 1, "Mo": 1}}"#;
    read(SAMPLE, &[numbers]).unwrap();
    assert_refused(read(SAMPLE, &[numbers, "physics.numbers.We=1"]), &["but is {We, Bo, Mo}"]);
    assert_refused(read(SAMPLE, &[numbers, "physics.gravity=1"]), &["cannot stand beside `numbers`"]);
    assert_refused(read(SAMPLE, &[numbers, "end_time=1 s"]), &["end_time", "dimensionless"]);
}

#[test]
fn broken_files_are_named_as_such() {
    assert_refused(read("", &[]), &["empty"]);
    assert_refused(read("[]", &[]), &["expected an object"]);
    assert_refused(read(&SAMPLE[..400], &[]), &["not valid JSON"]);
    assert_refused(read(edited("\"end_time\": 0.5,", ""), &[]), &["`end_time` is missing"]);
    assert_refused(read(edited("\"air\"", "“air”"), &[]), &[":6:", "typographic quote"]);
}

#[test]
fn size_and_nesting_are_limited() {
    assert_refused(read(" ".repeat(MAX_FILE_BYTES) + SAMPLE, &[]), &["limit of 4 MiB"]);
    for depth in [40, 1_000_000] {
        assert_refused(read("[".repeat(depth) + &"]".repeat(depth), &[]), &["limit of 32"]);
    }
}

#[test]
fn missing_file_suggests_a_built_in() {
    assert_refused(load("dam_brake.json", &Default::default()), &["no such file", "`dam_break`"]);
}
