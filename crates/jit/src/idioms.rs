//! Operations on vectors that take several instructions.

use iced_x86::Code::{self, *};

use crate::steps::{Routine, Value};

pub const SIGN: u32 = 1 << 31;
/// The predicates of `vcmpps`.
pub const EQUAL: u32 = 0;
pub const LESS: u32 = 1;
pub const LESS_OR_EQUAL: u32 = 2;
const NOT_LESS: u32 = 13;

impl Routine {
    /// The flags of eight lanes as those of two vectors of doubles.
    pub fn widened(&mut self, flags: Value) -> [Value; 2] {
        [flags, self.upper_half(flags)].map(|half| self.vector(VEX_Vpmovsxdq_ymm_xmmm128, &[half]))
    }

    pub fn upper_half(&mut self, vector: Value) -> Value {
        self.vector_with(VEX_Vextracti128_xmmm128_ymm_imm8, &[vector], 1)
    }

    pub fn narrowed(&mut self, flags: &[Value]) -> Value {
        let mixed = self.vector_with(VEX_Vshufps_ymm_ymm_ymmm256_imm8, flags, 0b10_00_10_00);
        self.vector_with(VEX_Vpermpd_ymm_ymmm256_imm8, &[mixed], 0b11_01_10_00)
    }

    /// Four lanes from each of two vectors of doubles.
    pub fn joined(&mut self, conversion: Code, doubles: &[Value]) -> Value {
        let halves = [0, 1].map(|half| self.vector(conversion, &[doubles[half]]));
        self.vector_with(VEX_Vinserti128_ymm_ymm_xmmm128_imm8, &halves, 1)
    }

    pub fn in_all_doubles(&mut self, bits: u64) -> Value {
        self.constants(std::array::from_fn(|word| (bits >> (word % 2 * 32)) as u32))
    }

    pub fn count_ones(&mut self, a: Value) -> Value {
        let in_nibble =
            |word: usize| u32::from_le_bytes(std::array::from_fn(|byte| (word % 4 * 4 + byte).count_ones() as u8));
        let (table, high) =
            (self.constants(std::array::from_fn(in_nibble)), self.vector_with(VEX_Vpsrld_ymm_ymm_imm8, &[a], 4));
        let counts = [a, high].map(|bits| {
            let nibbles = self.vector_by(VEX_Vpand_ymm_ymm_ymmm256, bits, 0x0f0f_0f0f);
            self.vector(VEX_Vpshufb_ymm_ymm_ymmm256, &[table, nibbles])
        });
        let bytes = self.vector(VEX_Vpaddb_ymm_ymm_ymmm256, &counts);
        let pairs = self.vector_by(VEX_Vpmaddubsw_ymm_ymm_ymmm256, bytes, 0x0101_0101);
        self.vector_by(VEX_Vpmaddwd_ymm_ymm_ymmm256, pairs, 0x0001_0001)
    }

    fn compare_with(&mut self, single: Value, predicate: u32, limit: f32) -> Value {
        let limit = self.in_all_lanes(limit.to_bits());
        self.vector_with(VEX_Vcmpps_ymm_ymm_ymmm256_imm8, &[single, limit], predicate)
    }

    /// Like Rust's `as`: it saturates, and makes 0 of NaN. The instruction gives the least integer for all those.
    pub fn signed_of(&mut self, a: Value) -> Value {
        let (whole, is_large) =
            (self.vector(VEX_Vcvttps2dq_ymm_ymmm256, &[a]), self.compare_with(a, NOT_LESS, SIGN as f32));
        let saturated = self.vector(VEX_Vpxor_ymm_ymm_ymmm256, &[whole, is_large]);
        let is_number = self.vector_with(VEX_Vcmpps_ymm_ymm_ymmm256_imm8, &[a, a], EQUAL);
        self.vector(VEX_Vpand_ymm_ymm_ymmm256, &[saturated, is_number])
    }

    pub fn unsigned_of(&mut self, a: Value) -> Value {
        let positive = self.vector_by(VEX_Vmaxps_ymm_ymm_ymmm256, a, 0);
        let excess = self.vector_by(VEX_Vsubps_ymm_ymm_ymmm256, positive, (SIGN as f32).to_bits());
        let [low, high] = [positive, excess].map(|part| self.vector(VEX_Vcvttps2dq_ymm_ymmm256, &[part]));
        let overflows = self.vector_with(VEX_Vpsrad_ymm_ymm_imm8, &[low], 31);
        let high = self.vector(VEX_Vpand_ymm_ymm_ymmm256, &[high, overflows]);
        let (whole, is_large) =
            (self.vector(VEX_Vpor_ymm_ymm_ymmm256, &[low, high]), self.compare_with(a, NOT_LESS, 2.0 * SIGN as f32));
        self.vector(VEX_Vpor_ymm_ymm_ymmm256, &[whole, is_large])
    }

    pub fn below(&mut self, a: Value, b: Value) -> Value {
        let signed = [b, a].map(|operand| self.vector_by(VEX_Vpxor_ymm_ymm_ymmm256, operand, SIGN));
        self.vector(VEX_Vpcmpgtd_ymm_ymm_ymmm256, &signed)
    }
}
