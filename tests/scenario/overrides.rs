//! Values from the command line.

use crate::scenario::{Model, Overrides, load, parse};

use super::{SAMPLE, assert_refused, read};

#[test]
fn set_replaces_adds_and_removes_values() {
    let set = [
        "regions.0.velocity=[0,-1]",
        "regions[0].velocity[0]=3",
        "model=phase-field",
        "phase_field.mobility=0.05",
        "physics.gravity=null",
        "grid.resolution=400",
        r#"measure.2={"name": "all", "type": "extent", "of": "liquid"}"#,
    ];
    let scenario = read(SAMPLE, &set).unwrap().scenario;
    assert_eq!(scenario.regions[0].velocity, Some([3.0, -1.0].map(crate::scenario::Varying::Constant).to_vec()));
    assert_eq!((scenario.model, scenario.phase_field.mobility), (Model::PhaseField, Some(0.05)));
    assert_eq!(scenario.physics.gravity, None);
    assert_eq!(scenario.grid.spacing(), Some(0.0025));
    assert_eq!(scenario.measure[2].name(), "all");
}

#[test]
fn bad_assignment_is_quoted_in_its_error() {
    for (assignment, cause) in [
        ("end_time", "key.path=VALUE"),
        ("regions.7.fill=gas", "it has 2 entries"),
        ("end_time.x=1", "single value"),
        ("grid.cel_size=1", "did you mean `cell_size`"),
        ("domain.size=[1,", "not valid JSON"),
    ] {
        assert_refused(read(SAMPLE, &[assignment]), &[&format!("--set {assignment}"), cause]);
    }
}

#[test]
fn resolution_counts_cells_in_the_reference_length_or_the_longest_side() {
    let overrides = Overrides { resolution: Some(80.0), ..Default::default() };
    assert_eq!(load("drop_impact_oblique.json", &overrides).unwrap().scenario.grid.spacing(), Some(1.0 / 80.0));
    let in_metres = parse(SAMPLE.as_bytes(), "sample", ".".as_ref(), &overrides).unwrap();
    assert_eq!(in_metres.scenario.grid.spacing(), Some(0.001));
}
