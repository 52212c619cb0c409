//! A kernel as instructions on values that have no registers yet. Each value is computed in one place.

use std::collections::hash_map::Entry;

use iced_x86::Code;
use rustc_hash::{FxHashMap, FxHashSet};

pub use crate::classes::{ALL_LANES, Class, Lanes, WIDTH};
use crate::table::{Item, Layout};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(pub usize);

/// The first id, the id after the last, and the mask of 16 lanes.
pub const PARAMETERS: [Value; 3] = [Value(0), Value(1), Value(2)];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Computed,
    Immediate(u32),
    /// At this offset.
    Table(i32),
    /// At this offset from the exchange.
    Stack(i32),
}

#[derive(Clone, Copy)]
pub enum Base {
    /// The exchange of `calls`, on the stack.
    Exchange,
    Table,
    Pointer(Value),
}

#[derive(Clone, Copy)]
pub struct Address {
    pub base: Base,
    /// With its scale. A vector makes a gather.
    pub index: Option<(Value, u32)>,
    pub offset: i32,
}

impl Address {
    pub fn values(&self) -> impl Iterator<Item = Value> + use<> {
        let base = if let Base::Pointer(pointer) = self.base { Some(pointer) } else { None };
        base.into_iter().chain(self.index.map(|(index, _)| index))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    Below,
    Less,
}

/// Whether the relation between two words is as `holds` says.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Condition {
    pub relation: Relation,
    pub operands: [Value; 2],
    pub holds: bool,
}

impl std::ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self { holds: !self.holds, ..self }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Formula {
    /// An instruction that has no other result, with its immediate. One that has no operand for the result overwrites its first.
    Instruction(Code, Option<i32>),
    /// a b + c, by the instructions of the orders 132, 213 and 231.
    Fused([Code; 3]),
    /// The first word or the second.
    Choice(Condition),
}

/// An instruction that has an address and no result.
#[derive(Clone)]
pub struct Effect {
    pub code: Code,
    pub address: Address,
    pub operands: Vec<Value>,
}

/// A value that depends on the way by which the code has come.
pub struct Variable {
    pub result: Value,
    /// Before a loop, or if a guard is skipped. `None` stands for any.
    pub outside: Option<Value>,
    /// At the end of the block.
    pub inside: Value,
}

pub enum Step {
    Compute {
        result: Value,
        formula: Formula,
        operands: Vec<Value>,
    },
    Load {
        result: Value,
        code: Code,
        address: Address,
    },
    Effect(Effect),
    /// The address of a function of `calls`.
    Call(usize),
    /// Returns the word from the function where the condition holds.
    Return(Condition, Value),
    /// With `instead`, which is done where the condition fails, the body lies out of the way.
    Guard {
        condition: Condition,
        body: Vec<Step>,
        variables: Vec<Variable>,
        instead: Option<Effect>,
    },
    Loop {
        body: Vec<Step>,
        variables: Vec<Variable>,
        goes_on: Condition,
    },
}

/// The steps so far.
pub struct Routine {
    pub steps: Vec<Step>,
    pub values: Vec<(Class, Origin)>,
    pub layout: Layout,
    /// The results of the loads from what the kernel does not write.
    pub unwritten: FxHashSet<Value>,
    /// Those on the stack that are no slots.
    pub kept_words: usize,
    given: FxHashMap<(Class, Origin), Value>,
    /// What the open blocks have computed, also in its order.
    known: FxHashMap<(Formula, Vec<Value>), Value>,
    computed: Vec<(Formula, Vec<Value>)>,
}

/// The state of the block around an open one.
pub struct Outer(Vec<Step>, usize);

impl Routine {
    pub fn new(layout: Layout) -> Self {
        let (steps, unwritten, kept_words, given, known, computed) = Default::default();
        Self {
            steps,
            values: vec![(Class::Word, Origin::Computed); PARAMETERS.len()],
            layout,
            unwritten,
            kept_words,
            given,
            known,
            computed,
        }
    }

    pub fn fresh(&mut self, class: Class) -> Value {
        self.values.push((class, Origin::Computed));
        Value(self.values.len() - 1)
    }

    pub fn class(&self, value: Value) -> Class {
        self.values[value.0].0
    }

    pub fn given(&mut self, class: Class, origin: Origin) -> Value {
        *self.given.entry((class, origin)).or_insert_with(|| {
            self.values.push((class, origin));
            Value(self.values.len() - 1)
        })
    }

    pub fn immediate(&mut self, word: u32) -> Value {
        self.given(Class::Word, Origin::Immediate(word))
    }

    pub fn is_immediate(&self, value: Value, word: u32) -> bool {
        self.values[value.0].1 == Origin::Immediate(word)
    }

    pub fn item(&mut self, class: Class, item: Item) -> Value {
        let offset = self.layout.offset_of(item);
        self.given(class, Origin::Table(offset))
    }

    pub fn pointer(&mut self, address: usize) -> Value {
        self.item(Class::Word, Item::Constants(vec![address as u32, (address >> 32) as u32]))
    }

    pub fn constants(&mut self, lanes: Lanes) -> Value {
        self.item(Class::Vector, Item::Constants(lanes.into()))
    }

    pub fn in_all_lanes(&mut self, word: u32) -> Value {
        self.constants([word; _])
    }

    pub fn compute(&mut self, class: Class, formula: Formula, operands: &[Value]) -> Value {
        let key = (formula.clone(), operands.to_vec());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let result = self.fresh(class);
        self.steps.push(Step::Compute { result, formula, operands: operands.to_vec() });
        self.remember(key, result);
        result
    }

    /// Until the end of the block, unless it is known already.
    fn remember(&mut self, key: (Formula, Vec<Value>), value: Value) {
        if let Entry::Vacant(entry) = self.known.entry(key) {
            self.computed.push(entry.key().clone());
            entry.insert(value);
        }
    }

    pub fn word(&mut self, code: Code, operands: &[Value]) -> Value {
        self.compute(Class::Word, Formula::Instruction(code, None), operands)
    }

    pub fn word_with(&mut self, code: Code, operand: Value, immediate: u32) -> Value {
        self.compute(Class::Word, Formula::Instruction(code, Some(immediate as i32)), &[operand])
    }

    pub fn inverted(&mut self, word: Value) -> Value {
        let inverse = self.word_with(Code::Xor_rm32_imm32, word, u32::MAX);
        self.remember((Formula::Instruction(Code::Xor_rm32_imm32, Some(-1)), vec![inverse]), word);
        inverse
    }

    pub fn vector(&mut self, code: Code, operands: &[Value]) -> Value {
        self.compute(Class::Vector, Formula::Instruction(code, None), operands)
    }

    pub fn vector_with(&mut self, code: Code, operands: &[Value], immediate: u32) -> Value {
        self.compute(Class::Vector, Formula::Instruction(code, Some(immediate as i32)), operands)
    }

    /// With a constant in all lanes of the second operand.
    pub fn vector_by(&mut self, code: Code, operand: Value, word: u32) -> Value {
        let constant = self.in_all_lanes(word);
        self.vector(code, &[operand, constant])
    }

    pub fn choose(&mut self, condition: Condition, yes: Value, no: Value) -> Value {
        self.compute(Class::Word, Formula::Choice(condition), &[yes, no])
    }

    pub fn splat(&mut self, word: Value) -> Value {
        if let Origin::Immediate(word) = self.values[word.0].1 {
            return self.in_all_lanes(word);
        }
        let first = self.vector(Code::VEX_Vmovd_xmm_rm32, &[word]);
        self.vector(Code::VEX_Vpbroadcastd_ymm_xmmm32, &[first])
    }

    pub fn differs(&mut self, word: Value, from: u32) -> Condition {
        Condition { relation: Relation::Equal, operands: [word, self.immediate(from)], holds: false }
    }

    pub fn load(&mut self, class: Class, code: Code, address: Address) -> Value {
        let result = self.fresh(class);
        self.steps.push(Step::Load { result, code, address });
        result
    }

    /// A vector from memory that never changes.
    pub fn load_constant(&mut self, code: Code, address: Address) -> Value {
        let key = (Formula::Instruction(code, Some(address.offset)), address.values().collect());
        self.known.get(&key).copied().unwrap_or_else(|| {
            let result = self.load(Class::Vector, code, address);
            self.remember(key, result);
            result
        })
    }

    pub fn effect(&mut self, code: Code, address: Address, operands: &[Value]) {
        self.steps.push(Step::Effect(Effect { code, address, operands: operands.to_vec() }));
    }

    pub fn open(&mut self) -> Outer {
        Outer(std::mem::take(&mut self.steps), self.computed.len())
    }

    /// Returns the steps of the block.
    pub fn close(&mut self, Outer(steps, computed): Outer) -> Vec<Step> {
        self.computed.drain(computed..).for_each(|key| _ = self.known.remove(&key));
        std::mem::replace(&mut self.steps, steps)
    }

    pub fn when(&mut self, condition: Condition, instead: Option<Effect>, body: impl FnOnce(&mut Self)) {
        let outer = self.open();
        body(self);
        let body = self.close(outer);
        self.steps.push(Step::Guard { condition, body, variables: Vec::new(), instead });
    }

    /// The value of the body where the condition holds, and else `usual`.
    pub fn replaced(&mut self, usual: Value, condition: Condition, body: impl FnOnce(&mut Self) -> Value) -> Value {
        let (outer, result) = (self.open(), self.fresh(self.class(usual)));
        let variables = vec![Variable { result, outside: Some(usual), inside: body(self) }];
        let body = self.close(outer);
        self.steps.push(Step::Guard { condition, body, variables, instead: None });
        result
    }

    /// Runs the body with the number of each lane of the mask.
    pub fn for_lanes(&mut self, mask: Value, body: impl FnOnce(&mut Self, Value)) {
        let has_lanes = self.differs(mask, 0);
        self.when(has_lanes, None, |this| {
            let (outer, left) = (this.open(), this.fresh(Class::Word));
            let lane = this.word(Code::Tzcnt_r32_rm32, &[left]);
            body(this, lane);
            let next = this.word(Code::VEX_Blsr_r32_rm32, &[left]);
            let (goes_on, body) = (this.differs(next, 0), this.close(outer));
            let variables = vec![Variable { result: left, outside: Some(mask), inside: next }];
            this.steps.push(Step::Loop { body, variables, goes_on });
        });
    }
}
