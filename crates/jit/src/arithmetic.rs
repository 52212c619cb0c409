//! The instructions for the functions of `scalar`. They give the same bits.

use iced_x86::Code::{self, *};
use lbm_gpu_compiler::graph::{Id, Op, Type};

use crate::calls::{self, place};
use crate::lower::{Held, Lowering, vectors_in};
use crate::steps::{ALL_LANES, Address, Base, Class, Condition, Formula, Relation, Routine, Step, Value, WIDTH};
use crate::table::Item;

const SIGN: u32 = 1 << 31;
/// The predicates of `vcmpps`.
const EQUAL: u32 = 0;
const LESS: u32 = 1;
const LESS_OR_EQUAL: u32 = 2;
const NOT_LESS: u32 = 13;

/// For singles and for doubles, with the immediate.
fn float_instruction(name: &str) -> Option<([Code; 2], Option<u32>)> {
    let round = [VEX_Vroundps_ymm_ymmm256_imm8, VEX_Vroundpd_ymm_ymmm256_imm8];
    let compare = [VEX_Vcmpps_ymm_ymm_ymmm256_imm8, VEX_Vcmppd_ymm_ymm_ymmm256_imm8];
    Some(match name {
        "add" => ([VEX_Vaddps_ymm_ymm_ymmm256, VEX_Vaddpd_ymm_ymm_ymmm256], None),
        "sub" => ([VEX_Vsubps_ymm_ymm_ymmm256, VEX_Vsubpd_ymm_ymm_ymmm256], None),
        "mul" => ([VEX_Vmulps_ymm_ymm_ymmm256, VEX_Vmulpd_ymm_ymm_ymmm256], None),
        "div" => ([VEX_Vdivps_ymm_ymm_ymmm256, VEX_Vdivpd_ymm_ymm_ymmm256], None),
        "min" => ([VEX_Vminps_ymm_ymm_ymmm256, VEX_Vminpd_ymm_ymm_ymmm256], None),
        "max" => ([VEX_Vmaxps_ymm_ymm_ymmm256, VEX_Vmaxpd_ymm_ymm_ymmm256], None),
        "sqrt" => ([VEX_Vsqrtps_ymm_ymmm256, VEX_Vsqrtpd_ymm_ymmm256], None),
        "round" => (round, Some(8)),
        "floor" => (round, Some(9)),
        "ceil" => (round, Some(10)),
        "trunc" => (round, Some(11)),
        "eq" => (compare, Some(EQUAL)),
        "lt" => (compare, Some(LESS)),
        "le" => (compare, Some(LESS_OR_EQUAL)),
        _ => return None,
    })
}

/// For singles and doubles, then for a b + c, a b - c, -a b + c and -a b - c.
const FUSED: [[[Code; 3]; 4]; 2] = [
    [
        [VEX_Vfmadd132ps_ymm_ymm_ymmm256, VEX_Vfmadd213ps_ymm_ymm_ymmm256, VEX_Vfmadd231ps_ymm_ymm_ymmm256],
        [VEX_Vfmsub132ps_ymm_ymm_ymmm256, VEX_Vfmsub213ps_ymm_ymm_ymmm256, VEX_Vfmsub231ps_ymm_ymm_ymmm256],
        [VEX_Vfnmadd132ps_ymm_ymm_ymmm256, VEX_Vfnmadd213ps_ymm_ymm_ymmm256, VEX_Vfnmadd231ps_ymm_ymm_ymmm256],
        [VEX_Vfnmsub132ps_ymm_ymm_ymmm256, VEX_Vfnmsub213ps_ymm_ymm_ymmm256, VEX_Vfnmsub231ps_ymm_ymm_ymmm256],
    ],
    [
        [VEX_Vfmadd132pd_ymm_ymm_ymmm256, VEX_Vfmadd213pd_ymm_ymm_ymmm256, VEX_Vfmadd231pd_ymm_ymm_ymmm256],
        [VEX_Vfmsub132pd_ymm_ymm_ymmm256, VEX_Vfmsub213pd_ymm_ymm_ymmm256, VEX_Vfmsub231pd_ymm_ymm_ymmm256],
        [VEX_Vfnmadd132pd_ymm_ymm_ymmm256, VEX_Vfnmadd213pd_ymm_ymm_ymmm256, VEX_Vfnmadd231pd_ymm_ymm_ymmm256],
        [VEX_Vfnmsub132pd_ymm_ymm_ymmm256, VEX_Vfnmsub213pd_ymm_ymm_ymmm256, VEX_Vfnmsub231pd_ymm_ymm_ymmm256],
    ],
];

/// By mask and lane: how many lanes of the mask come before it.
static RANKS: [[u8; WIDTH as usize]; 1 << WIDTH] = {
    let (mut ranks, mut place) = ([[0; _]; _], 0);
    while place < WIDTH << WIDTH {
        let (mask, lane) = (place / WIDTH, place % WIDTH);
        ranks[mask as usize][lane as usize] = (mask % (1 << lane)).count_ones() as u8;
        place += 1;
    }
    ranks
};

impl Routine {
    /// The flags of eight lanes as those of two vectors of doubles.
    pub fn widened(&mut self, flags: Value) -> [Value; 2] {
        [flags, self.upper_half(flags)].map(|half| self.vector(VEX_Vpmovsxdq_ymm_xmmm128, &[half]))
    }

    pub fn upper_half(&mut self, vector: Value) -> Value {
        self.vector_with(VEX_Vextracti128_xmmm128_ymm_imm8, &[vector], 1)
    }

    fn narrowed(&mut self, flags: &[Value]) -> Value {
        let mixed = self.vector_with(VEX_Vshufps_ymm_ymm_ymmm256_imm8, flags, 0b10_00_10_00);
        self.vector_with(VEX_Vpermpd_ymm_ymmm256_imm8, &[mixed], 0b11_01_10_00)
    }

    /// Four lanes from each of two vectors of doubles.
    fn joined(&mut self, conversion: Code, doubles: &[Value]) -> Value {
        let halves = [0, 1].map(|half| self.vector(conversion, &[doubles[half]]));
        self.vector_with(VEX_Vinserti128_ymm_ymm_xmmm128_imm8, &halves, 1)
    }

    fn in_all_doubles(&mut self, bits: u64) -> Value {
        self.constants(std::array::from_fn(|word| (bits >> (word % 2 * 32)) as u32))
    }

    fn count_ones(&mut self, a: Value) -> Value {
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
    fn to_signed(&mut self, a: Value) -> Value {
        let (whole, is_large) =
            (self.vector(VEX_Vcvttps2dq_ymm_ymmm256, &[a]), self.compare_with(a, NOT_LESS, SIGN as f32));
        let saturated = self.vector(VEX_Vpxor_ymm_ymm_ymmm256, &[whole, is_large]);
        let is_number = self.vector_with(VEX_Vcmpps_ymm_ymm_ymmm256_imm8, &[a, a], EQUAL);
        self.vector(VEX_Vpand_ymm_ymm_ymmm256, &[saturated, is_number])
    }

    fn to_unsigned(&mut self, a: Value) -> Value {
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

    /// Passes vectors to a function of `calls`, and returns so many of its results.
    pub fn call(
        &mut self,
        function: calls::Function,
        subject: Value,
        operands: &[Vec<Value>],
        mask: Value,
        results: usize,
    ) -> Vec<Value> {
        for (position, operand) in operands.iter().enumerate() {
            self.spread(calls::operand(position), operand);
        }
        self.effect(Mov_rm64_r64, place(calls::SUBJECT), &[subject]);
        self.effect(Mov_rm32_r32, place(calls::MASK), &[mask]);
        self.steps.push(Step::Call(function));
        self.collect(calls::RESULT, results)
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

impl Lowering<'_> {
    pub fn apply(&mut self, id: Id, name: &str, operands: &[Id]) -> Held {
        let ty = self.graph[operands[0]].ty;
        if self.is_word(id)
            && !ty.is_float()
            && let Some(word) = self.on_words(id, name, operands)
        {
            return Held::word(word);
        }
        let vectors = if ty.is_float() { self.on_floats(name, operands) } else { self.on_integers(name, operands) };
        let by_call = || {
            let mask = self.code.immediate(ALL_LANES);
            self.for_each_lane(id, name, operands, mask)
        };
        vectors.unwrap_or_else(by_call).into()
    }

    pub fn for_each_lane(&mut self, id: Id, name: &str, operands: &[Id], mask: Value) -> Vec<Value> {
        let (node, ty) = (&self.graph[id], self.graph[operands[0]].ty);
        let subject = self.code.pointer(ty.function(name) as usize);
        let operands: Vec<_> = operands.iter().map(|&operand| self.vectors(operand)).collect();
        let (function, results) = (calls::for_each_lane(vectors_in(ty), vectors_in(node.ty)), vectors_in(node.ty));
        if node.varies {
            return self.code.call(function, subject, &operands, mask, results);
        }
        let first_lane = self.code.immediate(1);
        self.code.call(function, subject, &operands, first_lane, 0);
        let broadcast = [VEX_Vbroadcastss_ymm_m32, VEX_Vbroadcastsd_ymm_m64][results - 1];
        vec![self.code.load(Class::Vector, broadcast, place(calls::RESULT)); results]
    }

    fn on_words(&mut self, id: Id, name: &str, operands: &[Id]) -> Option<Value> {
        let words: Vec<_> = operands.iter().map(|&operand| self.word(operand)).collect();
        let (a, b) = (words[0], words[words.len() - 1]);
        let constant = operands.get(1).and_then(|&operand| self.graph.int_value(operand));
        let mut binary = |general, with_constant, constant: Option<u32>| match constant {
            Some(constant) => self.code.word_with(with_constant, a, constant),
            None => self.code.word(general, &words),
        };
        let shift = constant.map(|bits| bits % 32);
        Some(match name {
            "add" => binary(Add_r32_rm32, Add_rm32_imm32, constant),
            "sub" => binary(Sub_r32_rm32, Sub_rm32_imm32, constant),
            "and" => binary(And_r32_rm32, And_rm32_imm32, constant),
            "or" => binary(Or_r32_rm32, Or_rm32_imm32, constant),
            "xor" => binary(Xor_r32_rm32, Xor_rm32_imm32, constant),
            "not" => self.code.inverted(a),
            "mul" if constant.is_some_and(u32::is_power_of_two) => {
                binary(Imul_r32_rm32, Shl_rm32_imm8, constant.map(u32::ilog2))
            }
            "mul" => binary(Imul_r32_rm32, Imul_r32_rm32_imm32, constant),
            "shl" => binary(VEX_Shlx_r32_rm32_r32, Shl_rm32_imm8, shift),
            "shr" => binary(VEX_Shrx_r32_rm32_r32, Shr_rm32_imm8, shift),
            "shr_signed" => binary(VEX_Sarx_r32_rm32_r32, Sar_rm32_imm8, shift),
            "mul_high" => {
                let product = self.code.word(Imul_r64_rm64, &words);
                self.code.word_with(Shr_rm64_imm8, product, 32)
            }
            "min" | "max" | "min_signed" | "max_signed" => {
                let relation = if name.ends_with("signed") { Relation::Less } else { Relation::Below };
                self.code.choose(Condition { relation, operands: [a, b], holds: name.starts_with("min") }, a, b)
            }
            "eq" | "lt" | "lt_signed" => {
                let (condition, yes, no) = (self.condition(id), self.code.immediate(u32::MAX), self.code.immediate(0));
                self.code.choose(condition, yes, no)
            }
            "count_ones" => self.code.word(Popcnt_r32_rm32, &words),
            "leading_zeros" => self.code.word(Lzcnt_r32_rm32, &words),
            "trailing_zeros" => self.code.word(Tzcnt_r32_rm32, &words),
            _ => return None,
        })
    }

    /// If the node is `word & ((1 << lane) - 1)` for a shared word, this counts its ones: those before the half, and the rest.
    pub fn ones_before_lane(&mut self, id: Id) -> Option<[Value; 2]> {
        let graph = self.graph;
        let [below, word] = graph.operands_of(id, "and").filter(|&[_, word]| !graph[word].varies)?;
        let [bit, _] = graph.operands_of(below, "add").filter(|&[_, less]| graph.int_value(less) == Some(u32::MAX))?;
        self.is_own_bit(bit).then(|| {
            let operands = [self.word(word), self.half()];
            let [earlier, own] =
                [VEX_Bzhi_r32_rm32_r32, VEX_Shrx_r32_rm32_r32].map(|code| self.code.word(code, &operands));
            let index = Some((self.code.word_with(And_rm32_imm32, own, ALL_LANES), WIDTH));
            let ranks = Address { base: Base::Pointer(self.code.pointer(RANKS.as_ptr() as usize)), index, offset: 0 };
            [self.code.word(Popcnt_r32_rm32, &[earlier]), self.code.load_constant(VEX_Vpmovzxbd_ymm_xmmm64, ranks)]
        })
    }

    fn on_integers(&mut self, name: &str, operands: &[Id]) -> Option<Vec<Value>> {
        let graph = self.graph;
        if name == "count_ones"
            && let Some([earlier, ranks]) = self.ones_before_lane(operands[0])
        {
            let earlier = self.code.splat(earlier);
            return Some(vec![self.code.vector(VEX_Vpaddd_ymm_ymm_ymmm256, &[earlier, ranks])]);
        }
        let negated = operands.iter().position(|&operand| graph[operand].op == Op::Apply("not"));
        if let ("and", Some(position)) = (name, negated) {
            let pair = [graph[operands[position]].operands[0], operands[1 - position]].map(|id| self.vector(id));
            return Some(vec![self.code.vector(VEX_Vpandn_ymm_ymm_ymmm256, &pair)]);
        }
        let vectors: Vec<_> = operands.iter().map(|&operand| self.vector(operand)).collect();
        let (a, b, code) = (vectors[0], vectors[vectors.len() - 1], &mut self.code);
        let constant = operands.get(1).and_then(|&operand| graph.int_value(operand));
        let is_short = || operands.iter().all(|&operand| graph.high_zeros(operand) > 0);
        let mut shift = |general, with_constant| match constant {
            Some(bits) => code.vector_with(with_constant, &[a], bits % 32),
            None => {
                let bits = code.vector_by(VEX_Vpand_ymm_ymm_ymmm256, b, 31);
                code.vector(general, &[a, bits])
            }
        };
        Some(vec![match name {
            "shl" => shift(VEX_Vpsllvd_ymm_ymm_ymmm256, VEX_Vpslld_ymm_ymm_imm8),
            "shr" => shift(VEX_Vpsrlvd_ymm_ymm_ymmm256, VEX_Vpsrld_ymm_ymm_imm8),
            "shr_signed" => shift(VEX_Vpsravd_ymm_ymm_ymmm256, VEX_Vpsrad_ymm_ymm_imm8),
            "add" => code.vector(VEX_Vpaddd_ymm_ymm_ymmm256, &vectors),
            "sub" => code.vector(VEX_Vpsubd_ymm_ymm_ymmm256, &vectors),
            "mul" => match constant.filter(|factor| factor.is_power_of_two()) {
                Some(factor) => code.vector_with(VEX_Vpslld_ymm_ymm_imm8, &[a], factor.ilog2()),
                None => code.vector(VEX_Vpmulld_ymm_ymm_ymmm256, &vectors),
            },
            "mul_high" if constant.is_some() => {
                let odd = code.vector_with(VEX_Vpsrlq_ymm_ymm_imm8, &[a], 32);
                let [even, odd] = [a, odd].map(|lanes| code.vector(VEX_Vpmuludq_ymm_ymm_ymmm256, &[lanes, b]));
                let even = code.vector_with(VEX_Vpsrlq_ymm_ymm_imm8, &[even], 32);
                code.vector_with(VEX_Vpblendd_ymm_ymm_ymmm256_imm8, &[even, odd], 0b1010_1010)
            }
            "and" => code.vector(VEX_Vpand_ymm_ymm_ymmm256, &vectors),
            "or" => code.vector(VEX_Vpor_ymm_ymm_ymmm256, &vectors),
            "xor" => code.vector(VEX_Vpxor_ymm_ymm_ymmm256, &vectors),
            "not" => code.vector_by(VEX_Vpxor_ymm_ymm_ymmm256, a, u32::MAX),
            "min" => code.vector(VEX_Vpminud_ymm_ymm_ymmm256, &vectors),
            "max" => code.vector(VEX_Vpmaxud_ymm_ymm_ymmm256, &vectors),
            "min_signed" => code.vector(VEX_Vpminsd_ymm_ymm_ymmm256, &vectors),
            "max_signed" => code.vector(VEX_Vpmaxsd_ymm_ymm_ymmm256, &vectors),
            "eq" => code.vector(VEX_Vpcmpeqd_ymm_ymm_ymmm256, &vectors),
            "lt" if !is_short() => code.below(a, b),
            "lt" | "lt_signed" => code.vector(VEX_Vpcmpgtd_ymm_ymm_ymmm256, &[b, a]),
            "count_ones" => code.count_ones(a),
            "trailing_zeros" => {
                let less = code.vector_by(VEX_Vpsubd_ymm_ymm_ymmm256, a, 1);
                let zeros = code.vector(VEX_Vpandn_ymm_ymm_ymmm256, &[a, less]);
                code.count_ones(zeros)
            }
            "as_single" => a,
            "to_single" if !is_short() => {
                let parts = [
                    code.vector_with(VEX_Vpsrld_ymm_ymm_imm8, &[a], 16),
                    code.vector_by(VEX_Vpand_ymm_ymm_ymmm256, a, 0xffff),
                ];
                let [high, low] = parts.map(|part| code.vector(VEX_Vcvtdq2ps_ymm_ymmm256, &[part]));
                let unit = code.in_all_lanes(65536f32.to_bits());
                code.compute(Class::Vector, Formula::Fused(FUSED[0][0]), &[high, unit, low])
            }
            "to_single" | "to_single_signed" => code.vector(VEX_Vcvtdq2ps_ymm_ymmm256, &vectors),
            "to_double_signed" => {
                return Some(
                    [a, code.upper_half(a)].map(|half| code.vector(VEX_Vcvtdq2pd_ymm_xmmm128, &[half])).into(),
                );
            }
            "to_double" => {
                let (signed, offset) = (
                    code.vector_by(VEX_Vpxor_ymm_ymm_ymmm256, a, SIGN),
                    code.in_all_doubles(f64::from(SIGN).to_bits()),
                );
                let halves =
                    [signed, code.upper_half(signed)].map(|half| code.vector(VEX_Vcvtdq2pd_ymm_xmmm128, &[half]));
                return Some(halves.map(|half| code.vector(VEX_Vaddpd_ymm_ymm_ymmm256, &[half, offset])).into());
            }
            _ => return None,
        }])
    }

    fn on_floats(&mut self, name: &str, operands: &[Id]) -> Option<Vec<Value>> {
        let (graph, parts) = (self.graph, vectors_in(self.graph[operands[0]].ty));
        let (mut operands, mut signs) = (operands.to_vec(), 0);
        for (position, operand) in operands.iter_mut().enumerate().filter(|_| name == "mul_add") {
            if let Some([positive]) = graph.operands_of(*operand, "neg") {
                (*operand, signs) = (positive, signs ^ if position == 2 { 1 } else { 2 });
            }
        }
        let vectors: Vec<_> = operands.iter().map(|&operand| self.vectors(operand)).collect();
        let (a, code) = (&vectors[0], &mut self.code);
        let each = |code: &mut Routine, formula: Formula, constant: Option<Value>| -> Vec<Value> {
            let operands = |part: usize| vectors.iter().map(|vector| vector[part]).chain(constant).collect::<Vec<_>>();
            (0..parts).map(|part| code.compute(Class::Vector, formula.clone(), &operands(part))).collect()
        };
        if let Some((codes, immediate)) = float_instruction(name) {
            let results = each(code, Formula::Instruction(codes[parts - 1], immediate.map(u32::cast_signed)), None);
            return Some(if parts == 2 && matches!(name, "eq" | "lt" | "le") {
                vec![code.narrowed(&results)]
            } else {
                results
            });
        }
        let sign = if parts == 2 { 1 << 63 } else { 1 << 63 | u64::from(SIGN) };
        Some(match (name, parts) {
            ("mul_add", _) => each(code, Formula::Fused(FUSED[parts - 1][signs]), None),
            ("neg" | "abs", _) => {
                let (instruction, bits) = if name == "neg" {
                    (VEX_Vxorps_ymm_ymm_ymmm256, sign)
                } else {
                    (VEX_Vandps_ymm_ymm_ymmm256, !sign)
                };
                let bits = code.in_all_doubles(bits);
                each(code, Formula::Instruction(instruction, None), Some(bits))
            }
            ("as_int", _) => a.clone(),
            ("to_int", 1) => vec![code.to_unsigned(a[0])],
            ("to_int_signed", 1) => vec![code.to_signed(a[0])],
            ("to_double", _) => {
                [a[0], code.upper_half(a[0])].map(|half| code.vector(VEX_Vcvtps2pd_ymm_xmmm128, &[half])).into()
            }
            ("to_single", _) => vec![code.joined(VEX_Vcvtpd2ps_xmm_ymmm256, a)],
            _ => return None,
        })
    }

    /// Only the sign of each flag counts.
    pub fn blend(&mut self, flags: Value, yes: &[Value], no: &[Value]) -> Vec<Value> {
        let flags = if yes.len() == 2 { self.code.widened(flags) } else { [flags; 2] };
        let instruction = [VEX_Vblendvps_ymm_ymm_ymmm256_ymm, VEX_Vblendvpd_ymm_ymm_ymmm256_ymm][yes.len() - 1];
        (0..yes.len()).map(|part| self.code.vector(instruction, &[no[part], yes[part], flags[part]])).collect()
    }

    pub fn select(&mut self, id: Id) -> Held {
        let [condition, yes, no] = self.graph[id].operands[..] else { unreachable!("a select has three operands") };
        if self.is_word(id) {
            let (condition, yes, no) = (self.condition(condition), self.word(yes), self.word(no));
            return Held::word(self.code.choose(condition, yes, no));
        }
        let is_zero = [yes, no].map(|side| self.graph.value(side).is_some_and(|constant| constant.bits() == 0));
        let (flags, yes, no) = (self.vector(condition), self.vectors(yes), self.vectors(no));
        match (is_zero, &yes[..], &no[..]) {
            ([_, true], &[yes], _) => vec![self.code.vector(VEX_Vandps_ymm_ymm_ymmm256, &[flags, yes])],
            ([true, _], _, &[no]) => vec![self.code.vector(VEX_Vandnps_ymm_ymm_ymmm256, &[flags, no])],
            _ => self.blend(flags, &yes, &no),
        }
        .into()
    }

    pub fn pick(&mut self, id: Id) -> Held {
        let (graph, node) = (self.graph, &self.graph[id]);
        let (&index, values) = node.operands.split_first().expect("the index is an operand");
        let table = values.iter().map(|&value| Some(graph.value(value)?.bits() as u32)).collect::<Option<Vec<_>>>();
        let Some(table) = table.filter(|_| node.ty != Type::Double) else {
            let (index, mut picked) = (self.vector(index), self.vectors(values[0]));
            for (position, &value) in (0..).zip(values).skip(1) {
                let (is_hit, value) =
                    (self.code.vector_by(VEX_Vpcmpeqd_ymm_ymm_ymmm256, index, position), self.vectors(value));
                picked = self.blend(is_hit, &value, &picked);
            }
            return picked.into();
        };
        if !node.varies {
            let (index, offset) = (Some((self.word(index), 4)), self.code.layout.offset_of(Item::Constants(table)));
            return self.load_shared(Address { base: Base::Table, index, offset }, 4, true);
        }
        let index = self.vector(index);
        let permuted = |entries: &[u32]| {
            let entries = self.code.constants(std::array::from_fn(|lane| entries[lane % entries.len()]));
            self.code.vector(VEX_Vpermd_ymm_ymm_ymmm256, &[index, entries])
        };
        let candidates = table.chunks(WIDTH as usize).map(permuted).collect();
        vec![self.by_high_bits(index, candidates)].into()
    }

    /// The vector whose number is the index over 8.
    pub fn by_high_bits(&mut self, index: Value, mut candidates: Vec<Value>) -> Value {
        let mut bit = WIDTH.ilog2();
        while candidates.len() > 1 {
            let flags = self.code.vector_with(VEX_Vpslld_ymm_ymm_imm8, &[index], 31 - bit);
            let choose =
                |pair: &[Value]| if let [no, yes] = *pair { self.blend(flags, &[yes], &[no])[0] } else { pair[0] };
            (candidates, bit) = (candidates.chunks(2).map(choose).collect(), bit + 1);
        }
        candidates[0]
    }
}
