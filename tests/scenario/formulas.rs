//! Formulas.

use std::f64::consts::PI;

use crate::scenario::Formula;
use proptest::prelude::*;

use super::seeded;

#[test]
fn formulas_follow_the_rules_of_mathematics() {
    for (text, exact) in [
        ("-x^2", -4.0),
        ("- -2^2 + 3 * - - -x^2", -8.0),
        ("sign(0) + sign(-0) + 2 * sign(x) + sign(-t)", 1.0),
        ("2^-1 * 3", 1.5),
        ("1 - 2 - 3 + 12 / 3 / 2", -2.0),
        ("x ** 3 + 1e-1*T", 8.05),
        ("0.4 * min(t / 0.2, 1, y)", 0.4),
        ("max(min(x, y), -z) - -1", 3.0),
        ("atan2(1, 1) + mod(-1, y)", PI / 4.0 + 2.0),
        ("cos(pi * x)^2 * sqrt(z)", 2.0),
        ("5 * (x < y and y < z) + (t > 1 or x >= 3)", 5.0),
    ] {
        let value = Formula::parse(text, 3).unwrap().at([2.0, 3.0, 4.0], 0.5);
        assert!((value - exact).abs() < 1e-12, "{text} gives {value}");
    }
}

#[test]
fn wrong_formula_is_refused_with_the_cause() {
    for (text, cause) in [
        ("2 x".into(), "operator such as * is missing"),
        ("0,5 * t".into(), "decimal point"),
        ("cosn(t)".into(), "did you mean"),
        ("system(1)".into(), "`system`"),
        ("z".into(), "2D domain"),
        ("1 < x < 2".into(), "a < b and b < c"),
        ("(1 + t".into(), "never closed"),
        (format!("{}1{}", "(".repeat(33), ")".repeat(33)), "nested deeper"),
        ("1+".repeat(1000) + "1", "longer than the limit"),
    ] {
        let error: String = Formula::parse(&text, 2).unwrap_err();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_words_give_a_formula_or_a_cause(words in prop::collection::vec(
        prop::sample::select(vec!["x", "2", "1e", "(", ")", ",", "-", "^", "*", "<", "and", "min(", "sin(", "é", "."]),
        0..9,
    )) {
        match Formula::parse(&words.concat(), 2) {
            Ok(formula) => prop_assert_eq!(formula.varies_in_space(), words.contains(&"x"), "{}", formula.at([1.0; 3], 0.0)),
            Err(cause) => prop_assert!(!cause.is_empty()),
        }
    }
}
