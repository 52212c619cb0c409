//! Gives the steps their registers, in one pass. At the end of a block, all values go back to where they were at its start.

use iced_x86::Code::{self, *};

use crate::assemble::{self, Assembly, EXIT, Label, Operand, PARAMETER_REGISTERS, RAX, RBP, RBX, RDI};
use crate::liveness;
use crate::registers::{CLASSES, Registers, SCRATCH, Source, State, is_register, places};
use crate::steps::{
    Address, Base, Class, Condition, Effect, Formula, Origin, PARAMETERS, Routine, Step, Value, Variable,
};

pub fn allocate(mut routine: Routine) -> Assembly {
    let uses = liveness::uses(&mut routine.steps, routine.values.len());
    let mut registers = Registers::new(routine.values, uses, routine.kept_words);
    for (value, register) in PARAMETERS.into_iter().zip(PARAMETER_REGISTERS) {
        registers.state.set(Class::Word, register, Some(value));
    }
    registers.block(&routine.steps);
    registers.assembly
}

fn is_commutative(code: Code) -> bool {
    matches!(
        code,
        VEX_Vaddps_ymm_ymm_ymmm256
            | VEX_Vmulps_ymm_ymm_ymmm256
            | VEX_Vaddpd_ymm_ymm_ymmm256
            | VEX_Vmulpd_ymm_ymm_ymmm256
            | VEX_Vpaddd_ymm_ymm_ymmm256
            | VEX_Vpand_ymm_ymm_ymmm256
            | VEX_Vpor_ymm_ymm_ymmm256
            | VEX_Vandps_ymm_ymm_ymmm256
            | Add_r32_rm32
            | And_r32_rm32
            | Or_r32_rm32
            | Xor_r32_rm32
    )
}

impl Condition {
    /// The conditional jump and the conditional move.
    fn codes(self) -> [Code; 2] {
        let by_relation = [
            [[Jne_rel32_64, Cmovne_r32_rm32], [Je_rel32_64, Cmove_r32_rm32]],
            [[Jae_rel32_64, Cmovae_r32_rm32], [Jb_rel32_64, Cmovb_r32_rm32]],
            [[Jge_rel32_64, Cmovge_r32_rm32], [Jl_rel32_64, Cmovl_r32_rm32]],
        ];
        by_relation[self.relation as usize][usize::from(self.holds)]
    }
}

impl Registers {
    fn block(&mut self, steps: &[Step]) {
        for step in steps {
            (self.position, self.pinned) = (self.position + 1, step.inputs());
            let end = self.position + step.span() - 1;
            match step {
                Step::Compute { result, formula, operands } => {
                    let register = match *formula {
                        Formula::Instruction(code, immediate) => {
                            self.instruction(self.class(*result), code, operands, immediate)
                        }
                        Formula::Fused(codes) => self.fused(codes, operands),
                        Formula::Choice(condition) => self.choice(condition, operands[0], operands[1]),
                    };
                    self.state.set(self.class(*result), register, Some(*result));
                }
                &Step::Load { result, code, address } => self.load(result, code, address),
                Step::Effect(effect) => {
                    let operands = self.operands_of(effect);
                    self.assembly.emit(effect.code, &operands);
                }
                &Step::Call(address) => self.call(address),
                &Step::Return(condition, word) => {
                    let (compare, operands) = self.comparison(condition);
                    self.copy(Class::Word, RAX, self.source_of(word));
                    self.assembly.emit(compare, &operands);
                    self.jump(condition.codes()[0], EXIT);
                }
                Step::Guard { condition, body, variables, instead } => {
                    self.guard(*condition, body, variables, instead.as_ref(), end)
                }
                Step::Loop { body, variables, goes_on } => self.repeat(body, variables, *goes_on, end),
            }
        }
    }

    fn overwritable(&mut self, value: Value) -> usize {
        self.dying(value).unwrap_or_else(|| self.duplicate(value))
    }

    fn instruction(&mut self, class: Class, code: Code, values: &[Value], immediate: Option<i32>) -> usize {
        let overwrites = assemble::operand_count(code, immediate.is_some()) == values.len();
        let mut values = values.to_vec();
        let merit =
            |value: Value| (overwrites && self.dying(value).is_some(), self.register_of(value).is_some() != overwrites);
        if is_commutative(code) && merit(values[1]) > merit(values[0]) {
            values.swap(0, 1);
        }
        let (in_memory, mut operands) = (assemble::memory_operand(code), vec![Operand::Register(0)]);
        for &value in &values[usize::from(overwrites)..] {
            operands.push(if in_memory == Some(operands.len()) {
                self.reach(value)
            } else {
                Operand::Register(self.fetch(value))
            });
        }
        let result = match overwrites {
            true => self.overwritable(values[0]),
            false => {
                let dying =
                    values.iter().filter(|&&value| self.class(value) == class).find_map(|&value| self.dying(value));
                dying.unwrap_or_else(|| self.vacate(class))
            }
        };
        operands[0] = Operand::Register(result);
        operands.extend(immediate.map(|immediate| Operand::Immediate(immediate as u64)));
        self.assembly.emit(code, &operands);
        result
    }

    fn fused(&mut self, [order_132, order_213, order_231]: [Code; 3], values: &[Value]) -> usize {
        let merit = |&at: &usize| (self.dying(values[at]).is_some(), self.register_of(values[at]).is_none());
        let overwritten = (0..3).max_by_key(merit).expect("there are three");
        let [factor, other] =
            if overwritten == 2 { [values[0], values[1]] } else { [values[1 - overwritten], values[2]] };
        let (code, in_register, anywhere) = match (overwritten == 2, self.register_of(factor).is_some()) {
            (true, true) => (order_231, factor, other),
            (true, false) => (order_231, other, factor),
            (false, true) => (order_213, factor, other),
            (false, false) => (order_132, other, factor),
        };
        let (second, third) = (self.fetch(in_register), self.reach(anywhere));
        let result = self.overwritable(values[overwritten]);
        self.assembly.emit(code, &[Operand::Register(result), Operand::Register(second), third]);
        result
    }

    /// The instruction that tests a condition.
    fn comparison(&mut self, Condition { operands: [a, b], .. }: Condition) -> (Code, [Operand; 2]) {
        match self.values[b.0].1 {
            Origin::Immediate(word) => (Cmp_rm32_imm32, [self.reach(a), Operand::Immediate(word.into())]),
            _ => (Cmp_r32_rm32, [Operand::Register(self.fetch(a)), self.reach(b)]),
        }
    }

    fn choice(&mut self, condition: Condition, yes: Value, no: Value) -> usize {
        let merit = |value: Value| (self.dying(value).is_some(), self.register_of(value).is_none());
        if merit(yes) > merit(no) {
            return self.choice(!condition, no, yes);
        }
        let ((compare, operands), yes) = (self.comparison(condition), self.reach(yes));
        let result = self.overwritable(no);
        self.assembly.emit(compare, &operands);
        self.assembly.emit(condition.codes()[1], &[Operand::Register(result), yes]);
        result
    }

    fn memory(&mut self, Address { base, index, offset }: Address) -> Operand {
        let base = match base {
            Base::Exchange => RBP,
            Base::Table => RBX,
            Base::Pointer(pointer) => self.fetch(pointer),
        };
        Operand::Memory { base, index: index.map(|(index, scale)| (self.fetch(index), scale)), offset }
    }

    fn operands_of(&mut self, effect: &Effect) -> Vec<Operand> {
        let memory = self.memory(effect.address);
        [memory].into_iter().chain(effect.operands.iter().map(|&value| Operand::Register(self.fetch(value)))).collect()
    }

    fn load(&mut self, result: Value, code: Code, address: Address) {
        let (memory, class) = (self.memory(address), self.class(result));
        let register = self.vacate(class);
        let (target, all_lanes) = (Operand::Register(register), Operand::Register(SCRATCH[Class::Vector as usize]));
        if address.values().any(|value| self.class(value) == Class::Vector) {
            // A gather would wait for the register's old value.
            self.assembly.emit(VEX_Vpxor_xmm_xmm_xmmm128, &[target; 3]);
            self.assembly.emit(VEX_Vpcmpeqd_ymm_ymm_ymmm256, &[all_lanes, target, target]);
        }
        self.assembly.emit(code, &[target, memory, all_lanes]);
        self.state.set(class, register, Some(result));
    }

    fn call(&mut self, address: usize) {
        for class in CLASSES {
            Self::usable(class).for_each(|register| self.evict(class, register));
        }
        self.assembly.emit(VEX_Vzeroupper, &[]);
        self.assembly.emit(Mov_r64_rm64, &[Operand::Register(RDI), Operand::Register(RBP)]);
        self.assembly.emit(Mov_r64_imm64, &[Operand::Register(RAX), Operand::Immediate(address as u64)]);
        self.assembly.emit(Call_rm64, &[Operand::Register(RAX)]);
    }

    fn jump(&mut self, code: Code, label: Label) {
        self.assembly.emit(code, &[Operand::Label(label)]);
    }

    /// The state without the values that are dead after a position.
    fn alive_after(&self, position: usize) -> State {
        let alive = |held: &Option<Value>| held.filter(|&value| self.is_used_after(value, position));
        State(self.state.0.each_ref().map(|places| places.iter().map(alive).collect()))
    }

    /// Puts a variable's first value at a place that is vacant in `target`. That is its own, if nothing needs it there afterwards.
    fn start(&mut self, Variable { result, outside, .. }: &Variable, target: &mut State) {
        let class = self.class(*result);
        let is_vacant = |&place: &usize| target.get(class, place).is_none();
        let own = outside.and_then(|value| self.state.place_of(class, value)).filter(is_vacant);
        let place = own.unwrap_or_else(|| {
            let place =
                places(class).filter(is_vacant).find(|&place| self.is_free(class, place)).expect("slots have no end");
            outside.iter().for_each(|&value| self.copy(class, place, self.source_of(value)));
            self.state.set(class, place, None);
            place
        });
        target.set(class, place, Some(*result));
    }

    /// Brings all values to their places in `target`, and the variables' values at the end of their block to theirs.
    fn conform(&mut self, target: &State, variables: &[Variable]) {
        let now = |value: Value| {
            variables.iter().find(|variable| variable.result == value).map_or(value, |variable| variable.inside)
        };
        for class in CLASSES {
            let held =
                target.0[class as usize].iter().enumerate().filter_map(|(place, held)| Some((place, now((*held)?))));
            let source = |place, value| {
                if self.state.get(class, place) == Some(value) { Source::Place(place) } else { self.source_of(value) }
            };
            let copies = held.map(|(place, value)| (place, source(place, value))).collect();
            self.copy_all(class, copies);
        }
    }

    fn guard(
        &mut self,
        condition: Condition,
        body: &[Step],
        variables: &[Variable],
        instead: Option<&Effect>,
        end: usize,
    ) {
        self.pinned = condition.operands.into_iter().chain(instead.iter().flat_map(|effect| effect.values())).collect();
        let ((compare, operands), effect) =
            (self.comparison(condition), instead.map(|effect| (effect.code, self.operands_of(effect))));
        let mut joined = self.alive_after(end);
        variables.iter().for_each(|variable| self.start(variable, &mut joined));
        self.assembly.emit(compare, &operands);
        let (aside, after) = (self.assembly.label(), self.assembly.label());
        match &effect {
            Some((code, operands)) => {
                self.jump(condition.codes()[0], aside);
                self.assembly.emit(*code, operands);
            }
            None => self.jump((!condition).codes()[0], after),
        }
        let start = self.assembly.end();
        self.assembly.place(aside);
        self.block(body);
        self.position = end;
        // A value that has left its register is not brought back, if it can be had from elsewhere.
        for class in CLASSES.into_iter().filter(|_| effect.is_none()) {
            for register in Self::usable(class) {
                let is_saved = |&value: &Value| self.is_given(value) || joined.has_slot(class, value);
                if joined
                    .get(class, register)
                    .filter(is_saved)
                    .is_some_and(|value| self.state.get(class, register) != Some(value))
                {
                    joined.set(class, register, None);
                }
            }
        }
        self.conform(&joined, variables);
        if effect.is_some() {
            self.jump(Jmp_rel32_64, after);
            self.assembly.set_aside(start);
        }
        self.assembly.place(after);
        self.state = joined;
    }

    /// Evicts values that a loop does not use, or each round would do so and fetch them again.
    fn make_room(&mut self, body: &[Step], end: usize) {
        for class in CLASSES {
            let demand = |step: &Step| match step {
                Step::Compute { result, .. } | Step::Load { result, .. } => usize::from(self.class(*result) == class),
                Step::Effect(_) => 0,
                _ => usize::MAX,
            };
            let wanted = body.iter().map(demand).fold(0, usize::saturating_add).saturating_mul(3) / 2;
            while Self::usable(class).filter(|&register| self.is_free(class, register)).count() < wanted {
                let Some((register, _)) = self.victim(class).filter(|&(_, value)| self.next_use(value) > end) else {
                    break;
                };
                self.evict(class, register);
            }
        }
    }

    fn repeat(&mut self, body: &[Step], variables: &[Variable], goes_on: Condition, end: usize) {
        self.make_room(body, end);
        let mut header = self.alive_after(self.position);
        for class in CLASSES {
            let is_idle = |value: Value| self.is_given(value) && self.next_use(value) > end;
            let places = header.0[class as usize].iter_mut().enumerate();
            places
                .filter(|(place, held)| is_register(*place) && held.is_some_and(is_idle))
                .for_each(|(_, held)| *held = None);
        }
        variables.iter().for_each(|variable| self.start(variable, &mut header));
        let (top, after) = (self.assembly.label(), self.assembly.label());
        self.state = header.clone();
        self.assembly.place(top);
        self.block(body);
        (self.position, self.pinned) = (end, goes_on.operands.into());
        let (compare, operands) = self.comparison(goes_on);
        self.assembly.emit(compare, &operands);
        self.jump((!goes_on).codes()[0], after);
        self.conform(&header, variables);
        self.jump(Jmp_rel32_64, top);
        self.assembly.place(after);
    }
}
