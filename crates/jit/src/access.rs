//! Reads and writes of buffers, as `lbm_gpu_simd`'s `access` does them. Every index is wrapped into its buffer's mapping.

use iced_x86::Code::{self, *};
use lbm_gpu_compiler::graph::{Access, Id, Op, Pattern};
use lbm_gpu_simd::{CACHE_LINE, GROUPS_AHEAD, LANES};

use crate::calls::{self, lane_at};
use crate::lower::{Held, Lowering};
use crate::steps::{ALL_LANES, Address, Base, Class, Condition, Effect, Relation, Routine, Value, WIDTH};
use crate::table::Item;

/// A channel of a buffer, and the size of its elements.
#[derive(Clone, Copy)]
struct Channel {
    resource: usize,
    start: Value,
    bytes: u32,
}

impl Channel {
    fn at(self, index: Value) -> Address {
        Address { base: Base::Pointer(self.start), index: Some((index, self.bytes)), offset: 0 }
    }

    /// The instructions that load an element into a word, and store it from one.
    fn moves(self) -> [Code; 2] {
        match self.bytes {
            2 => [Movzx_r32_rm16, Mov_rm16_r16],
            4 => [Mov_r32_rm32, Mov_rm32_r32],
            _ => [Mov_r64_rm64, Mov_rm64_r64],
        }
    }

    fn parts(self) -> usize {
        if self.bytes == 8 { 2 } else { 1 }
    }
}

fn after(address: Address, bytes: usize) -> Address {
    Address { offset: address.offset + bytes as i32, ..address }
}

impl Routine {
    fn wrapped(&mut self, resource: usize, index: Value) -> Value {
        let class = self.class(index);
        let bits = self.item(class, Item::IndexBits(resource, class));
        match class {
            Class::Word => self.word(And_r32_rm32, &[index, bits]),
            Class::Vector => self.vector(VEX_Vpand_ymm_ymm_ymmm256, &[index, bits]),
        }
    }

    /// The elements from `first`, which may lie up to a group below zero.
    fn run_from(&mut self, channel: Channel, first: Value) -> Address {
        let index = self.word_with(Add_rm32_imm32, first, LANES as u32);
        Address { offset: -(LANES as i32 * channel.bytes as i32), ..channel.at(self.wrapped(channel.resource, index)) }
    }

    /// By at most eight elements.
    fn further(&mut self, run: Address, elements: Value) -> Address {
        Address { index: run.index.map(|(index, scale)| (self.word(Add_r32_rm32, &[index, elements]), scale)), ..run }
    }

    fn channel_start(&mut self, resource: usize, channel: Value) -> Value {
        let [first, stride] =
            [Item::Channel(resource, 0), Item::Stride(resource)].map(|item| self.item(Class::Word, item));
        let offset = self.word(Imul_r64_rm64, &[channel, stride]);
        self.word(Add_r64_rm64, &[offset, first])
    }

    /// Each lane's bit of the mask as its sign.
    fn signs_of(&mut self, mask: Value) -> Value {
        let (bits, shifts) = (self.splat(mask), self.constants(std::array::from_fn(|lane| 31 - lane as u32)));
        self.vector(VEX_Vpsllvd_ymm_ymm_ymmm256, &[bits, shifts])
    }

    /// The elements' bits, as they lie in a buffer.
    fn encoded(&mut self, channel: Channel, values: Vec<Value>) -> Vec<Value> {
        if channel.bytes == 2 { vec![self.vector_with(VEX_Vcvtps2ph_xmmm128_ymm_imm8, &values, 0)] } else { values }
    }

    fn load_run(&mut self, channel: Channel, run: Address) -> Vec<Value> {
        let code = if channel.bytes == 2 { VEX_Vcvtph2ps_ymm_xmmm128 } else { VEX_Vmovups_ymm_ymmm256 };
        (0..channel.parts()).map(|part| self.load(Class::Vector, code, after(run, 32 * part))).collect()
    }

    /// The masked instructions are slow on AMD's processors, so the callers avoid them where all lanes run.
    fn store_lanes(&mut self, channel: Channel, run: Address, mask: Value, stored: &[Value]) {
        let signs = self.signs_of(mask);
        match (channel.bytes, run.index) {
            (2, Some((first, _))) => {
                self.spread(calls::RESULT, stored);
                self.for_lanes(mask, |this, lane| {
                    let half = this.load(Class::Word, Movzx_r32_rm16, lane_at(calls::RESULT, lane, 2));
                    let index = Some((this.word(Add_r64_rm64, &[first, lane]), 2));
                    this.effect(Mov_rm16_r16, Address { index, ..run }, &[half]);
                });
            }
            (4, _) => self.effect(VEX_Vmaskmovps_m256_ymm_ymm, run, &[signs, stored[0]]),
            _ => {
                for (part, signs) in self.widened(signs).into_iter().enumerate() {
                    self.effect(VEX_Vmaskmovpd_m256_ymm_ymm, after(run, 32 * part), &[signs, stored[part]]);
                }
            }
        }
    }

    /// Stores the whole run if the mask has all lanes, and else runs `partly`.
    fn store_run(
        &mut self,
        channel: Channel,
        run: Address,
        mask: Value,
        stored: &[Value],
        partly: impl FnOnce(&mut Self),
    ) {
        let code = if channel.bytes == 2 { VEX_Vmovups_xmmm128_xmm } else { VEX_Vmovups_ymmm256_ymm };
        let is_partial = self.differs(mask, ALL_LANES);
        self.when(is_partial, Some(Effect { code, address: run, operands: vec![stored[0]] }), partly);
        if let [_, upper] = *stored {
            self.when(!is_partial, None, |this| this.effect(code, after(run, 32), &[upper]));
        }
    }

    /// Calls `reach` with each lane of the mask and its element's address. Without `channels`, all lanes have the same.
    fn for_elements(
        &mut self,
        channel: Channel,
        channels: Option<Value>,
        indices: Value,
        mask: Value,
        reach: impl FnOnce(&mut Self, Value, Address),
    ) {
        let indices = self.wrapped(channel.resource, indices);
        self.spread(calls::operand(0), &[indices]);
        self.spread(calls::operand(1), channels.as_slice());
        self.for_lanes(mask, |this, lane| {
            let [index, number] =
                [0, 1].map(|at| this.load(Class::Word, Mov_r32_rm32, lane_at(calls::operand(at), lane, 4)));
            let start = if channels.is_some() { this.channel_start(channel.resource, number) } else { channel.start };
            reach(this, lane, Channel { start, ..channel }.at(index));
        });
    }

    fn load_by_lane(&mut self, channel: Channel, channels: Option<Value>, indices: Value, mask: Value) -> Vec<Value> {
        let (zero, [load, store]) = (self.in_all_lanes(0), channel.moves());
        self.spread(calls::RESULT, &vec![zero; channel.parts()]);
        self.for_elements(channel, channels, indices, mask, |this, lane, address| {
            let element = this.load(Class::Word, load, address);
            this.effect(store, lane_at(calls::RESULT, lane, channel.bytes), &[element]);
        });
        self.load_run(channel, calls::place(calls::RESULT))
    }

    fn store_by_lane(
        &mut self,
        channel: Channel,
        channels: Option<Value>,
        indices: Value,
        mask: Value,
        stored: &[Value],
    ) {
        let [load, store] = channel.moves();
        self.spread(calls::RESULT, stored);
        self.for_elements(channel, channels, indices, mask, |this, lane, address| {
            let element = this.load(Class::Word, load, lane_at(calls::RESULT, lane, channel.bytes));
            this.effect(store, address, &[element]);
        });
    }

    /// A gather takes a dozen cycles, and the cells of a list often lie side by side. So this first tries one load from the first lane's index.
    fn gather_words(&mut self, channel: Channel, indices: Value, mask: Value) -> Value {
        let (first, in_all) =
            (self.word(VEX_Vmovd_rm32_xmm, &[indices]), self.vector(VEX_Vpbroadcastd_ymm_xmmm32, &[indices]));
        let offsets = self.vector(VEX_Vpsubd_ymm_ymm_ymmm256, &[indices, in_all]);
        let excess = self.vector_by(VEX_Vpand_ymm_ymm_ymmm256, offsets, !(WIDTH - 1));
        let is_near = self.vector_by(VEX_Vpcmpeqd_ymm_ymm_ymmm256, excess, 0);
        let near = self.word(VEX_Vmovmskps_r32_ymm, &[is_near]);
        let (far, run) = (self.word(VEX_Andn_r32_r32_rm32, &[near, mask]), self.run_from(channel, first));
        let window = self.load_run(channel, run)[0];
        self.effect(Prefetcht0_m8, after(run, GROUPS_AHEAD * WIDTH as usize * 4), &[]);
        let (found, is_spread) = (self.vector(VEX_Vpermd_ymm_ymm_ymmm256, &[offsets, window]), self.differs(far, 0));
        self.replaced(found, is_spread, |this| {
            let wrapped = this.wrapped(channel.resource, indices);
            this.load(Class::Vector, VEX_Vgatherdps_ymm_vm32y_ymm, channel.at(wrapped))
        })
    }

    fn gather(&mut self, channel: Channel, indices: Value, mask: Value) -> Vec<Value> {
        let wrapped = self.wrapped(channel.resource, indices);
        match channel.bytes {
            2 => self.load_by_lane(channel, None, indices, mask),
            4 => vec![self.gather_words(channel, indices, mask)],
            _ => [wrapped, self.upper_half(wrapped)]
                .map(|half| self.load(Class::Vector, VEX_Vgatherdpd_ymm_vm32x_ymm, channel.at(half)))
                .into(),
        }
    }
}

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
        self.code.further(run, half)
    }

    /// For the patterns without runs: the lanes' channels if those vary, their indices, and the mask.
    fn elements(&mut self, channel: Channel, pattern: Pattern, operands: &[Id]) -> (Option<Value>, Value, Value) {
        let channels = self.graph[operands[0]].varies.then(|| self.vector(operands[0]));
        let (indices, mask) = match (pattern, &self.graph[operands[1]].operands[..]) {
            (Pattern::Runs, &[index, mask]) => {
                let terms = [index, operands[2]].map(|term| self.vector(term));
                (
                    self.code.vector(VEX_Vpaddd_ymm_ymm_ymmm256, &terms),
                    self.word(operands.get(3).copied().unwrap_or(mask)),
                )
            }
            _ => (self.vector(operands[1]), self.word(operands[2])),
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
        if self.streams.get(&id) == Some(&first) {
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

    pub fn load(&mut self, id: Id, Access { resource, pattern }: Access) -> Held {
        let operands = &self.graph[id].operands[..];
        let channel = self.channel(resource, operands[0]);
        match pattern {
            Pattern::One => {
                let address = self.element(channel, operands[1]);
                return self.load_shared(address, channel.bytes, self.graph[id].op.is_pure());
            }
            Pattern::TwoRuns if operands[1] != operands[2] => {
                let [first, other] = [1, 2].map(|at| self.load_run(id, channel, operands[at]));
                let signs = match self.graph[operands[3]].op {
                    Op::Bits => self.vector(self.graph[operands[3]].operands[0]),
                    _ => {
                        let mask = self.word(operands[3]);
                        self.code.signs_of(mask)
                    }
                };
                self.blend(signs, &first, &other)
            }
            Pattern::Run | Pattern::TwoRuns => self.load_run(id, channel, operands[1]),
            Pattern::Window => vec![self.load_window(channel, operands[1], operands[2])],
            Pattern::Runs | Pattern::Scattered | Pattern::Anywhere => match self.elements(channel, pattern, operands) {
                (None, indices, mask) => self.code.gather(channel, indices, mask),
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
            Pattern::TwoRuns if operands[1] != operands[2] => self.store_two_runs(channel, operands, &stored),
            Pattern::Run | Pattern::TwoRuns => {
                let (run, mask) = (self.run(channel, operands[1]), self.word(operands[operands.len() - 1]));
                self.trap_lanes(channel, operands[1], mask);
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
        let [first, other, in_first, mask] = [1, 2, 3, 4].map(|at| self.word(operands[at]));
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
        let (start, mask) = (self.code.item(Class::Word, Item::Channel(resource, 0)), self.word(operands[3]));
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
