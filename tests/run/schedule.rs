use crate::output::Times;
use crate::scenario::Interval;

fn steps(times: &Times, end: u64) -> Vec<u64> {
    (0..=end).filter(|&step| times.is_due(step, step == end)).collect()
}

#[test]
fn outputs_fall_on_the_steps_nearest_to_their_times() {
    assert_eq!(steps(&Times::new(Interval::Every(0.34), &[0.52, 0.7, 9.0], 0.1), 15), [0, 3, 5, 7, 10, 14, 15]);
}

#[test]
fn an_interval_below_the_time_step_gives_every_step_once() {
    assert_eq!(steps(&Times::new(Interval::Every(1e-300), &[], 0.1), 4), [0, 1, 2, 3, 4]);
}

#[test]
fn an_output_that_is_off_keeps_only_its_extra_times() {
    assert_eq!(steps(&Times::new(Interval::Off, &[0.2], 0.1), 9), [2]);
    assert_eq!(steps(&Times::new(Interval::End, &[], 0.1), 9), [9]);
    assert_eq!(steps(&Times::new(Interval::Off, &[], 0.1).with_ends(), 9), [0, 9]);
}

#[test]
fn round_off_does_not_add_up_over_a_long_run() {
    assert_eq!(Times::new(Interval::Every(0.1), &[], 3e-5).next(2_999_999_000), Some(3_000_000_000));
}
