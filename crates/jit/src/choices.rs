//! The instructions that choose between values, or from a table.

use iced_x86::Code::*;
use lbm_gpu_compiler::graph::{Id, Type};

use crate::lower::{Held, Lowering};
use crate::steps::{Address, Base, Value, WIDTH};
use crate::table::Item;

impl Lowering<'_> {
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
