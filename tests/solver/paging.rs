//! Gas far from the liquid lies in shared pages.

use proptest::prelude::*;
use serde_json::json;

use super::case::*;

fn splash(height: usize) -> Case {
    let drop = json!({"fill": "liquid", "shape": sphere(&[20.3, 17.0, 14.0], 9.0), "velocity": [0.02, 0, -0.06]});
    Case::new(&[90, 40, height]).viscosity(0.01).set("physics.gravity", 5e-5).pool(7.5).region(drop)
}

#[test]
fn far_gas_takes_two_bytes_a_cell_at_most_and_changes_no_result() {
    let run = |height: usize| {
        let engine = native();
        let mut run = splash(height).set("free_surface.bubbles", false).on(&engine).after(150);
        (engine.peak_bytes() as f64, run.within([0..90, 0..40, 0..40]), run.totals())
    };
    let ((low, flow, totals), (high, same_flow, with_gas)) = (run(2_000), run(4_000));
    assert_below((high - low) / (90.0 * 40.0 * 2_000.0), 2.0);
    assert!(flow == same_flow && flow == run(40).1);
    assert_near(with_gas.gas.volume - totals.gas.volume, 90.0 * 40.0 * 2_000.0, 1e-7);
    assert!((14..30).contains(&totals.wet_layers) && with_gas.wet_layers == totals.wet_layers);
}

#[test]
fn dense_arrays_give_the_same_bits() {
    for has_bubbles in [false, true] {
        let case = splash(30).set("free_surface.bubbles", has_bubbles);
        let (problem, start) = case.lattice();
        let mut dense = Run::new(&native(), crate::problem::Problem { is_large: false, ..problem }, &start);
        dense.advance(150);
        assert!(dense.all() == case.on(&native()).after(150).all());
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    /// A plate parts a sealed box, and liquid is let into one side. Most gas of either side has no page of its own.
    #[test]
    fn far_gas_has_the_pressure_of_its_own_side(plate in 34_usize..60, thickness in 1_usize..20) {
        let inlet = json!({"type": "inflow", "velocity": [0, 2e-3], "shape": block(&[0.0, -1.0], &[plate as f64, 1.0])});
        let case = Case::new(&[120, 60]).set("domain.sealed", true).set("physics.gravity", 2e-5).pool(8.0).faces(&["y-"], inlet);
        let case = case.paint("solid", block(&[plate as f64, 0.0], &[(plate + thickness) as f64, 60.0]));
        let mut run = case.on(&native()).after(500);
        let mut resumed = case.on(&native());
        resumed.restore(run.saved());
        let [near, far, last, beyond] = [[2, 12], [3, 55], [plate - 1, 40], [plate + thickness, 40]].map(|[x, y]| run.at([x, y, 0]).pressure);
        prop_assert!(near > 1e-3 && [far, last] == [near; 2] && beyond.abs() < 0.1 * near, "{near} {far} {last} {beyond}");
        prop_assert!(resumed.after(100).all() == run.after(100).all());
    }
}
