//! What the machine code leaves to Rust: atomic updates, and functions that have no instruction.

use std::hint::select_unpredictable;
use std::mem::offset_of;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use iced_x86::Code::*;
use lbm_gpu_simd::LANES;
use lbm_gpu_simd::by_lane::{Atomic, lanes};

use crate::steps::{Address, Base, Class, Routine, Step, Value, WIDTH};

/// A place on the stack through which the code passes arguments, and reaches single lanes of a vector.
#[repr(C, align(64))]
pub struct Exchange {
    /// Each has room for eight doubles.
    operands: [[u32; LANES]; 3],
    result: [u32; LANES],
    /// A function of `scalar`, or the buffer of an atomic update.
    subject: usize,
    mask: u32,
}

pub type Function = unsafe extern "sysv64" fn(&mut Exchange);

pub const RESULT: usize = offset_of!(Exchange, result);
pub const SUBJECT: usize = offset_of!(Exchange, subject);
pub const MASK: usize = offset_of!(Exchange, mask);

pub const fn operand(position: usize) -> usize {
    offset_of!(Exchange, operands) + position * size_of::<[u32; LANES]>()
}

pub fn place(offset: usize) -> Address {
    Address { base: Base::Exchange, index: None, offset: offset as i32 }
}

pub fn lane_at(offset: usize, lane: Value, bytes: u32) -> Address {
    Address { index: Some((lane, bytes)), ..place(offset) }
}

/// For operands and a result of so many words each.
pub fn for_each_lane(operand_words: usize, result_words: usize) -> Function {
    unsafe extern "sysv64" fn each<const OPERAND: usize, const RESULT: usize>(exchange: &mut Exchange) {
        // SAFETY: the code has put such a function there.
        let function = unsafe { std::mem::transmute::<usize, lbm_gpu_shader::scalar::OnBits>(exchange.subject) };
        exchange.result = [0; LANES];
        for lane in lanes(exchange.mask) {
            let bits = |position: usize| {
                let words = &exchange.operands[position][lane * OPERAND..];
                u64::from(words[0]) | if OPERAND == 2 { u64::from(words[1]) << 32 } else { 0 }
            };
            let result = function([bits(0), bits(1), bits(2)]);
            (0..RESULT).for_each(|word| exchange.result[lane * RESULT + word] = (result >> (32 * word)) as u32);
        }
    }
    [[each::<1, 1> as Function, each::<1, 2>], [each::<2, 1>, each::<2, 2>]][operand_words - 1][result_words - 1]
}

/// The operands are the values, those to compare with, and the indices, which are in range. Lanes with the same index make one
/// update together, or none if it would change nothing.
#[inline(always)]
fn update(kind: Atomic, exchange: &mut Exchange) {
    let Exchange { operands: [values, expected, indices], result, subject, mask } = exchange;
    let mut rest = *mask;
    *result = [0; LANES];
    while let Some(first) = lanes(rest).next() {
        let alike =
            (0..WIDTH as usize).fold(0, |bits, lane| bits | u32::from(indices[lane] == indices[first]) << lane) & rest;
        // SAFETY: the code has wrapped the indices into the buffer's mapping.
        let word = unsafe { AtomicU32::from_ptr((*subject as *mut u32).add(indices[first] as usize)) };
        let _ = word.fetch_update(Relaxed, Relaxed, |before| {
            let mut after = before;
            for lane in 0..WIDTH as usize {
                let takes_part = alike >> lane & 1 != 0;
                result[lane] = select_unpredictable(takes_part, after, result[lane]);
                after = select_unpredictable(takes_part, kind.combine(after, values[lane], expected[lane]), after);
            }
            (after != before).then_some(after)
        });
        rest &= !alike;
    }
}

pub fn atomic(name: &str) -> Function {
    macro_rules! by_name {
        ($($kind:ident)*) => {
            match name {
                $(stringify!($kind) => {
                    unsafe extern "sysv64" fn call(exchange: &mut Exchange) {
                        update(Atomic::$kind, exchange);
                    }
                    call
                })*
                _ => unreachable!("there is no atomic operation {name}"),
            }
        };
    }
    by_name!(Add And Or Xor Min Max MinSigned MaxSigned Exchange CompareExchange)
}

impl Routine {
    /// Passes vectors to a function, and returns so many of its results.
    pub fn call(
        &mut self,
        function: Function,
        subject: Value,
        operands: &[Vec<Value>],
        mask: Value,
        results: usize,
    ) -> Vec<Value> {
        for (position, vectors) in operands.iter().enumerate() {
            self.spread(operand(position), vectors);
        }
        self.effect(Mov_rm64_r64, place(SUBJECT), &[subject]);
        self.effect(Mov_rm32_r32, place(MASK), &[mask]);
        self.steps.push(Step::Call(function as usize));
        self.collect(RESULT, results)
    }

    /// Stores vectors in the exchange.
    pub fn spread(&mut self, offset: usize, vectors: &[Value]) {
        for (part, &vector) in vectors.iter().enumerate() {
            self.effect(VEX_Vmovups_ymmm256_ymm, place(offset + 32 * part), &[vector]);
        }
    }

    pub fn collect(&mut self, offset: usize, count: usize) -> Vec<Value> {
        (0..count).map(|part| self.load(Class::Vector, VEX_Vmovups_ymm_ymmm256, place(offset + 32 * part))).collect()
    }
}
