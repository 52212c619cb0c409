//! The instructions that reach the elements of a buffer. Every index is wrapped into the buffer's mapping.

use iced_x86::Code::{self, *};
use lbm_gpu_simd::{GROUPS_AHEAD, LANES};

use crate::calls::{self, lane_at};
use crate::steps::{ALL_LANES, Address, Base, Class, Effect, Origin, Routine, Value, WIDTH};
use crate::table::Item;

/// A channel of a buffer, and the size of its elements.
#[derive(Clone, Copy)]
pub struct Channel {
    pub resource: usize,
    pub start: Value,
    pub bytes: u32,
}

impl Channel {
    pub fn at(self, index: Value) -> Address {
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

pub fn after(address: Address, bytes: usize) -> Address {
    Address { offset: address.offset + bytes as i32, ..address }
}

impl Routine {
    pub fn wrapped(&mut self, resource: usize, index: Value) -> Value {
        let class = self.class(index);
        let bits = self.item(class, Item::IndexBits(resource, class));
        match class {
            Class::Word => self.word(And_r32_rm32, &[index, bits]),
            Class::Vector => self.vector(VEX_Vpand_ymm_ymm_ymmm256, &[index, bits]),
        }
    }

    /// The elements from `first`, which may lie up to a group below zero.
    pub fn run_from(&mut self, channel: Channel, first: Value) -> Address {
        let index = self.word_with(Add_rm32_imm32, first, LANES as u32);
        Address { offset: -(LANES as i32 * channel.bytes as i32), ..channel.at(self.wrapped(channel.resource, index)) }
    }

    /// By at most eight elements.
    pub fn further(&mut self, run: Address, elements: Value) -> Address {
        Address { index: run.index.map(|(index, scale)| (self.word(Add_r32_rm32, &[index, elements]), scale)), ..run }
    }

    pub fn channel_start(&mut self, resource: usize, channel: Value) -> Value {
        let [first, stride] =
            [Item::Channel(resource, 0), Item::Stride(resource)].map(|item| self.item(Class::Word, item));
        let offset = self.word(Imul_r64_rm64, &[channel, stride]);
        self.word(Add_r64_rm64, &[offset, first])
    }

    /// Each lane's bit of the mask as its sign.
    pub fn signs_of(&mut self, mask: Value) -> Value {
        if let Origin::Immediate(bits) = self.values[mask.0].1 {
            return self.constants(std::array::from_fn(|lane| bits << (31 - lane)));
        }
        let (bits, shifts) = (self.splat(mask), self.constants(std::array::from_fn(|lane| 31 - lane as u32)));
        self.vector(VEX_Vpsllvd_ymm_ymm_ymmm256, &[bits, shifts])
    }

    /// The elements' bits, as they lie in a buffer.
    pub fn encoded(&mut self, channel: Channel, values: Vec<Value>) -> Vec<Value> {
        if channel.bytes == 2 { vec![self.vector_with(VEX_Vcvtps2ph_xmmm128_ymm_imm8, &values, 0)] } else { values }
    }

    pub fn load_run(&mut self, channel: Channel, run: Address) -> Vec<Value> {
        let code = if channel.bytes == 2 { VEX_Vcvtph2ps_ymm_xmmm128 } else { VEX_Vmovups_ymm_ymmm256 };
        (0..channel.parts()).map(|part| self.load(Class::Vector, code, after(run, 32 * part))).collect()
    }

    /// The masked instructions are slow on AMD's processors, so the callers avoid them where all lanes run.
    pub fn store_lanes(&mut self, channel: Channel, run: Address, mask: Value, stored: &[Value]) {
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
    pub fn store_run(
        &mut self,
        channel: Channel,
        run: Address,
        mask: Value,
        stored: &[Value],
        partly: impl FnOnce(&mut Self),
    ) {
        let code = if channel.bytes == 2 { VEX_Vmovups_xmmm128_xmm } else { VEX_Vmovups_ymmm256_ymm };
        if self.is_immediate(mask, ALL_LANES) {
            return (0..).zip(stored).for_each(|(part, &vector)| self.effect(code, after(run, 32 * part), &[vector]));
        }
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

    pub fn load_by_lane(
        &mut self,
        channel: Channel,
        channels: Option<Value>,
        indices: Value,
        mask: Value,
    ) -> Vec<Value> {
        let (zero, [load, store]) = (self.in_all_lanes(0), channel.moves());
        self.spread(calls::RESULT, &vec![zero; channel.parts()]);
        self.for_elements(channel, channels, indices, mask, |this, lane, address| {
            let element = this.load(Class::Word, load, address);
            this.effect(store, lane_at(calls::RESULT, lane, channel.bytes), &[element]);
        });
        self.load_run(channel, calls::place(calls::RESULT))
    }

    pub fn store_by_lane(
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

    /// In a loop the lanes go their own ways, and a test for the single load would mostly be mispredicted.
    pub fn gather(&mut self, channel: Channel, indices: Value, mask: Value, is_in_loop: bool) -> Vec<Value> {
        let wrapped = self.wrapped(channel.resource, indices);
        match channel.bytes {
            2 => self.load_by_lane(channel, None, indices, mask),
            4 if is_in_loop => vec![self.load(Class::Vector, VEX_Vgatherdps_ymm_vm32y_ymm, channel.at(wrapped))],
            4 => vec![self.gather_words(channel, indices, mask)],
            _ => [wrapped, self.upper_half(wrapped)]
                .map(|half| self.load(Class::Vector, VEX_Vgatherdpd_ymm_vm32x_ymm, channel.at(half)))
                .into(),
        }
    }
}
