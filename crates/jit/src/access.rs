//! A graph's reads and writes, for each way in which the lanes' addresses can lie.

use iced_x86::Code::*;
use lbm_gpu_compiler::graph::{Access, Id, Op, Pattern};
use lbm_gpu_simd::{CACHE_LINE, GROUPS_AHEAD, LANES};

use crate::calls::{self, lane_at};
use crate::lower::{Held, Lowering};
use crate::memory::{Channel, after};
use crate::steps::{Address, Base, Class, Condition, Relation, Routine, Value, WIDTH};
use crate::table::Item;

impl Lowering<'_> {
    /// For a channel that varies, it is the first.
    fn channel(&mut self, resource: usize, number: Id) -> Channel {
        let start = match self.graph.int_value(number).or(self.graph[number].varies.then_some(0)) {
            Some(number) => self.code.item(Class::Word, Item::Channel(resource, number)),
            None => {
                let number = self.word(number);
                self.code.channel_start(resource, number)
            }
        };
        Channel { resource, start, bytes: self.interface.resources[resource].element.bytes() as u32 }
    }

    fn element(&mut self, channel: Channel, index: Id) -> Address {
        let (word, first_lane) = (self.word(index), self.code.immediate(1));
        self.trap(channel, |this| this.vector(index), first_lane);
        channel.at(self.code.wrapped(channel.resource, word))
    }

    fn group_run(&mut self, channel: Channel, first: Id) -> Address {
        let first = self.word(first);
        self.code.run_from(channel, first)
    }

    /// The part of that for this half.
    fn run(&mut self, channel: Channel, first: Id) -> Address {
        let (run, half) = (self.group_run(channel, first), self.half());
        match self.fixed_half() {
            Some(lanes) => after(run, (lanes * channel.bytes) as usize),
            None => self.code.further(run, half),
        }
    }

    /// For the patterns without runs: the lanes' channels if those vary, their indices, and the mask.
    fn elements(&mut self, channel: Channel, pattern: Pattern, operands: &[Id]) -> (Option<Value>, Value, Value) {
        let channels = self.graph[operands[0]].varies.then(|| self.vector(operands[0]));
        let (indices, mask) = match (pattern, &self.graph[operands[1]].operands[..]) {
            (Pattern::Runs, &[index, mask]) => {
                let terms = [index, operands[2]].map(|term| self.vector(term));
                (
                    self.code.vector(VEX_Vpaddd_ymm_ymm_ymmm256, &terms),
                    self.mask(operands.get(3).copied().unwrap_or(mask)),
                )
            }
            _ => (self.vector(operands[1]), self.mask(operands[2])),
        };
        self.trap(channel, |_| indices, mask);
        (channels, indices, mask)
    }

    /// As a word and in all lanes.
    pub fn load_shared(&mut self, address: Address, bytes: u32, is_unwritten: bool) -> Held {
        let (code, parts) = if bytes == 8 { (VEX_Vbroadcastsd_ymm_m64, 2) } else { (VEX_Vbroadcastss_ymm_m32, 1) };
        let vectors = vec![self.code.load(Class::Vector, code, address); parts];
        let word = self.code.load(Class::Word, Mov_r32_rm32, address);
        self.code.unwritten.extend(is_unwritten.then_some(word));
        Held { word: Some(word), vectors }
    }

    fn load_run(&mut self, id: Id, channel: Channel, first: Id) -> Vec<Value> {
        self.trap_run(channel, first);
        let run = self.run(channel, first);
        if self.streams.get(&id) == Some(&first) && self.fixed_half() != Some(WIDTH) {
            let (group, bytes) = (self.group_run(channel, first), LANES * channel.bytes as usize);
            for line in (0..bytes).step_by(CACHE_LINE) {
                self.code.effect(Prefetcht0_m8, after(group, GROUPS_AHEAD * bytes + line), &[]);
            }
        }
        self.code.load_run(channel, run)
    }

    /// `offsets` is some value `& 15`.
    fn load_window(&mut self, channel: Channel, first: Id, offsets: Id) -> Value {
        self.trap_run(channel, first);
        let (window, graph) = (self.group_run(channel, first), self.graph);
        let counted = graph.operands_of(offsets, "and").and_then(|[count, _]| graph.operands_of(count, "count_ones"));
        let permuted = |code: &mut Routine, run: Address, offsets: Value| {
            let words = code.load_run(channel, run)[0];
            code.vector(VEX_Vpermd_ymm_ymm_ymmm256, &[offsets, words])
        };
        // Where the lanes of a mask take consecutive words, a half needs only eight.
        if let Some([earlier, ranks]) = counted.and_then(|[bits]| self.ones_before_lane(bits)) {
            let run = self.code.further(window, earlier);
            return permuted(&mut self.code, run, ranks);
        }
        let offsets = self.vector(offsets);
        let halves = [0, 32].map(|bytes| permuted(&mut self.code, after(window, bytes), offsets));
        self.by_high_bits(offsets, halves.into())
    }

    /// Whether that is known of all the half's lanes, for the operands of an access to two runs.
    fn is_in_second_run(&mut self, operands: &[Id]) -> bool {
        let in_first = self.mask(operands[3]);
        operands[1] == operands[2] || self.code.is_immediate(in_first, 0)
    }

    pub fn load(&mut self, id: Id, Access { resource, pattern }: Access) -> Held {
        let operands = &self.graph[id].operands[..];
        let channel = self.channel(resource, operands[0]);
        match pattern {
            Pattern::TwoRuns if self.is_in_second_run(operands) => self.load_run(id, channel, operands[2]),
            Pattern::One => {
                let address = self.element(channel, operands[1]);
                return self.load_shared(address, channel.bytes, self.graph[id].op.is_pure());
            }
            Pattern::TwoRuns => {
                let [first, other] = [1, 2].map(|at| self.load_run(id, channel, operands[at]));
                let signs = match self.graph[operands[3]].op {
                    Op::Bits => self.vector(self.graph[operands[3]].operands[0]),
                    _ => {
                        let mask = self.mask(operands[3]);
                        self.code.signs_of(mask)
                    }
                };
                self.blend(signs, &first, &other)
            }
            Pattern::Run => self.load_run(id, channel, operands[1]),
            Pattern::Window => vec![self.load_window(channel, operands[1], operands[2])],
            Pattern::Runs | Pattern::Scattered | Pattern::Anywhere => match self.elements(channel, pattern, operands) {
                (None, indices, mask) => self.code.gather(channel, indices, mask, self.loops > 0),
                (channels, indices, mask) => self.code.load_by_lane(channel, channels, indices, mask),
            },
        }
        .into()
    }

    pub fn store(&mut self, id: Id, Access { resource, pattern }: Access) -> Held {
        let (&value, operands) = self.graph[id].operands.split_last().expect("the value is an operand");
        let (channel, values) = (self.channel(resource, operands[0]), self.vectors(value));
        let stored = self.code.encoded(channel, values);
        match pattern {
            Pattern::One => {
                let address = self.element(channel, operands[1]);
                let (code, value) =
                    if channel.bytes == 8 { (VEX_Vmovsd_m64_xmm, stored[0]) } else { (Mov_rm32_r32, self.word(value)) };
                self.code.effect(code, address, &[value]);
            }
            Pattern::TwoRuns if !self.is_in_second_run(operands) => self.store_two_runs(channel, operands, &stored),
            Pattern::Run | Pattern::TwoRuns => {
                let first = operands[1 + usize::from(pattern == Pattern::TwoRuns)];
                let (run, mask) = (self.run(channel, first), self.mask(operands[operands.len() - 1]));
                self.trap_lanes(channel, first, mask);
                self.code.store_run(channel, run, mask, &stored, |code| code.store_lanes(channel, run, mask, &stored));
            }
            _ => {
                let (channels, indices, mask) = self.elements(channel, pattern, operands);
                self.code.store_by_lane(channel, channels, indices, mask, &stored);
            }
        }
        Held::default()
    }

    fn store_two_runs(&mut self, channel: Channel, operands: &[Id], stored: &[Value]) {
        let ([first, other], [in_first, mask]) =
            ([1, 2].map(|at| self.word(operands[at])), [3, 4].map(|at| self.mask(operands[at])));
        let (are_one, none) =
            (Condition { relation: Relation::Equal, operands: [first, other], holds: true }, self.code.immediate(0));
        let apart = self.code.choose(are_one, none, in_first);
        let masks = [And_r32_rm32, VEX_Andn_r32_r32_rm32].map(|code| self.code.word(code, &[apart, mask]));
        (0..2).for_each(|run| self.trap_lanes(channel, operands[1 + run], masks[run]));
        let runs = [1, 2].map(|at| self.run(channel, operands[at]));
        self.code.store_run(channel, runs[1], masks[1], stored, |code| {
            for (run, mask) in runs.into_iter().zip(masks) {
                let has_lanes = code.differs(mask, 0);
                code.when(has_lanes, None, |code| code.store_lanes(channel, run, mask, stored));
            }
        });
    }

    pub fn atomic(&mut self, resource: usize, name: &str, operands: &[Id]) -> Held {
        let [indices, values, expected] = [0, 1, 2].map(|at| self.vector(operands[at]));
        let (start, mask) = (self.code.item(Class::Word, Item::Channel(resource, 0)), self.mask(operands[3]));
        self.trap(Channel { resource, start, bytes: 4 }, |_| indices, mask);
        let operands = [values, expected, self.code.wrapped(resource, indices)].map(|operand| vec![operand]);
        self.code.call(calls::atomic(name), start, &operands, mask, 1).into()
    }

    /// In the test mode, notes an index of the mask that lies beyond the buffer.
    fn trap(&mut self, channel: Channel, indices: impl FnOnce(&mut Self) -> Value, mask: Value) {
        if !self.traps {
            return;
        }
        let (indices, code) = (indices(self), &mut self.code);
        let [length, trap] =
            [Item::Length(channel.resource), Item::Trap(channel.resource)].map(|item| code.item(Class::Word, item));
        let length = code.splat(length);
        let is_inside = code.below(indices, length);
        let inside = code.word(VEX_Vmovmskps_r32_ymm, &[is_inside]);
        let outside = code.word(VEX_Andn_r32_r32_rm32, &[inside, mask]);
        let is_any = code.differs(outside, 0);
        code.when(is_any, None, |code| {
            code.spread(calls::operand(0), &[indices]);
            let lane = code.word(Tzcnt_r32_rm32, &[outside]);
            let index = code.load(Class::Word, Mov_r32_rm32, lane_at(calls::operand(0), lane, 4));
            code.effect(Mov_rm32_r32, Address { base: Base::Pointer(trap), index: None, offset: 0 }, &[index]);
        });
    }

    fn trap_lanes(&mut self, channel: Channel, first: Id, mask: Value) {
        let indices = |this: &mut Self| {
            let terms = [this.vector(first), this.lanes()];
            this.code.vector(VEX_Vpaddd_ymm_ymm_ymmm256, &terms)
        };
        self.trap(channel, indices, mask);
    }

    /// The running lanes of a load are not known here, so only a run that lies wholly outside counts.
    fn trap_run(&mut self, channel: Channel, first: Id) {
        if self.traps {
            let (word, none, one) = (self.word(first), self.code.immediate(0), self.code.immediate(1));
            let operands = [word, self.code.immediate((2 * WIDTH - 1).wrapping_neg())];
            let mask = self.code.choose(Condition { relation: Relation::Below, operands, holds: true }, one, none);
            self.trap(channel, |this| this.vector(first), mask);
        }
    }
}
