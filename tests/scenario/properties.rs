//! No input makes the reader or the planner panic, and what they accept is sound.

use crate::scenario::built_in;
use crate::setup::plan;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::Value;

use super::{SAMPLE, read, seeded};

/// The keys of everything in `value`, such as `regions.0.fill`.
fn keys(value: &Value, parent: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(members) => members.iter().map(|(key, member)| (format!("{parent}{key}"), member)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(at, item)| (format!("{parent}{at}"), item)).collect(),
        _ => Vec::new(),
    };
    children.into_iter().flat_map(|(key, child)| [keys(child, &format!("{key}.")), vec![key]].concat()).collect()
}

const ODD_VALUES: &[&str] =
    &["0", "-1", "1", "0.03", "1e-30", "1e-12", "1e12", "1e30", "-1e30", "null", "true", "[]", "{}", "[0,0]", "gas"];

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn damaged_file_is_read_back_or_refused(edits in prop::collection::vec((any::<Index>(), any::<u8>()), 1..4)) {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        match read(&bytes, &[]) {
            Ok(loaded) => prop_assert_eq!(read(loaded.scenario.to_json(), &[]).unwrap().scenario, loaded.scenario),
            Err(error) => prop_assert!(error.to_string().starts_with("sample.json:"), "{error}"),
        }
    }

    #[test]
    fn odd_values_give_a_finite_lattice_or_an_error(
        file in any::<Index>(),
        edits in prop::collection::vec((any::<Index>(), select(ODD_VALUES)), 1..3),
    ) {
        let texts: Vec<&str> = built_in::ALL.iter().map(|built_in| built_in.text).chain([SAMPLE; 8]).collect();
        let text = file.get(&texts);
        let keys = keys(&read(text, &[]).unwrap().scenario.to_value(), "");
        let set: Vec<String> = edits.iter().map(|(key, value)| format!("{}={value}", key.get(&keys))).collect();
        let set: Vec<&str> = set.iter().map(String::as_str).collect();
        if let Ok(plan) = read(text, &set).and_then(|loaded| plan(&loaded)) {
            let report = plan.report().to_string();
            prop_assert!(!report.contains("NaN") && !report.contains(" inf "), "{set:?}\n{report}");
            prop_assert!(plan.problem.viscosity > 0.0 && plan.steps > 0, "{set:?}");
            let resolved = read(plan.scenario.to_json(), &[]).and_then(|loaded| crate::setup::plan(&loaded));
            prop_assert_eq!(resolved.map(|again| again.problem).map_err(|e| e.to_string()), Ok(plan.problem.clone()));
            let is_small = plan.problem.cells.iter().product::<usize>() < 20_000;
            if let Some(Ok(start)) = is_small.then(|| plan.start()) {
                prop_assert!(start.fill.iter().all(|fill| (0.0..=1.0).contains(&fill)), "{set:?}");
                prop_assert!(!start.pressure.iter().any(|pressure| pressure.is_nan()), "{set:?}");
            }
        }
    }
}
