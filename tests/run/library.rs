use std::f64::consts::PI;

use crate::{Error, Options, Simulation};

const FALLING_DROP: &str = r#"{
  "physics": { "liquid": "water", "surface_tension": 0.0728, "gravity": 9.81 },
  "domain": { "size": [0.004, 0.004, 0.012], "boundaries": { "x-": "symmetry", "y-": "symmetry" } },
  "grid": { "cell_size": 0.00025 },
  "regions": [{ "fill": "liquid", "shape": { "type": "sphere", "center": [0, 0, 0.009], "diameter": 0.004 } }],
  "end_time": 0.02,
  "measure": [
    { "name": "drop", "type": "centroid", "of": "liquid" },
    { "name": "size", "type": "extent", "of": "liquid" }
  ]
}"#;

#[test]
fn a_quarter_of_a_drop_is_measured_as_the_whole_drop_in_si_units() {
    let mut simulation = Simulation::from_json(FALLING_DROP, &Options::default().threads(1)).unwrap();
    simulation.advance_to(simulation.end_time()).unwrap();
    let (row, time) = (simulation.measure().unwrap(), simulation.time());
    assert!((time - 0.02).abs() <= simulation.time_step() / 2.0);
    let volume = PI / 6.0 * 0.004_f64.powi(3);
    let expected = [
        ("liquid_volume", volume),
        ("drop_volume", volume),
        ("liquid_mass", 998.2 * volume),
        ("drop_z", 0.009 - 9.81 * time * time / 2.0),
        ("drop_uz", -9.81 * time),
        ("drop_x", 0.0),
        ("drop_ux", 0.0),
        ("size_min_x", -0.002),
        ("size_max_y", 0.002),
    ];
    for (column, exact) in expected {
        let value = row.get(column).unwrap();
        assert!((value - exact).abs() <= 0.08 * exact.abs(), "{column} is {value}, not {exact}");
    }
    let fields = simulation.fields().unwrap();
    assert_eq!((fields.cells, fields.origin), ([32, 32, 48], [-0.004, -0.004, 0.0]));
    let filled = fields.fill.iter().map(|&fill| f64::from(fill)).sum::<f64>() * fields.cell_size.powi(3);
    assert!((filled / volume - 1.0).abs() < 0.03);
}

#[test]
fn a_wrong_option_is_an_input_error_that_names_the_key() {
    let result = Simulation::load("dam_break", &Options::default().set("grid.cell_sise", 0.01));
    assert!(matches!(result, Err(Error::Input(text)) if text.contains("cell_size")));
}
