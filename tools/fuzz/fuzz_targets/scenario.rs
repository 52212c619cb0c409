//! Any bytes are refused, or give a scenario that reads back and plans to the same problem.

#![no_main]

use lbm_gpu_fuzz::scenario::{Overrides, built_in, parse};
use lbm_gpu_fuzz::setup::plan;
use serde_json::Value;

/// Planning takes as long as reading a hundred files, so only one file in this many is planned.
const PLANNED: u32 = 8;
const MOST_PAINTED_CELLS: usize = 4096;

fn opens_file(value: &Value) -> bool {
    let is_own =
        |key: &str, path: &Value| key == "file" || (key == "path" && path.as_str().and_then(built_in::mesh).is_none());
    match value {
        Value::Object(members) => members.iter().any(|(key, member)| is_own(key, member) || opens_file(member)),
        Value::Array(items) => items.iter().any(opens_file),
        _ => false,
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = |bytes: &[u8], overrides: &Overrides| parse(bytes, "fuzz", ".".as_ref(), overrides);
    // What follows the last `@` is a `--set`.
    let (file, set) = match bytes.iter().rposition(|&byte| byte == b'@') {
        Some(at) => (&bytes[..at], vec![String::from_utf8_lossy(&bytes[at + 1..]).into_owned()]),
        None => (bytes, Vec::new()),
    };
    let Ok(loaded) = read(file, &Overrides { set, ..Default::default() }) else { return };
    let reread = |text: String| read(text.as_bytes(), &Overrides::default()).expect("a written scenario is valid");
    assert_eq!(reread(loaded.scenario.to_json()).scenario, loaded.scenario);

    // A made-up path must not be opened.
    let names_file = opens_file(&loaded.scenario.to_value());
    if names_file || !crc32fast::hash(bytes).is_multiple_of(PLANNED) {
        return;
    }
    let Ok(first) = plan(&loaded) else { return };
    assert!(first.report().to_string().contains("steps of"));
    let second = plan(&reread(first.scenario.to_json())).expect("a resolved scenario can be planned");
    assert_eq!(first.problem, second.problem);
    if first.problem.cells.iter().product::<usize>() <= MOST_PAINTED_CELLS
        && let Ok(start) = first.start()
    {
        assert!(start.fill.iter().all(|fill| (0.0..=1.0).contains(&fill)));
    }
});
