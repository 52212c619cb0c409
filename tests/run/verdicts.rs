//! The validation's table and its judgement, on records that are made up for the purpose.

use crate::output::Status;
use crate::setup;
use crate::validate::reference::{BUBBLES, IMPACTS, WAVES};
use crate::validate::{Entry, Figure, Record, Store, Task, Tier, Variant, Verdict, page, select};

fn fixture() -> Record {
    serde_json::from_str(include_str!("fixtures/record_v1.json")).unwrap()
}

fn record(address: &str, curves: &[(&str, Vec<[f64; 2]>)]) -> Record {
    let curves = curves.iter().map(|(name, points)| (name.to_string(), points.clone())).collect();
    Record { address: address.into(), curves, ..fixture() }
}

fn first_figure(record: &Record, baseline: Option<&Record>) -> Figure {
    record.figures(&Entry::parse(&record.address).unwrap(), baseline).remove(0)
}

fn chosen(selector: &str, tier: Tier) -> Vec<String> {
    select(&[selector.into()], tier).unwrap().0.iter().map(Entry::to_string).collect()
}

/// The exact gravity wave about `level`, off by `error` of its amplitude at all times but the first.
fn wave(address: &str, level: f64, error: f64) -> Record {
    let height = |[t, exact]: [f64; 2]| [t, level + 0.01 * (exact + if t > 0.0 { error } else { 0.0 })];
    record(address, &[("crest", WAVES.select(&[], ["t", "gravity_finite_depth"]).into_iter().map(height).collect())])
}

#[test]
fn a_record_of_version_1_gives_its_reynolds_number() {
    // U = 0.25 sqrt(g D) at Bo = 100 and Mo = 0.015.
    let figure = first_figure(&fixture(), None);
    assert!((figure.ours - 22.59).abs() < 0.01);
    assert_eq!((figure.paper, figure.truth, figure.verdict()), (Some(22.15), Some(27.0), Verdict::Pass));
}

#[test]
fn improved_numerics_must_be_as_near_the_experiment_as_the_paper() {
    for (speed, verdict) in [(0.24, Verdict::Fail), (0.25, Verdict::Pass), (0.35, Verdict::Pass), (0.36, Verdict::Fail)]
    {
        let rise = vec![[0.0, 0.0], [15.0, 15.0 * speed]];
        let record = record("taylor_bubble/free-surface/improved/16", &[("bubble_z", rise)]);
        assert_eq!(first_figure(&record, None).verdict(), verdict, "at a speed of {speed}");
    }
}

#[test]
fn a_waves_error_is_its_rms_distance_from_the_exact_one() {
    let plain = wave("gravity_wave/free-surface/improved/100", 0.5, 0.02);
    let figure = first_figure(&plain, None);
    assert!((figure.ours - 0.02).abs() < 1e-4 && figure.verdict() == Verdict::Pass);
    assert_eq!(first_figure(&wave(&plain.address, 0.5, 0.03), None).verdict(), Verdict::Fail);
    for (error, verdict) in [(0.039, Verdict::Pass), (0.041, Verdict::Fail)] {
        let raised = wave("gravity_wave_raised/free-surface/improved/100", 0.503, error);
        assert_eq!(first_figure(&raised, Some(&plain)).verdict(), verdict);
    }
}

#[test]
fn half_a_sphere_has_a_contact_angle_of_90_degrees() {
    let steady = |value| vec![[0.0, value], [12.0, value]];
    let curves = [("top", steady(0.5)), ("liquid_volume", steady(std::f64::consts::PI / 12.0))];
    let figure = first_figure(&record("sessile_drop_45/free-surface/improved/32", &curves), None);
    assert!((figure.ours - 90.0).abs() < 1e-9 && figure.verdict() == Verdict::Fail);
}

#[test]
fn no_run_passes_without_data_or_after_diverging() {
    for entry in Entry::all() {
        assert_eq!(first_figure(&record(&entry.to_string(), &[]), None).verdict(), Verdict::Fail, "{entry}");
    }
    let mut diverged = fixture();
    diverged.summary.status = Status::Diverged;
    assert_eq!(first_figure(&diverged, None).verdict(), Verdict::Fail);
}

#[test]
fn every_published_row_has_a_run_for_both_numerics() {
    let all: Vec<String> = Entry::all().iter().map(Entry::to_string).collect();
    let bubbles = ["rising_bubble_1", "rising_bubble_2", "rising_bubble_3", "rising_bubble_4", "taylor_bubble"];
    let impacts = ["vertical", "oblique"].map(|case| (IMPACTS, case, format!("drop_impact_{case}")));
    for (table, case, name) in bubbles.map(|case| (BUBBLES, case, case.to_owned())).into_iter().chain(impacts) {
        for model in ["free-surface", "phase-field"] {
            let rows = table.select(&[("case", case), ("model", model)], ["resolution"]);
            assert!(rows.len() >= 2);
            for ([resolution], numerics) in rows.into_iter().flat_map(|row| [(row, "paper"), (row, "improved")]) {
                assert!(all.contains(&format!("{name}/{model}/{numerics}/{resolution}")));
            }
        }
    }
}

#[test]
fn every_run_can_be_planned_and_takes_the_papers_steps() {
    let steps = |entry: Entry| setup::plan(&entry.load(&Variant::default()).unwrap()).unwrap().steps;
    assert!(Entry::all().into_iter().all(|entry| steps(entry) > 100));
    let published = [("rising_bubble_1/free-surface/paper/16", 7499), ("taylor_bubble/phase-field/paper/64", 29918)];
    for (address, expected) in published {
        assert_eq!(steps(Entry::parse(address).unwrap()), expected);
    }
}

#[test]
fn a_bubble_starts_as_deep_in_the_small_box_as_in_the_papers() {
    for model in ["free-surface", "phase-field"] {
        let entry = Entry::parse(&format!("rising_bubble_3_small_box/{model}/paper/32")).unwrap();
        assert_eq!(entry.load(&Variant::default()).unwrap().scenario.physics.pressure_level, Some(10.0));
    }
}

#[test]
fn selectors_take_prefixes_wildcards_and_any_resolution() {
    let taylor = |resolution| format!("taylor_bubble/free-surface/paper/{resolution}");
    assert_eq!(chosen("tay/free/pa", Tier::Quick), [16, 32].map(taylor));
    assert_eq!(chosen("tay/free/pa", Tier::Full), [16, 32, 64, 128].map(taylor));
    assert_eq!(chosen("taylor_bubble/f/p/24", Tier::Quick), [taylor(24)]);
    assert_eq!(chosen("gravity_wave/*/*/50", Tier::Quick).len(), 4);
    assert_eq!(chosen("taylor/phase/paper", Tier::Quick), ["taylor_bubble/phase-field/paper/64"]);
    assert_eq!(chosen("gravity_wave_raised", Tier::Quick)[0], "gravity_wave/free-surface/improved/100");
    for wrong in ["tailor", "taylor/free/best", "taylor/f/p/0", "taylor/f/p/16/f32"] {
        assert_eq!(select(&[wrong.into()], Tier::Quick).err().map(|error| error.exit_status()), Some(2));
    }
}

#[test]
fn the_page_gathers_what_is_stored_and_keeps_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::new(folder.path());
    let variant = Variant { set: vec!["description=<b>a|b</b>".into()], ..Default::default() };
    for record in [fixture(), Record { variant, ..fixture() }, wave("gravity_wave/phase-field/paper/50", 0.5, 0.1)] {
        store.put(&record).unwrap();
    }
    std::fs::write(folder.path().join("results/damaged.json"), "{").unwrap();
    let page = std::fs::read_to_string(page::write(&store).unwrap()).unwrap();
    for part in ["from 3 runs", "Bugg and Saad", r"\<b>a\|b\</b>", "validate --list"] {
        assert!(page.contains(part), "{part} is not in\n{page}");
    }
    assert!(folder.path().join("plots/gravity_wave.phase-field.paper.svg").exists());
}

#[test]
fn a_known_miss_fails_only_when_it_gets_worse() {
    let verdict = |depth: f64| {
        let curves = [("splash_cavity_depth", vec![[0.0, depth], [13.0, depth]])];
        let record = record("drop_impact_vertical/free-surface/paper/20", &curves);
        record.figures(&Entry::parse(&record.address).unwrap(), None)[2].verdict()
    };
    assert_eq!([-0.45, -0.472, -0.48].map(verdict), [Verdict::Pass, Verdict::KnownMiss, Verdict::Fail]);
}

#[test]
fn results_of_other_code_do_not_count_as_stored() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::new(folder.path());
    let engine = crate::engine::open(&crate::engine::DeviceChoice::Cpu, &Default::default()).unwrap();
    let entry = Entry::parse("gravity_wave/free-surface/improved/50").unwrap();
    let task = Task::new(entry, &Variant::default(), |_| engine.info(), None).unwrap();
    let record = task.run(&store, &engine, false).unwrap().unwrap();
    assert!(task.stored(&store).is_some());
    store.put(&Record { code: "another".into(), ..record }).unwrap();
    assert!(task.stored(&store).is_none());
}
