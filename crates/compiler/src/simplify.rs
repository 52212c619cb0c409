//! Builds arithmetic in its simplest form. Like a GPU's compiler, it assumes that floats are finite.
//!
//! An integer that varies is kept as `shared + varying`, which shows where lanes index consecutive elements.

use lbm_gpu_shader::scalar::{self, Constant};

use crate::graph::{Graph, Id, Op, Type};

/// Functions that have no twin for all lanes.
const LANE_BY_LANE: [&str; 18] = [
    "exp", "exp2", "log", "log2", "pow", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh",
    "asinh", "acosh", "atanh",
];

fn evaluate(name: &str, operands: &[Constant]) -> Constant {
    let evaluate = match Type::of(operands[0]) {
        Type::Flag => scalar::flag::evaluate,
        Type::Int => scalar::int::evaluate,
        Type::Single => scalar::single::evaluate,
        Type::Double => scalar::double::evaluate,
    };
    evaluate(name, operands).unwrap_or_else(|| panic!("there is no operation {name} on {operands:?}"))
}

impl Graph {
    /// Applies a function of `scalar`.
    pub fn apply(&mut self, name: &'static str, operands: &[Id]) -> Id {
        if let Some(constants) = operands.iter().map(|&id| self.value(id)).collect::<Option<Vec<_>>>() {
            return self.constant(evaluate(name, &constants));
        }
        if let Some(entry) = self.in_table(name, operands) {
            return entry;
        }
        let mut operands = operands.to_vec();
        if matches!(name, "add" | "mul" | "and" | "or" | "xor" | "eq") {
            operands.sort_by_key(|&id| (self.value(id).is_some(), !self[id].varies, id));
        }
        let simpler = match (self[operands[0]].ty, &operands[..]) {
            (_, &[a]) => self.simpler_unary(name, a),
            (Type::Flag, &[a, b]) => self.simpler_logic(name, a, b),
            (Type::Int, &[a, b]) => self.simpler_int(name, a, b),
            (_, &[a, b]) => self.simpler_float(name, a, b),
            (_, &[a, b, c]) => self.simpler_mul_add(a, b, c),
            _ => None,
        };
        simpler.unwrap_or_else(|| self.plain(name, &operands))
    }

    /// Like [`Graph::apply`], for functions that may be too dear to call for lanes outside the mask.
    pub fn apply_in(&mut self, mask: Id, name: &'static str, operands: &[Id]) -> Id {
        let result = self.apply(name, operands);
        let node = self[result].clone();
        let divides = node.ty == Type::Int && matches!(name, "div_signed" | "rem_signed");
        if node.varies && node.op == Op::Apply(name) && (divides || LANE_BY_LANE.contains(&name)) {
            return self.derive(Op::ForEachLane(name), node.ty, &[&node.operands[..], &[mask]].concat());
        }
        result
    }

    /// A function of constants and of tables at one shared index is another table, and often a constant.
    fn in_table(&mut self, name: &'static str, operands: &[Id]) -> Option<Id> {
        let is_table =
            |id: Id| self[id].op == Op::Pick && self[id].operands[1..].iter().all(|&entry| self.value(entry).is_some());
        let table = &self[operands.iter().copied().find(|&id| is_table(id) && !self[id].varies)?].operands;
        let (index, len) = (table[0], table.len());
        let fits = |id: Id| is_table(id) && self[id].operands[0] == index && self[id].operands.len() == len;
        if !operands.iter().all(|&id| fits(id) || self.value(id).is_some()) {
            return None;
        }
        let entry = |position: usize| {
            let entries: Vec<_> = operands.iter().map(|&id| *self[id].operands.get(position).unwrap_or(&id)).collect();
            self.apply(name, &entries)
        };
        let entries: Vec<_> = (1..len).map(entry).collect();
        Some(if entries.iter().all(|&id| id == entries[0]) {
            entries[0]
        } else {
            self.derive(Op::Pick, self[entries[0]].ty, &[&[index], &entries[..]].concat())
        })
    }

    fn plain(&mut self, name: &'static str, operands: &[Id]) -> Id {
        let samples: Vec<_> = operands.iter().map(|&id| self[id].ty.constant(1.0)).collect();
        self.derive(Op::Apply(name), Type::of(evaluate(name, &samples)), operands)
    }

    pub fn not(&mut self, flag: Id) -> Id {
        self.apply("not", &[flag])
    }

    pub fn select(&mut self, condition: Id, yes: Id, no: Id) -> Id {
        if let Some(holds) = self.flag_value(condition) {
            return if holds { yes } else { no };
        }
        if let Some([opposite]) = self.operands_of(condition, "not") {
            return self.select(opposite, no, yes);
        }
        if yes == no || self[no].op == Op::Undefined {
            return yes;
        }
        if self[yes].op == Op::Undefined {
            return no;
        }
        if self[yes].ty != Type::Flag {
            return self.derive(Op::Select, self[yes].ty, &[condition, yes, no]);
        }
        let opposite = self.not(condition);
        match (self.flag_value(yes), self.flag_value(no)) {
            (Some(true), _) => self.apply("or", &[condition, no]),
            (_, Some(true)) => self.apply("or", &[opposite, yes]),
            _ => {
                let cases = [self.apply("and", &[condition, yes]), self.apply("and", &[opposite, no])];
                self.apply("or", &cases)
            }
        }
    }

    /// One of the values. An index that is out of range gives the last.
    pub fn pick(&mut self, index: Id, values: &[Id]) -> Id {
        let last = values.len() - 1;
        if let Some(index) = self.int_value(index) {
            return values[last.min(index as usize)];
        }
        let is_table = values.iter().all(|&id| self.value(id).is_some());
        let is_long = values.len() > 4 && values.iter().any(|&id| id != values[0]);
        if self.has_lanes && is_long && (is_table || !self[index].varies) {
            let limit = self.int(last as u32);
            let index = self.apply("min", &[index, limit]);
            return self.derive(Op::Pick, self[values[0]].ty, &[&[index], values].concat());
        }
        (0..last).fold(values[last], |rest, position| {
            let hit = self.equals(index, position as u32);
            self.select(hit, values[position], rest)
        })
    }

    pub fn equals(&mut self, int: Id, value: u32) -> Id {
        let value = self.int(value);
        self.apply("eq", &[int, value])
    }

    /// The mask of the lanes in which the flag is set.
    pub fn bits(&mut self, flag: Id) -> Id {
        let (all, none) = (self.int(u32::MAX), self.int(0));
        if let Some([opposite]) = self.operands_of(flag, "not") {
            let bits = self.bits(opposite);
            return self.apply("xor", &[bits, all]);
        }
        if self[flag].varies { self.add(Op::Bits, Type::Int, &[flag], false) } else { self.select(flag, all, none) }
    }

    /// An integer as its shared term and its varying one.
    pub fn terms(&mut self, id: Id) -> (Id, Id) {
        let zero = self.int(0);
        match self.operands_of(id, "add") {
            _ if !self[id].varies => (id, zero),
            Some([varying, shared]) if !self[shared].varies => (shared, varying),
            _ => (zero, id),
        }
    }

    fn simpler_unary(&mut self, name: &str, a: Id) -> Option<Id> {
        let inverse = match name {
            "not" | "neg" => name,
            "as_int" => "as_single",
            "as_single" => "as_int",
            _ => return None,
        };
        self.operands_of(a, inverse).map(|[original]| original)
    }

    fn simpler_logic(&mut self, name: &str, a: Id, b: Id) -> Option<Id> {
        let opposed = self.operands_of(a, "not") == Some([b]) || self.operands_of(b, "not") == Some([a]);
        match (name, self.flag_value(b)) {
            ("and", Some(true)) | ("or" | "xor", Some(false)) => Some(a),
            ("and", Some(false)) | ("or", Some(true)) => Some(b),
            ("xor", Some(true)) => Some(self.not(a)),
            ("and" | "or", _) if a == b => Some(a),
            _ => opposed.then(|| self.flag(name != "and")),
        }
    }

    fn is_float(&self, id: Id, value: f64) -> bool {
        self.value(id).is_some_and(|own| evaluate("eq", &[own, self[id].ty.constant(value)]) == Constant::Flag(true))
    }

    /// Where the product or the sum is exact.
    fn simpler_mul_add(&mut self, a: Id, b: Id, c: Id) -> Option<Id> {
        let is_trivial = |factor: Id| [0.0, 1.0, -1.0].into_iter().any(|value| self.is_float(factor, value));
        (is_trivial(a) || is_trivial(b) || self.is_float(c, 0.0)).then(|| {
            let product = self.apply("mul", &[a, b]);
            self.apply("add", &[product, c])
        })
    }

    fn simpler_float(&mut self, name: &'static str, a: Id, b: Id) -> Option<Id> {
        let ty = self[a].ty;
        let is = |id: Id, value: f64| self.is_float(id, value);
        let (minus_a, minus_b) = (self.operands_of::<1>(a, "neg"), self.operands_of::<1>(b, "neg"));
        let negated = match (name, minus_a, minus_b) {
            ("add" | "sub", ..) if is(b, 0.0) => return Some(a),
            ("mul" | "div", ..) if is(b, 1.0) => return Some(a),
            ("mul", ..) if is(b, 0.0) => return Some(self.number(ty, 0.0)),
            ("div", ..) if is(a, 0.0) => return Some(a),
            ("add", _, Some([b])) => return Some(self.apply("sub", &[a, b])),
            ("add", Some([a]), _) => return Some(self.apply("sub", &[b, a])),
            ("sub", _, Some([b])) => return Some(self.apply("add", &[a, b])),
            ("sub", ..) if is(a, 0.0) => b,
            ("sub", Some([a]), _) => self.apply("add", &[a, b]),
            ("mul", ..) if is(b, -1.0) => a,
            ("mul", Some([a]), _) => self.apply(name, &[a, b]),
            ("mul", _, Some([b])) => self.apply(name, &[a, b]),
            _ => return None,
        };
        Some(self.apply("neg", &[negated]))
    }

    fn simpler_int(&mut self, name: &'static str, a: Id, b: Id) -> Option<Id> {
        match (name, self.int_value(b)) {
            ("add" | "sub" | "or" | "xor" | "shl" | "shr" | "shr_signed", Some(0)) => Some(a),
            ("mul" | "div" | "div_signed", Some(1)) | ("and", Some(u32::MAX)) => Some(a),
            ("mul" | "and", Some(0)) => Some(b),
            ("and", Some(bits)) if bits.ilog2() < self.low_zeros(a) => Some(self.int(0)),
            ("sub" | "xor", _) if a == b => Some(self.int(0)),
            ("lt" | "lt_signed" | "eq", _) if a == b => Some(self.flag(name == "eq")),
            ("lt", Some(0)) => Some(self.flag(false)),
            ("div" | "rem", Some(divisor)) if divisor.is_power_of_two() => {
                let (name, operand) = if name == "div" { ("shr", divisor.ilog2()) } else { ("and", divisor - 1) };
                let operand = self.int(operand);
                Some(self.apply(name, &[a, operand]))
            }
            ("add" | "sub", _) if self[a].varies || self[b].varies => self.sum_by_terms(name, a, b),
            (_, Some(constant)) => self.simpler_for_lanes(name, a, b, constant),
            _ => None,
        }
    }

    fn sum_by_terms(&mut self, name: &'static str, a: Id, b: Id) -> Option<Id> {
        let ((shared_a, varying_a), (shared_b, varying_b)) = (self.terms(a), self.terms(b));
        if (varying_a, varying_b) == (a, b) || self.int_value(a) == Some(0) {
            return None;
        }
        let (shared, varying) = (self.apply(name, &[shared_a, shared_b]), self.apply(name, &[varying_a, varying_b]));
        let is_sum = self[varying].varies && self.int_value(shared) != Some(0);
        Some(if is_sum { self.plain("add", &[varying, shared]) } else { self.apply("add", &[varying, shared]) })
    }

    /// Splits `16 n + lane` by shifts, masks and divisions.
    fn simpler_for_lanes(&mut self, name: &'static str, a: Id, b: Id, constant: u32) -> Option<Id> {
        let (shared, lane) = self.terms(a);
        if self[lane].op != Op::Lane || self.low_zeros(shared) < 4 {
            return None;
        }
        let keeps_lane = match (name, constant % 16) {
            ("shr" | "shr_signed", _) if constant % 32 >= 4 => false,
            ("and" | "div", 0) if constant != 0 => false,
            ("and", 15) => true,
            ("rem", 0) if constant != 0 => true,
            _ => return None,
        };
        let shared = self.apply(name, &[shared, b]);
        Some(if keeps_lane { self.apply("add", &[shared, lane]) } else { shared })
    }

    /// How many high bits of an integer are known to be zero.
    pub fn high_zeros(&self, id: Id) -> u32 {
        self.high_zeros_within(id, 5)
    }

    fn high_zeros_within(&self, id: Id, depth: u32) -> u32 {
        let of = |position: usize| self.high_zeros_within(self[id].operands[position], depth - 1);
        match self[id].op {
            Op::Constant(Constant::Int(value)) => value.leading_zeros(),
            Op::Lane => 28,
            _ if depth == 0 => 0,
            Op::Apply("count_ones" | "trailing_zeros" | "leading_zeros") => 26,
            Op::Apply("shr") => (of(0) + self.int_value(self[id].operands[1]).map_or(0, |shift| shift % 32)).min(32),
            Op::Apply("and" | "min" | "mul_high") => of(0).max(of(1)),
            Op::Apply("or" | "xor" | "max") => of(0).min(of(1)),
            Op::Apply("add") => of(0).min(of(1)).saturating_sub(1),
            Op::Select => of(1).min(of(2)),
            _ => 0,
        }
    }

    /// How many low bits of an integer are known to be zero.
    fn low_zeros(&self, id: Id) -> u32 {
        let of = |position: usize| self.low_zeros(self[id].operands[position]);
        let of_constant = || self.int_value(self[id].operands[1]).map_or(0, u32::trailing_zeros);
        match self[id].op {
            Op::Constant(Constant::Int(value)) => value.trailing_zeros(),
            Op::FirstId if self.has_lanes => 4,
            Op::Apply("mul" | "and") => of_constant(),
            Op::Apply("shl") => self.int_value(self[id].operands[1]).map_or(0, |shift| shift % 32),
            Op::Apply("add" | "sub") => Some(of(1)).filter(|&zeros| zeros > 0).map_or(0, |zeros| zeros.min(of(0))),
            _ => 0,
        }
    }
}
