//! Results must not depend on the engine, the order of invocations, the layout of memory or the cut of a run.

use lbm_gpu_engine::Order;

use super::case::*;
use super::state::State;
use crate::engine::{self, DeviceChoice, EngineOptions};

/// Both models with both numerics.
fn splashes() -> Vec<Case> {
    let cases = MODELS.map(|model| Case::small_splash().set("model", model));
    cases.iter().flat_map(|case| ["improved", "paper"].map(|numerics| case.clone().set("numerics", numerics))).collect()
}

#[test]
fn threads_and_order_of_invocations_change_no_bit() {
    for case in splashes() {
        let expected = case.on(&native()).after(100).all();
        for (threads, order) in [(2, Order::Forward), (1, Order::Reversed), (2, Order::Shuffled(11))] {
            let options = EngineOptions { threads: Some(threads), order, ..Default::default() };
            let engine = engine::open(&DeviceChoice::Cpu, &options).unwrap();
            assert!(case.on(&engine).after(100).all() == expected, "{threads} threads, {order:?}");
        }
    }
}

#[test]
fn two_runs_on_an_adapter_agree_bit_for_bit_even_with_split_bindings() {
    let options = EngineOptions { max_binding_bytes: Some(9 << 15), ..Default::default() };
    let split = engine::open(&DeviceChoice::Gpu, &options).unwrap();
    let case = &splashes()[0];
    assert!(case.on(&adapter()).after(40).all() == case.on(&split).after(40).all());
}

/// One rounding of a population is about 1e-9, and of a fill level 3e-8. Some thousand of them add up to the smaller
/// bounds. A free surface also converts a cell a step sooner or later when a fill level rounds across a threshold. With
/// VOF, that changes the fluxes of one interface step. The link-wise scheme also hands up to 0.1 of a cell to other
/// neighbours. The liquid as a whole must not notice.
fn assert_agree(case: &Case, a: &mut Run, b: &mut Run) {
    let (a_totals, b_totals) = (a.advance(200), b.advance(200));
    let (fill, velocity) = largest_differences(&a.all(), &b.all());
    let (most_fill, most_velocity) = match case.lattice().0 {
        problem if problem.is_linkwise() => (0.2, 5e-3),
        problem if matches!(problem.method, crate::problem::Method::FreeSurface(_)) => (0.05, 2e-3),
        _ => (1e-4, 1e-5),
    };
    println!("fill {fill:e}, velocity {velocity:e}");
    assert_below(fill, most_fill);
    assert_below(velocity, most_velocity);
    assert_near(a_totals.liquid.centroid[2], b_totals.liquid.centroid[2], 3e-4);
}

/// tools/test runs this one under the validation layer too, and on SwiftShader, which allows only 10 buffers.
#[test]
fn engines_agree_on_the_default_splash() {
    let case = Case::small_splash();
    assert_agree(&case, &mut case.on(&native()), &mut case.on(&adapter()));
}

#[test]
fn engines_agree_in_both_models() {
    for case in splashes().iter().step_by(2) {
        assert_agree(case, &mut case.on(&native()), &mut case.on(&adapter()));
    }
}

#[test]
fn single_precision_agrees_with_double() {
    for case in splashes() {
        assert_agree(&case, &mut case.on(&native()), &mut case.clone().set("precision", "f64").on(&native()));
    }
}

#[test]
fn half_precision_follows_the_same_splash() {
    for engine in both_engines() {
        for model in MODELS {
            let case = Case::splash(&[45, 40]).set("model", model);
            let mut half = case.clone().set("precision", "f16").on(&engine);
            let mass = half.totals().liquid_mass;
            let (half, single) = (half.advance(300), case.on(&native()).advance(300));
            assert_near(half.liquid_mass, mass, 1e-4);
            assert_near(half.liquid.centroid[1], single.liquid.centroid[1], 2e-3);
        }
    }
}

#[test]
fn saved_state_continues_bit_for_bit() {
    for case in splashes() {
        let mut whole = case.on(&native()).after(77);
        let blocks = State::of(&mut whole).blocks;
        let mut resumed = case.on(&native());
        resumed.restore(blocks);
        assert_eq!(whole.advance(123), resumed.advance(123));
        assert!(whole.all() == resumed.all());
    }
}

#[test]
fn odd_and_prime_grids_give_the_same_physics() {
    // The drop crosses the periodic faces, and so each kind of partial segment.
    for engine in both_engines() {
        let flight = |width: usize| {
            let centre = width as f64 - 6.0;
            let drop =
                serde_json::json!({"fill": "liquid", "shape": sphere(&[centre, 9.0], 10.0), "velocity": [0.05, 0.01]});
            let case = Case::new(&[width, 23]).periodic().set("physics.surface_tension", 1e-3).region(drop);
            let mut run = case.on(&engine).after(120);
            [run.within([width - 8..width, 0..23, 0..1]), run.within([0..8, 0..23, 0..1])].concat()
        };
        let expected = flight(32);
        assert!(expected.iter().filter(|sample| sample.fill > 0.5).count() > 70);
        let (fill, velocity) = largest_differences(&flight(37), &expected);
        assert_below(fill, 1e-3);
        assert_below(velocity, 1e-5);
    }
}
