//! The instructions for the functions of `scalar`. They give the same bits.

use iced_x86::Code::{self, *};
use lbm_gpu_compiler::graph::{Id, Op};

use crate::calls::{self, place};
use crate::idioms::{EQUAL, LESS, LESS_OR_EQUAL, SIGN};
use crate::lower::{Held, Lowering, vectors_in};
use crate::steps::{ALL_LANES, Address, Base, Class, Condition, Formula, Relation, Routine, Value, WIDTH};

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
            let (earlier, own) = (self.code.word(VEX_Bzhi_r32_rm32_r32, &operands), self.bits_of_half(operands[0]));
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
            ("to_int", 1) => vec![code.unsigned_of(a[0])],
            ("to_int_signed", 1) => vec![code.signed_of(a[0])],
            ("to_double", _) => {
                [a[0], code.upper_half(a[0])].map(|half| code.vector(VEX_Vcvtps2pd_ymm_xmmm128, &[half])).into()
            }
            ("to_single", _) => vec![code.joined(VEX_Vcvtpd2ps_xmm_ymmm256, a)],
            _ => return None,
        })
    }
}
