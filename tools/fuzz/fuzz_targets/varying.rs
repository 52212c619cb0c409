//! Any bytes are refused, or give a formula that can be evaluated, or a table in order.

#![no_main]

use lbm_gpu_fuzz::scenario::{Formula, table};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(formula) = Formula::parse(&String::from_utf8_lossy(bytes), 3) {
        let value = formula.at([0.3, -2.0, 0.0], 1.5);
        assert!(!formula.is_condition() || value.is_nan() || value == 0.0 || value == 1.0);
    }
    let request = table::Request { file: &Default::default(), dimension: "speed", is_si: true };
    if let Ok(table::Table { rows, .. }) = table::read(bytes, &request) {
        assert!(rows.as_flattened().iter().all(|number| number.is_finite()) && rows.is_sorted_by_key(|row| row[0]));
    }
});
