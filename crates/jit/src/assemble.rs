//! Encodes instructions whose registers are known, and puts the function's frame around them.
//!
//! `rbx` points to the table. `rbp` points to the exchange, which has the slots of vectors above it and those of words below.

use iced_x86::Code::{self, *};
use iced_x86::{Encoder, IcedError, Instruction, OpCodeOperandKind as Kind, OpKind, Register};

use crate::calls::Exchange;

pub const RAX: usize = 0;
pub const RBX: usize = 3;
const RSP: usize = 4;
pub const RBP: usize = 5;
pub const RDI: usize = 7;
/// `rsi`, `rdx` and `rcx`.
pub const PARAMETER_REGISTERS: [usize; 3] = [6, 2, 1];
const PRESERVED: [usize; 6] = [RBX, RBP, 12, 13, 14, 15];
const PAGE: usize = 4096;

#[derive(Clone, Copy)]
pub enum Operand {
    Register(usize),
    /// The index has its scale.
    Memory {
        base: usize,
        index: Option<(usize, u32)>,
        offset: i32,
    },
    Immediate(u64),
    Label(Label),
}

pub fn at(base: usize, offset: i32) -> Operand {
    Operand::Memory { base, index: None, offset }
}

#[derive(Clone, Copy)]
pub struct Label(usize);

enum Line {
    Instruction(Instruction),
    Label(Label),
}

/// The position of the operand that may lie in memory.
pub fn memory_operand(code: Code) -> Option<usize> {
    use Kind::*;
    let may_be_memory = |kind: &Kind| matches!(kind, r16_or_mem | r32_or_mem | r64_or_mem | xmm_or_mem | ymm_or_mem);
    code.op_code().op_kinds().iter().position(may_be_memory)
}

/// Without its immediate.
pub fn operand_count(code: Code, has_immediate: bool) -> usize {
    code.op_code().op_count() as usize - usize::from(has_immediate)
}

fn register(kind: Kind, number: usize) -> Register {
    use Kind::*;
    let first = match kind {
        r16_reg | r16_or_mem => Register::AX,
        r32_reg | r32_or_mem | r32_vvvv | r32_opcode => Register::EAX,
        r64_reg | r64_or_mem | r64_opcode => Register::RAX,
        xmm_reg | xmm_or_mem | xmm_vvvv | xmm_rm | mem_vsib32x => Register::XMM0,
        ymm_reg | ymm_or_mem | ymm_vvvv | ymm_rm | ymm_is4 | mem_vsib32y => Register::YMM0,
        _ => unreachable!("{kind:?} is no register"),
    };
    first + number as u32
}

fn instruction(code: Code, operands: &[Operand]) -> Instruction {
    let mut instruction = Instruction::with(Nopd);
    instruction.set_code(code);
    for ((position, &operand), &kind) in (0..).zip(operands).zip(code.op_code().op_kinds()) {
        let op_kind = match operand {
            Operand::Register(number) => {
                instruction.set_op_register(position, register(kind, number));
                OpKind::Register
            }
            Operand::Memory { base, index, offset } => {
                instruction.set_memory_base(register(Kind::r64_reg, base));
                instruction.set_memory_displacement64(i64::from(offset) as u64);
                instruction.set_memory_displ_size(u32::from(offset != 0));
                if let Some((index, scale)) = index {
                    let is_gather = matches!(kind, Kind::mem_vsib32x | Kind::mem_vsib32y);
                    instruction.set_memory_index(register(if is_gather { kind } else { Kind::r64_reg }, index));
                    instruction.set_memory_index_scale(scale);
                }
                OpKind::Memory
            }
            Operand::Immediate(_) => match kind {
                Kind::imm8 => OpKind::Immediate8,
                Kind::imm8sex32 => OpKind::Immediate8to32,
                Kind::imm32sex64 => OpKind::Immediate32to64,
                Kind::imm64 => OpKind::Immediate64,
                _ => OpKind::Immediate32,
            },
            Operand::Label(label) => {
                instruction.set_near_branch64(label.0 as u64);
                OpKind::NearBranch64
            }
        };
        instruction.set_op_kind(position, op_kind);
        if let Operand::Immediate(value) = operand {
            instruction.set_immediate_u64(position, value);
        }
    }
    instruction
}

/// The twin of an instruction whose immediate takes one byte.
fn with_short_immediate(code: Code) -> Code {
    match code {
        Add_rm32_imm32 => Add_rm32_imm8,
        Sub_rm32_imm32 => Sub_rm32_imm8,
        And_rm32_imm32 => And_rm32_imm8,
        Or_rm32_imm32 => Or_rm32_imm8,
        Xor_rm32_imm32 => Xor_rm32_imm8,
        Cmp_rm32_imm32 => Cmp_rm32_imm8,
        other => other,
    }
}

/// Where the function returns.
pub const EXIT: Label = Label(0);

#[derive(Default)]
pub struct Assembly {
    lines: Vec<Line>,
    /// The code that seldom runs, which follows all the rest.
    aside: Vec<Line>,
    labels: usize,
    /// The slots of words and of vectors.
    pub slots: [usize; 2],
}

impl Assembly {
    pub fn emit(&mut self, code: Code, operands: &[Operand]) {
        let is_short =
            matches!(operands.last(), Some(&Operand::Immediate(value)) if i8::try_from(value as i32).is_ok());
        self.lines
            .push(Line::Instruction(instruction(if is_short { with_short_immediate(code) } else { code }, operands)));
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub fn place(&mut self, label: Label) {
        self.lines.push(Line::Label(label));
    }

    pub fn end(&self) -> usize {
        self.lines.len()
    }

    /// Moves all after an earlier [`Assembly::end`] out of the way.
    pub fn set_aside(&mut self, start: usize) {
        self.aside.extend(self.lines.drain(start..));
    }

    /// The function starts at the first byte.
    pub fn encode(mut self) -> Result<Vec<u8>, IcedError> {
        use Operand::{Immediate, Register};
        let below = 8 * self.slots[0] + align_of::<Exchange>();
        // With the return address and the registers, this leaves the stack aligned for calls.
        let frame = (below + size_of::<Exchange>() + 32 * self.slots[1]).next_multiple_of(16) + 8;
        let body = std::mem::take(&mut self.lines);
        PRESERVED.into_iter().for_each(|register| self.emit(Push_r64, &[Register(register)]));
        // A stack grows by a guard page, which has to be touched.
        for bytes in std::iter::repeat_n(PAGE, frame / PAGE).chain([frame % PAGE]) {
            self.emit(Sub_rm64_imm32, &[Register(RSP), Immediate(bytes as u64)]);
            self.emit(Mov_r64_rm64, &[Register(RAX), at(RSP, 0)]);
        }
        self.emit(Lea_r64_m, &[Register(RBP), at(RSP, below as i32)]);
        self.emit(And_rm64_imm32, &[Register(RBP), Immediate((align_of::<Exchange>() as u64).wrapping_neg())]);
        self.emit(Mov_r64_rm64, &[Register(RBX), Register(RDI)]);
        self.lines.extend(body);
        self.place(EXIT);
        self.emit(Add_rm64_imm32, &[Register(RSP), Immediate(frame as u64)]);
        PRESERVED.into_iter().rev().for_each(|register| self.emit(Pop_r64, &[Register(register)]));
        self.emit(VEX_Vzeroupper, &[]);
        self.emit(Retnq, &[]);

        let (mut encoder, mut end) = (Encoder::new(64), 0);
        let (mut targets, mut jumps) = (vec![0; self.labels + 1], Vec::new());
        for line in self.lines.iter().chain(&self.aside) {
            match line {
                Line::Label(label) => targets[label.0] = end,
                Line::Instruction(instruction) => {
                    end += encoder.encode(instruction, end as u64)?;
                    if instruction.op0_kind() == OpKind::NearBranch64 {
                        jumps.push((end, instruction.near_branch64() as usize));
                    }
                }
            }
        }
        let mut bytes = encoder.take_buffer();
        for (end, label) in jumps {
            bytes[end - 4..end].copy_from_slice(&(targets[label].wrapping_sub(end) as u32).to_le_bytes());
        }
        Ok(bytes)
    }
}
