//! Any bytes are refused, or give a scenario that reads back and plans to the same problem.

#![no_main]

use lbm_gpu_fuzz::scenario::{Overrides, Shape, built_in, parse};
use lbm_gpu_fuzz::setup::plan;

/// Planning takes as long as reading a hundred files, so only one file in this many is planned.
const PLANNED: u32 = 8;
const MOST_PAINTED_CELLS: usize = 4096;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = |bytes: &[u8], overrides: &Overrides| parse(bytes, "fuzz", ".".as_ref(), overrides);
    // What follows the last `@` is a `--set`.
    let (file, set) = match bytes.iter().rposition(|&byte| byte == b'@') {
        Some(at) => (&bytes[..at], vec![String::from_utf8_lossy(&bytes[at + 1..]).into_owned()]),
        None => (bytes, Vec::new()),
    };
    let Ok(mut loaded) = read(file, &Overrides { set, ..Default::default() }) else { return };
    let reread = |text: String| read(text.as_bytes(), &Overrides::default()).expect("a written scenario is valid");
    assert_eq!(reread(loaded.scenario.to_json()).scenario, loaded.scenario);

    // A made-up path must not be opened.
    let regions = loaded.scenario.regions.iter_mut().map(|region| &mut region.shape);
    let mut shapes = regions.chain(loaded.scenario.domain.boundaries.shapes_mut());
    let names_file = shapes.any(|shape| matches!(shape, Shape::Stl { path, .. } if built_in::mesh(path).is_none()));
    drop(shapes);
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
        assert!(start.fill.iter().all(|fill| (0.0..=1.0).contains(fill)));
    }
});
