//! Formulas in x, y, z and t. They can only compute a number.
//!
//! exmex parses and evaluates them. Its minus sign binds tighter than a power, and its functions of two arguments do not
//! nest, so the text is first spelled out with infix operators that have the precedence of mathematics.

use std::f64::consts::{E, PI};
use std::str::FromStr;

use exmex::{BinOp, Express, FlatEx, MakeOperators, MatchLiteral, Operator};

use super::source::{excerpt, unknown};

const MAX_LENGTH: usize = 2000;
const MAX_DEPTH: usize = 32;

const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];
/// Functions of two arguments; the first two take any number.
const INFIX_FUNCTIONS: [&str; 5] = ["min", "max", "atan2", "mod", "pow"];
/// What may be written, and what exmex is given for it. Longer symbols come first.
#[rustfmt::skip]
const SYMBOLS: [(&str, &str); 13] = [
    ("**", "^"), ("<=", "<="), (">=", ">="), ("&&", "and"), ("||", "or"), ("<", "<"), (">", ">"), ("+", "+"), ("-", "-"),
    ("−", "-"), ("*", "*"), ("/", "/"), ("^", "^"),
];

/// A number, which for a condition is 1 or 0.
#[derive(Clone, Copy, Debug, Default)]
struct Term {
    value: f64,
    /// Of a condition: by how much it fails. It is negative where the condition holds.
    gap: Option<f64>,
}

impl Term {
    fn of(value: f64) -> Self {
        Self { value, gap: None }
    }

    fn condition(gap: f64, holds: bool) -> Self {
        Self { value: if gap.is_nan() { gap } else { f64::from(holds) }, gap: Some(gap) }
    }

    fn gap(self) -> f64 {
        self.gap.unwrap_or(0.5 - self.value.abs())
    }
}

impl FromStr for Term {
    type Err = std::num::ParseFloatError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self::of)
    }
}

/// Unlike `f64::min`, it does not hide a NaN.
fn least(a: f64, b: f64) -> f64 {
    if a.is_nan() || a < b { a } else { b }
}

#[derive(Clone, Debug)]
struct Operators;

impl MakeOperators<Term> for Operators {
    fn make<'a>() -> Vec<Operator<'a, Term>> {
        let infix = |apply: fn(Term, Term) -> Term, prio| BinOp { apply, prio, is_commutative: false };
        macro_rules! arithmetic {
            ($apply:expr, $prio:literal) => {
                infix(|a: Term, b: Term| Term::of($apply(a.value, b.value)), $prio)
            };
        }
        macro_rules! functions {
            ($($name:literal $apply:expr),+) => {
                [$(Operator::make_unary($name, |a: Term| Term::of($apply(a.value)))),+]
            };
        }
        let binary = [
            (
                "or",
                infix(|a: Term, b: Term| Term::condition(least(a.gap(), b.gap()), a.value != 0.0 || b.value != 0.0), 0),
            ),
            (
                "and",
                infix(
                    |a: Term, b: Term| Term::condition(-least(-a.gap(), -b.gap()), a.value != 0.0 && b.value != 0.0),
                    1,
                ),
            ),
            ("<", infix(|a: Term, b: Term| Term::condition(a.value - b.value, a.value < b.value), 2)),
            ("<=", infix(|a: Term, b: Term| Term::condition(a.value - b.value, a.value <= b.value), 2)),
            (">", infix(|a: Term, b: Term| Term::condition(b.value - a.value, a.value > b.value), 2)),
            (">=", infix(|a: Term, b: Term| Term::condition(b.value - a.value, a.value >= b.value), 2)),
            ("+", arithmetic!(|a, b| a + b, 3)),
            ("*", arithmetic!(|a, b| a * b, 4)),
            ("/", arithmetic!(|a, b| a / b, 4)),
            // A minus sign, as `0 ~ x`.
            ("~", arithmetic!(|a, b| a - b, 5)),
            ("^", arithmetic!(f64::powf, 6)),
            ("min", arithmetic!(least, 7)),
            ("max", arithmetic!(|a: f64, b: f64| -least(-a, -b), 7)),
            ("atan2", arithmetic!(f64::atan2, 7)),
            ("mod", arithmetic!(f64::rem_euclid, 7)),
            ("pow", arithmetic!(f64::powf, 7)),
        ];
        let mut all: Vec<_> = binary.into_iter().map(|(name, operator)| Operator::make_bin(name, operator)).collect();
        all.push(Operator::make_bin_unary("-", arithmetic!(|a, b| a - b, 3), |a| Term::of(-a.value)));
        all.extend(functions!(
            "sqrt" f64::sqrt, "abs" f64::abs, "exp" f64::exp, "ln" f64::ln, "log" f64::ln, "log10" f64::log10,
            "sin" f64::sin, "cos" f64::cos, "tan" f64::tan, "asin" f64::asin, "acos" f64::acos, "atan" f64::atan,
            "sinh" f64::sinh, "cosh" f64::cosh, "tanh" f64::tanh, "floor" f64::floor, "ceil" f64::ceil,
            "sign" |x: f64| if x == 0.0 { 0.0 } else { x.signum() }
        ));
        all.extend([Operator::make_constant("pi", Term::of(PI)), Operator::make_constant("e", Term::of(E))]);
        all
    }
}

#[derive(Clone, Debug)]
struct Decimals;

impl MatchLiteral for Decimals {
    fn is_literal(text: &str) -> Option<&str> {
        let digits = |from: usize| from + text[from..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count();
        let mantissa = digits(0);
        let marks = ["e-", "e+", "e", "E-", "E+", "E"].into_iter().filter(|mark| text[mantissa..].starts_with(mark));
        let exponent = marks.map(|mark| mantissa + mark.len()).find(|&start| digits(start) > start);
        (mantissa > 0).then(|| &text[..exponent.map_or(mantissa, digits)])
    }
}

/// An open bracket, and the function whose arguments it holds.
struct Bracket<'a> {
    infix_function: Option<&'a str>,
    arguments: usize,
    /// What was pending before it, and is so again once it closes.
    pending: Pending,
}

/// The operators that another of their kind must not follow without brackets.
#[derive(Clone, Copy, Default)]
struct Pending {
    power: bool,
    comparison: bool,
}

/// Checks the words of a formula one by one, and writes them down for exmex.
#[derive(Default)]
struct Speller<'a> {
    words: Vec<&'a str>,
    brackets: Vec<Bracket<'a>>,
    pending: Pending,
    follows_value: bool,
}

impl<'a> Speller<'a> {
    /// Returns the rest of the text.
    fn next_word(&mut self, text: &'a str) -> Result<&'a str, String> {
        let name_end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        if let Some(number) = Decimals::is_literal(text) {
            number.parse::<f64>().map_err(|_| format!("`{}` is not a number", excerpt(number)))?;
            self.value(number)?;
            Ok(&text[number.len()..])
        } else if let Some(word) = ["and", "or"].into_iter().find(|word| *word == &text[..name_end]) {
            self.operator(word).map(|()| &text[name_end..])
        } else if name_end > 0 {
            self.name(&text[..name_end], text[name_end..].trim_start())
        } else if let Some((written, symbol)) = SYMBOLS.into_iter().find(|(written, _)| text.starts_with(written)) {
            self.operator(symbol).map(|()| &text[written.len()..])
        } else {
            match text.chars().next().unwrap_or_default() {
                '(' => self.open(None),
                ')' => self.close(),
                ',' => self.comma(),
                other => Err(format!("`{}` has no meaning in a formula", excerpt(&other.to_string()))),
            }
            .map(|()| &text[1..])
        }
    }

    fn name(&mut self, name: &'a str, rest: &'a str) -> Result<&'a str, String> {
        let operators = Operators::make();
        let unary = operators.iter().filter(|operator| !operator.has_bin() && operator.has_unary()).map(Operator::repr);
        let functions: Vec<_> = unary.chain(INFIX_FUNCTIONS).collect();
        let values = [&VARIABLES[..], &["pi", "e"]].concat();
        if values.contains(&name) {
            return self.value(name).map(|()| rest);
        }
        if !functions.contains(&name) {
            return Err(unknown("name", name, &[values, functions].concat()));
        }
        let inside = rest.strip_prefix('(').ok_or_else(|| format!("`{name}` needs its argument in brackets"))?;
        let infix_function = INFIX_FUNCTIONS.contains(&name).then_some(name);
        if infix_function.is_none() {
            self.words.push(name);
        }
        self.open(infix_function).map(|()| inside)
    }

    fn value(&mut self, word: &'a str) -> Result<(), String> {
        if std::mem::replace(&mut self.follows_value, true) {
            return Err(format!("an operator such as * is missing before `{}`", excerpt(word)));
        }
        self.words.push(word);
        Ok(())
    }

    fn operator(&mut self, symbol: &'static str) -> Result<(), String> {
        let (compares, pending) = (symbol.starts_with(['<', '>']), self.pending);
        match (std::mem::take(&mut self.follows_value), symbol) {
            (false, "+") => {}
            (false, "-") if pending.power => self.words.push("-"),
            // Two minus signs cancel.
            (false, "-") if self.words.last() == Some(&"~") => self.words.truncate(self.words.len() - 2),
            (false, "-") => self.words.extend(["0", "~"]),
            (false, _) => return Err(format!("a value is missing before `{symbol}`")),
            (true, "^") if pending.power => return Err("a power of a power needs brackets".into()),
            (true, _) if compares && pending.comparison => {
                return Err("write `a < b and b < c` for `a < b < c`".into());
            }
            (true, _) => {
                let comparison = (compares || pending.comparison) && !["and", "or"].contains(&symbol);
                self.pending = Pending { power: symbol == "^", comparison };
                self.words.push(symbol);
            }
        }
        Ok(())
    }

    fn open(&mut self, infix_function: Option<&'a str>) -> Result<(), String> {
        self.value("((")?;
        self.brackets.push(Bracket { infix_function, arguments: 1, pending: std::mem::take(&mut self.pending) });
        self.follows_value = false;
        match self.brackets.len() > MAX_DEPTH {
            true => Err(format!("its brackets are nested deeper than the limit of {MAX_DEPTH}")),
            false => Ok(()),
        }
    }

    fn comma(&mut self) -> Result<(), String> {
        let stray = "a comma stands only between the arguments of min, max, atan2, mod and pow; write a decimal point";
        let bracket = self.brackets.last_mut().ok_or(stray)?;
        self.words.extend([")", bracket.infix_function.ok_or(stray)?, "("]);
        bracket.arguments += 1;
        self.pending = Pending::default();
        if std::mem::take(&mut self.follows_value) { Ok(()) } else { Err("a value is missing before `,`".into()) }
    }

    fn close(&mut self) -> Result<(), String> {
        let Bracket { infix_function, arguments, pending } = self.brackets.pop().ok_or("a `)` closes no bracket")?;
        self.words.push("))");
        self.pending = pending;
        match infix_function {
            _ if !self.follows_value => Err("a value is missing before `)`".into()),
            Some(name) if arguments == 1 || (arguments > 2 && !INFIX_FUNCTIONS[..2].contains(&name)) => {
                Err(format!("`{name}` takes two arguments, but has {arguments}"))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Formula {
    expression: FlatEx<Term, Operators, Decimals>,
    /// For each of the expression's variables, its place in [`VARIABLES`].
    slots: Vec<usize>,
}

impl Formula {
    /// The error is a cause.
    pub fn parse(text: &str, dimensions: usize) -> Result<Self, String> {
        if text.chars().count() > MAX_LENGTH {
            return Err(format!("the formula is longer than the limit of {MAX_LENGTH} characters"));
        }
        let (lower_case, mut speller) = (text.to_lowercase(), Speller::default());
        let mut rest = lower_case.trim();
        while !rest.is_empty() {
            rest = speller.next_word(rest)?.trim_start();
        }
        if !speller.brackets.is_empty() {
            return Err("a `(` is never closed".into());
        } else if !speller.follows_value {
            return Err("a value is missing at the end of the formula".into());
        } else if dimensions == 2 && speller.words.contains(&"z") {
            return Err("a 2D domain has only x and y, and y points up".into());
        }
        let expression = FlatEx::parse(&speller.words.join(" ")).map_err(|cause| excerpt(cause.msg()))?;
        let slot = |name: &String| VARIABLES.iter().position(|known| known == name);
        Ok(Self { slots: expression.var_names().iter().filter_map(slot).collect(), expression })
    }

    pub fn varies_in_space(&self) -> bool {
        self.slots.iter().any(|&slot| slot < 3)
    }

    pub fn varies_in_time(&self) -> bool {
        self.slots.contains(&3)
    }

    pub fn is_condition(&self) -> bool {
        self.term([0.0; 3], 0.0).gap.is_some()
    }

    pub fn at(&self, point: [f64; 3], time: f64) -> f64 {
        self.term(point, time).value
    }

    /// The difference of the two sides of a condition, which is negative where it holds.
    pub fn gap(&self, point: [f64; 3]) -> f64 {
        self.term(point, 0.0).gap()
    }

    fn term(&self, [x, y, z]: [f64; 3], time: f64) -> Term {
        let mut values = [Term::default(); 4];
        values.iter_mut().zip(&self.slots).for_each(|(value, &slot)| *value = Term::of([x, y, z, time][slot]));
        self.expression.eval(&values[..self.slots.len()]).unwrap_or(Term::of(f64::NAN))
    }
}
