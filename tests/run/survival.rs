//! Failures that are injected below the command line, and the timing of checkpoints and progress.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use serde_json::json;

use crate::engine::{self, DeviceChoice, EngineOptions, SharedEngine};
use crate::estimates::cost;
use crate::export::atomic::patiently;
use crate::output::folder;
use crate::run::autosave::Autosave;
use crate::run::progress::Pace;
use crate::run::{Earlier, Run, RunOptions};
use crate::tests::solver::case::{Case, native};
use crate::{Error, Fields, Result, setup};

/// The series and the last flow.
fn run(case: &Case, engine: &SharedEngine, out: &Path, earlier: Earlier) -> Result<(String, Fields)> {
    let mut run = Run::prepare(
        &case.loaded(),
        engine,
        &RunOptions { out: out.into(), earlier, last_step: None, ranks: Default::default() },
    )?;
    run.execute().1?;
    Ok((std::fs::read_to_string(out.join(crate::output::layout::SERIES)).unwrap(), run.simulation.fields()?))
}

fn without_files(case: Case) -> Case {
    case.set("output", json!({"views": [], "fields_every": 0, "surface_every": 0}))
}

#[test]
fn a_dropped_submission_is_noticed_and_spoils_no_checkpoint() {
    let case = without_files(Case::splash(&[45, 40])).set("end_time", 120).set("output.checkpoint_every", 40);
    let case = case.set("output.series_every", 20);
    let open = |dropped_submission| {
        engine::open(&DeviceChoice::Gpu, &EngineOptions { dropped_submission, ..Default::default() }).unwrap()
    };
    let (sound, out) = (open(None), tempfile::tempdir().unwrap());
    let whole = run(&case, &sound, out.path(), Earlier::Replace).unwrap();
    let first = sound.traffic().submissions * 3 / 5;
    // Neighbours hit both lists of passes and read-backs.
    for number in first..first + 3 {
        let error = run(&case, &open(Some(number)), out.path(), Earlier::Replace).unwrap_err();
        assert!(error.to_string().contains("dropped a part of its work"), "{number}: {error}");
        assert!(run(&case, &sound, out.path(), Earlier::Resume).unwrap() == whole, "{number}");
    }
}

fn filling_tank() -> Case {
    let case = Case::new(&[80, 48, 24]).set("physics.gravity", 5e-5).set("end_time", 1300);
    without_files(case.faces(&["x-"], json!({"type": "inflow", "velocity": [0.05, 0, 0]})))
}

#[test]
fn a_run_whose_memory_runs_out_is_saved_and_resumes_with_more() {
    for (numerics, shares) in [("improved", &[0.8, 0.9][..]), ("paper", &[0.8])] {
        let case = filling_tank().set("numerics", numerics);
        let (roomy, out) = (native(), tempfile::tempdir().unwrap());
        let whole = run(&case, &roomy, out.path(), Earlier::Replace).unwrap();
        for share in shares {
            let memory_bytes = Some((share * roomy.peak_bytes() as f64) as u64);
            let options = EngineOptions { memory_bytes, threads: Some(1), ..Default::default() };
            let tight = engine::open(&DeviceChoice::Cpu, &options).unwrap();
            assert!(
                cost::caution(&setup::plan(&case.loaded()).unwrap(), tight.info(), crate::ranks::Place::ALONE)
                    .is_some()
            );
            let error = run(&case, &tight, out.path(), Earlier::Replace).unwrap_err();
            assert!(matches!(&error, Error::Device(text) if text.contains("memory has run out")), "{error}");
            assert!(run(&case, &native(), out.path(), Earlier::Resume).unwrap() == whole, "{numerics} {share}");
        }
    }
}

#[test]
fn the_forecast_of_memory_counts_what_an_inlet_brings() {
    let (engine, out) = (native(), tempfile::tempdir().unwrap());
    run(&filling_tank(), &engine, out.path(), Earlier::Keep).unwrap();
    let ratio = cost::peak_bytes(&setup::plan(&filling_tank().loaded()).unwrap(), cost::Portion::WHOLE)
        / engine.peak_bytes() as f64;
    assert!((0.7..1.3).contains(&ratio), "{ratio}");
}

#[test]
fn a_refused_rename_is_tried_again_and_no_other_failure_is() {
    for (kind, expected) in [(ErrorKind::PermissionDenied, (true, 4)), (ErrorKind::StorageFull, (false, 1))] {
        let mut attempts = 0;
        let outcome = patiently(|| {
            attempts += 1;
            if attempts < 4 { Err(io::Error::from(kind)) } else { Ok(()) }
        });
        assert_eq!((outcome.is_ok(), attempts), expected);
    }
}

#[test]
fn a_folder_has_one_claim_at_a_time() {
    let out = tempfile::tempdir().unwrap();
    let first = folder::try_claim(out.path()).unwrap();
    assert!(first.is_some() && folder::try_claim(out.path()).unwrap().is_none());
}

#[test]
fn unasked_checkpoints_come_every_few_minutes_and_take_under_three_percent() {
    for saving in [0.01, 1.0, 3.0, 40.0].map(Duration::from_secs_f64) {
        let mut autosave = Autosave::for_state_of((saving.as_secs_f64() * 300e6) as u64);
        let (mut age, mut spent, mut saved) = (Duration::ZERO, Duration::ZERO, Duration::ZERO);
        while age.as_secs() < 36_000 {
            age += Duration::from_millis(250);
            assert!(age - saved <= Duration::from_secs(181).max(51 * saving));
            if autosave.is_due(age) {
                autosave.note(age, age + saving);
                (age, spent, saved) = (age + saving, spent + saving, age + saving);
                assert!(spent.as_secs_f64() < 0.03 * age.as_secs_f64());
            }
        }
    }
}

#[test]
fn compiling_does_not_count_in_the_time_left() {
    let seconds = Duration::from_secs;
    // A step takes a second. The engine waits 60 s for kernels, and the driver hides 40 s more in the first step.
    let mut pace = Pace::new(0, seconds(5));
    pace.note(10, seconds(110), seconds(65));
    assert_eq!(pace.seconds_to(20), 50.0);
    pace.note(110, seconds(210), seconds(65));
    pace.note(130, seconds(230), seconds(65));
    assert_eq!(pace.seconds_to(1000), 870.0);
}
