//! What the machine code leaves to Rust: atomic updates, and functions that have no instruction.

use std::mem::offset_of;
use std::sync::atomic::AtomicU32;

use lbm_gpu_simd::LANES;
use lbm_gpu_simd::by_lane::{Atomic, lanes};

use crate::steps::{Address, Base, Value};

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
            let bits = |words: &[u32; LANES]| {
                (0..OPERAND).map(|word| u64::from(words[lane * OPERAND + word]) << (32 * word)).sum()
            };
            let result = function(exchange.operands.each_ref().map(bits));
            (0..RESULT).for_each(|word| exchange.result[lane * RESULT + word] = (result >> (32 * word)) as u32);
        }
    }
    [[each::<1, 1> as Function, each::<1, 2>], [each::<2, 1>, each::<2, 2>]][operand_words - 1][result_words - 1]
}

/// The operands are the values, those to compare with, and the indices, which are in range.
fn update(kind: Atomic, exchange: &mut Exchange) {
    let [values, expected, indices] = exchange.operands;
    let mut rest = exchange.mask;
    exchange.result = [0; LANES];
    while let Some(first) = lanes(rest).next() {
        let is_alike = |lane: usize| u32::from(indices[lane] == indices[first]) << lane;
        let alike = (0..LANES / 2).map(is_alike).sum::<u32>() & rest;
        // SAFETY: the code has wrapped the indices into the buffer's mapping.
        let word = unsafe { AtomicU32::from_ptr((exchange.subject as *mut u32).add(indices[first] as usize)) };
        kind.apply(word, &[values, expected], alike, &mut exchange.result);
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
