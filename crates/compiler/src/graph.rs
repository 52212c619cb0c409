//! A kernel as a graph of operations on single values, in nested blocks.

use lbm_gpu_shader::scalar::{self, Constant, OnBits};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A node's position in the graph. Operands come before their users, except for what a loop carries.
pub type Id = usize;
pub type BlockId = usize;

/// The block that runs once for each group of lanes.
pub const ROOT: BlockId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Flag,
    Int,
    Single,
    Double,
}

impl Type {
    pub fn of(constant: Constant) -> Self {
        match constant {
            Constant::Flag(_) => Self::Flag,
            Constant::Int(_) => Self::Int,
            Constant::Single(_) => Self::Single,
            Constant::Double(_) => Self::Double,
        }
    }

    pub fn constant(self, value: f64) -> Constant {
        match self {
            Self::Flag => Constant::Flag(value != 0.0),
            Self::Int => Constant::Int(value as i64 as u32),
            Self::Single => Constant::Single((value as f32).to_bits()),
            Self::Double => Constant::Double(value.to_bits()),
        }
    }

    pub fn with_bits(self, bits: u64) -> Constant {
        match self {
            Self::Flag => Constant::Flag(bits != 0),
            Self::Int => Constant::Int(bits as u32),
            Self::Single => Constant::Single(bits as u32),
            Self::Double => Constant::Double(bits),
        }
    }

    /// The function of `scalar` for operands of this type.
    pub fn function(self, name: &str) -> OnBits {
        let modules =
            [scalar::flag::function, scalar::int::function, scalar::single::function, scalar::double::function];
        modules[self as usize](name).unwrap_or_else(|| panic!("there is no operation {name} on {self:?}"))
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Single | Self::Double)
    }
}

/// How the lanes' addresses lie. Each has its functions in `lbm_gpu_simd`'s `access`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Pattern {
    /// One element for all lanes.
    One,
    /// Consecutive elements.
    Run,
    /// Consecutive elements from either of two starts.
    TwoRuns,
    /// Elements of one channel; a test at run time tells whether they form two runs.
    Runs,
    /// Elements of one channel, in a kernel whose lanes seldom form runs.
    Scattered,
    Anywhere,
    /// Any of 16 consecutive words. Only for loads.
    Window,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Access {
    pub resource: usize,
    pub pattern: Pattern,
}

/// A mask is a shared integer with one bit for each lane that is running.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    Constant(Constant),
    /// A value that no running lane looks at.
    Undefined,
    /// An entry of the kernel's scalars.
    Scalar(usize),
    /// The number of elements of a resource.
    Length(usize),
    /// The id of the first lane, a multiple of 16, or that of a single invocation.
    FirstId,
    /// 0 to 15.
    Lane,
    /// The mask at the start of the kernel.
    Running,
    /// A function of `scalar`, or its twin for all lanes.
    Apply(&'static str),
    /// A function of `scalar`, called for each lane of the mask, which is the last operand.
    ForEachLane(&'static str),
    /// Operands: condition, value if true, value if false.
    Select,
    /// Operands: an index that is in range, then the values to pick from. These are constants if the index varies.
    Pick,
    /// The mask of the lanes in which a flag is set.
    Bits,
    /// How an index falls into runs of consecutive lanes. Operands: index, mask.
    Runs,
    /// A read from a buffer that the kernel does not write.
    Read(Access),
    /// A read that must keep its place among the writes.
    Load(Access),
    Store(Access),
    /// Operands: index, value, value to compare with, mask.
    Atomic(usize, &'static str),
    /// False, but true in the lean code for the groups in whose lanes the operand always holds.
    Usually,
    /// In that code: leaves the group to the general code unless its operand holds.
    Require,
    /// Runs the block if its operand holds.
    Guard(BlockId),
    /// Runs the block until its operand, which the block computes, fails.
    Loop(BlockId),
    /// A variable of a loop. Operands: first value, next value.
    Carried,
    /// The first operand as the guarded block computed it, or the second if the block was skipped.
    GuardResult(BlockId),
    /// The first operand in the last round of the loop in which the second was true.
    LoopResult(BlockId),
}

impl Op {
    /// Whether the node depends on nothing but its operands, so that it can be shared and moved.
    pub fn is_pure(&self) -> bool {
        use Op::*;
        let is_control =
            matches!(self, Usually | Require | Guard(_) | Loop(_) | Carried | GuardResult(_) | LoopResult(_));
        !is_control && !matches!(self, Load(_) | Store(_) | Atomic(..))
    }

    /// Whether the node is known throughout the kernel and takes no statement.
    pub fn is_leaf(&self) -> bool {
        use Op::*;
        matches!(self, Constant(_) | Undefined | Scalar(_) | Length(_) | FirstId | Lane | Running)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub struct Node {
    pub op: Op,
    pub ty: Type,
    pub operands: Vec<Id>,
    /// Whether the running lanes may hold different values.
    pub varies: bool,
    pub block: BlockId,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub parent: BlockId,
    pub is_loop: bool,
    /// The size of the graph when the block was opened.
    pub first_node: Id,
}

pub struct Graph {
    pub nodes: Vec<Node>,
    /// A block comes after its parent.
    pub blocks: Vec<Block>,
    /// Where new nodes go.
    pub current: BlockId,
    /// Else it is the graph of a single invocation, in which nothing varies and no mask is used.
    pub has_lanes: bool,
    twins: FxHashMap<(Op, Type, Vec<Id>), Vec<Id>>,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    pub(crate) fn new(has_lanes: bool) -> Self {
        Self {
            nodes: Vec::new(),
            blocks: vec![Block::default()],
            current: ROOT,
            has_lanes,
            twins: FxHashMap::default(),
        }
    }

    /// Adds a node, unless an equal and pure one is in sight.
    pub fn add(&mut self, op: Op, ty: Type, operands: &[Id], varies: bool) -> Id {
        let id = self.nodes.len();
        if op.is_pure() {
            let key = (op.clone(), ty, operands.to_vec());
            if let Some(&twin) = self.twins.get(&key).and_then(|all| all.iter().rfind(|&&twin| self.in_sight(twin))) {
                return twin;
            }
            self.twins.entry(key).or_default().push(id);
        }
        let block = if op.is_leaf() { ROOT } else { self.current };
        self.nodes.push(Node { op, ty, operands: operands.to_vec(), varies: varies && self.has_lanes, block });
        id
    }

    /// Adds a node that varies if an operand does.
    pub fn derive(&mut self, op: Op, ty: Type, operands: &[Id]) -> Id {
        let varies = operands.iter().any(|&operand| self[operand].varies);
        self.add(op, ty, operands, varies)
    }

    pub fn constant(&mut self, constant: Constant) -> Id {
        self.derive(Op::Constant(constant), Type::of(constant), &[])
    }

    pub fn number(&mut self, ty: Type, value: f64) -> Id {
        self.constant(ty.constant(value))
    }

    pub fn int(&mut self, value: u32) -> Id {
        self.constant(Constant::Int(value))
    }

    pub fn flag(&mut self, value: bool) -> Id {
        self.constant(Constant::Flag(value))
    }

    pub fn undefined(&mut self, ty: Type) -> Id {
        self.derive(Op::Undefined, ty, &[])
    }

    pub fn value(&self, id: Id) -> Option<Constant> {
        if let Op::Constant(constant) = self[id].op { Some(constant) } else { None }
    }

    pub fn int_value(&self, id: Id) -> Option<u32> {
        if let Some(Constant::Int(value)) = self.value(id) { Some(value) } else { None }
    }

    pub fn flag_value(&self, id: Id) -> Option<bool> {
        if let Some(Constant::Flag(value)) = self.value(id) { Some(value) } else { None }
    }

    /// The operands of a node, if it applies the named function.
    pub fn operands_of<const N: usize>(&self, id: Id, name: &str) -> Option<[Id; N]> {
        matches!(self[id].op, Op::Apply(own) if own == name).then(|| self[id].operands[..].try_into().ok())?
    }

    /// Whether `inner` is `outer` or lies in it.
    pub fn encloses(&self, outer: BlockId, mut inner: BlockId) -> bool {
        while inner > outer {
            inner = self.blocks[inner].parent;
        }
        inner == outer
    }

    pub fn in_sight(&self, id: Id) -> bool {
        self.encloses(self[id].block, self.current)
    }

    pub fn open_block(&mut self, is_loop: bool) -> BlockId {
        self.blocks.push(Block { parent: self.current, is_loop, first_node: self.nodes.len() });
        self.current = self.blocks.len() - 1;
        self.current
    }

    /// Leaves the current block. One that is cheaper than a branch is dissolved in its parent.
    /// Returns whether the block remains.
    pub fn close_block(&mut self) -> bool {
        const BRANCH_COST: usize = 20;
        let (block, Block { parent, is_loop, first_node }) = (self.current, self.blocks[self.current].clone());
        self.current = parent;
        let cost = |node: &Node| match node.op {
            _ if node.op.is_leaf() => 0,
            Op::Apply("div" | "rem" | "div_signed" | "rem_signed" | "sqrt") => 8,
            Op::Apply(_) | Op::Select | Op::Bits => 1,
            _ => BRANCH_COST,
        };
        let remains = is_loop || self.nodes[first_node..].iter().map(cost).sum::<usize>() >= BRANCH_COST;
        if !remains {
            self.nodes[first_node..].iter_mut().filter(|node| node.block == block).for_each(|node| node.block = parent);
        }
        remains
    }

    /// Forgets a block and all that was added since it was opened.
    pub fn discard(&mut self, block: BlockId) {
        let Block { parent, first_node, .. } = self.blocks[block];
        for node in self.nodes.drain(first_node..) {
            self.twins.get_mut(&(node.op, node.ty, node.operands)).map(Vec::pop);
        }
        self.blocks.truncate(block);
        self.current = parent;
    }
}
