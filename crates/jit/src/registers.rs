//! Where the values are at one point of the code. When the registers run out, the value whose next use is the latest goes
//! to a slot on the stack (Belady 1966).

use iced_x86::Code::*;

use crate::assemble::{Assembly, Operand, RAX, RBP, RBX, at};
use crate::calls::Exchange;
use crate::steps::{Class, Origin, Value};

/// By class: the registers that hold values, and one more for any use within a step.
const USABLE: [&[usize]; 2] =
    [&[1, 2, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]];
pub const SCRATCH: [usize; 2] = [RAX, 15];
/// The places of a class are its registers, then a slot for exchanging two values, then the other slots.
const REGISTERS: usize = 16;
const FIRST_SLOT: usize = REGISTERS + 1;
pub const CLASSES: [Class; 2] = [Class::Word, Class::Vector];

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Place(usize),
    Given(Origin),
}

/// By class and place: the value that was put there. It may be dead.
#[derive(Clone)]
pub struct State(pub [Vec<Option<Value>>; 2]);

impl State {
    pub fn get(&self, class: Class, place: usize) -> Option<Value> {
        *self.0[class as usize].get(place)?
    }

    pub fn set(&mut self, class: Class, place: usize, value: Option<Value>) {
        let places = &mut self.0[class as usize];
        places.resize(places.len().max(place + 1), None);
        places[place] = value;
    }

    /// Registers come first.
    pub fn place_of(&self, class: Class, value: Value) -> Option<usize> {
        self.0[class as usize].iter().position(|&held| held == Some(value))
    }

    pub fn has_slot(&self, class: Class, value: Value) -> bool {
        self.0[class as usize][REGISTERS..].contains(&Some(value))
    }
}

pub fn is_register(place: usize) -> bool {
    place < REGISTERS
}

/// All places that can hold a value, registers first.
pub fn places(class: Class) -> impl Iterator<Item = usize> {
    USABLE[class as usize].iter().copied().chain(FIRST_SLOT..)
}

pub struct Registers {
    pub assembly: Assembly,
    pub state: State,
    pub values: Vec<(Class, Origin)>,
    uses: Vec<Vec<usize>>,
    kept_words: usize,
    /// That of the step.
    pub position: usize,
    /// The values that the step needs where they are.
    pub pinned: Vec<Value>,
}

impl Registers {
    pub fn new(values: Vec<(Class, Origin)>, uses: Vec<Vec<usize>>, kept_words: usize) -> Self {
        let state = State([vec![None; FIRST_SLOT], vec![None; FIRST_SLOT]]);
        let mut assembly = Assembly::default();
        assembly.slots[Class::Word as usize] = kept_words;
        Self { assembly, kept_words, state, values, uses, position: 0, pinned: Vec::new() }
    }

    pub fn class(&self, value: Value) -> Class {
        self.values[value.0].0
    }

    /// Whether it can be had again without a slot.
    pub fn is_given(&self, value: Value) -> bool {
        self.values[value.0].1 != Origin::Computed
    }

    pub fn is_used_after(&self, value: Value, position: usize) -> bool {
        self.uses[value.0].last().is_some_and(|&last| last > position)
    }

    pub fn next_use(&self, value: Value) -> usize {
        let uses = &self.uses[value.0];
        uses.get(uses.partition_point(|&position| position <= self.position)).copied().unwrap_or(usize::MAX / 8)
    }

    /// Whether neither this step nor a later one needs what the place holds.
    pub fn is_free(&self, class: Class, place: usize) -> bool {
        self.state.get(class, place).is_none_or(|value| !self.is_used_after(value, self.position - 1))
    }

    pub fn register_of(&self, value: Value) -> Option<usize> {
        self.state.0[self.class(value) as usize][..REGISTERS].iter().position(|&held| held == Some(value))
    }

    /// The register of a value that no later step needs.
    pub fn dying(&self, value: Value) -> Option<usize> {
        self.register_of(value).filter(|_| !self.is_used_after(value, self.position))
    }

    pub fn source_of(&self, value: Value) -> Source {
        let (class, origin) = self.values[value.0];
        let place = self.state.place_of(class, value);
        assert!(place.is_some() || origin != Origin::Computed, "a value is used where it is not alive");
        place.map_or(Source::Given(origin), Source::Place)
    }

    pub fn operand(&mut self, class: Class, source: Source) -> Operand {
        match source {
            Source::Place(place) if is_register(place) => Operand::Register(place),
            Source::Place(place) => {
                let slot = place - REGISTERS + if class == Class::Word { self.kept_words } else { 0 };
                let slots = &mut self.assembly.slots[class as usize];
                *slots = (slot + 1).max(*slots);
                at(
                    RBP,
                    if class == Class::Word {
                        -8 * (slot as i32 + 1)
                    } else {
                        (size_of::<Exchange>() + 32 * slot) as i32
                    },
                )
            }
            Source::Given(Origin::Table(offset)) => at(RBX, offset),
            Source::Given(Origin::Stack(offset)) => at(RBP, offset),
            Source::Given(Origin::Immediate(word)) => Operand::Immediate(word.into()),
            Source::Given(Origin::Computed) => unreachable!("such a value has a place"),
        }
    }

    /// It changes neither the state nor the processor's flags.
    pub fn copy(&mut self, class: Class, place: usize, source: Source) {
        let (to, from) = (self.operand(class, Source::Place(place)), self.operand(class, source));
        let [load, store] =
            [[Mov_r64_rm64, Mov_rm64_r64], [VEX_Vmovaps_ymm_ymmm256, VEX_Vmovaps_ymmm256_ymm]][class as usize];
        match (to, from) {
            (Operand::Register(_), Operand::Immediate(_)) => self.assembly.emit(Mov_r32_imm32, &[to, from]),
            (Operand::Register(_), _) => self.assembly.emit(load, &[to, from]),
            (_, Operand::Register(_)) => self.assembly.emit(store, &[to, from]),
            _ => {
                self.copy(class, SCRATCH[class as usize], source);
                self.copy(class, place, Source::Place(SCRATCH[class as usize]));
            }
        }
    }

    /// Makes all the copies as if at once.
    pub fn copy_all(&mut self, class: Class, mut copies: Vec<(usize, Source)>) {
        copies.retain(|&(place, source)| source != Source::Place(place));
        while let Some(&(first, _)) = copies.first() {
            let is_read = |place: usize| copies.iter().any(|&(_, source)| source == Source::Place(place));
            match copies.iter().position(|&(place, _)| !is_read(place)) {
                Some(ready) => {
                    let (place, source) = copies.swap_remove(ready);
                    self.copy(class, place, source);
                }
                None => {
                    self.copy(class, REGISTERS, Source::Place(first));
                    let readers = copies.iter_mut().filter(|(_, source)| *source == Source::Place(first));
                    readers.for_each(|(_, source)| *source = Source::Place(REGISTERS));
                }
            }
        }
    }

    /// Empties a register, and keeps its value in a slot if that is needed.
    pub fn evict(&mut self, class: Class, register: usize) {
        let value = self.state.get(class, register).filter(|_| !self.is_free(class, register));
        if let Some(value) = value.filter(|&value| !self.is_given(value) && !self.state.has_slot(class, value)) {
            let slot = (FIRST_SLOT..).find(|&slot| self.is_free(class, slot)).expect("slots have no end");
            self.copy(class, slot, Source::Place(register));
            self.state.set(class, slot, Some(value));
        }
        self.state.set(class, register, None);
    }

    pub fn usable(class: Class) -> impl Iterator<Item = usize> {
        USABLE[class as usize].iter().copied()
    }

    /// The register whose value is the least loss, with that value. One that needs no store counts as used later.
    pub fn victim(&self, class: Class) -> Option<(usize, Value)> {
        let held = Self::usable(class).filter_map(|register| Some((register, self.state.get(class, register)?)));
        let distance = |&(_, value): &(usize, Value)| {
            let is_saved = self.is_given(value) || self.state.has_slot(class, value);
            (self.next_use(value) - self.position) * if is_saved { 3 } else { 1 }
        };
        held.filter(|&(register, value)| !self.pinned.contains(&value) && !self.is_free(class, register))
            .max_by_key(distance)
    }

    /// A register that holds nothing.
    pub fn vacate(&mut self, class: Class) -> usize {
        let free = Self::usable(class).find(|&register| self.is_free(class, register));
        let register =
            free.or_else(|| Some(self.victim(class)?.0)).expect("a step has fewer operands than there are registers");
        self.evict(class, register);
        register
    }

    /// Brings a value into a register.
    pub fn fetch(&mut self, value: Value) -> usize {
        self.register_of(value).unwrap_or_else(|| {
            let register = self.duplicate(value);
            self.state.set(self.class(value), register, Some(value));
            register
        })
    }

    /// A register that has the value, and may be overwritten.
    pub fn duplicate(&mut self, value: Value) -> usize {
        let register = self.vacate(self.class(value));
        self.copy(self.class(value), register, self.source_of(value));
        register
    }

    /// In a register or in memory.
    pub fn reach(&mut self, value: Value) -> Operand {
        match self.operand(self.class(value), self.source_of(value)) {
            Operand::Immediate(_) => Operand::Register(self.fetch(value)),
            operand => operand,
        }
    }
}
