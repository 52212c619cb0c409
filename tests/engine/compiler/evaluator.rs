//! Runs a scheduled graph of integers as its Rust would run, so that random programs need no Rust compiler.

use lbm_gpu_compiler::graph::{BlockId, Graph, Id, Op, Pattern, ROOT, Type};
use lbm_gpu_compiler::schedule::Schedule;
use lbm_gpu_shader::scalar::{self, Constant};
use lbm_gpu_shader::{Interface, Source};

use super::programs::CHANNELS;

type Lanes = [u32; 16];

/// The channels of `output` after a pass.
pub fn evaluate(source: &Source, input: &[u32], invocations: usize) -> Vec<Vec<u32>> {
    let (interface, graph) = lbm_gpu_compiler::translate(source).unwrap();
    let (schedule, mut output) = (Schedule::of(&graph).ordered(&graph), vec![vec![0; invocations]; CHANNELS]);
    for first_id in (0..invocations as u32).step_by(16) {
        let running = (1 << (invocations as u32 - first_id).min(16)) - 1;
        let (graph, schedule, interface, values) = (&graph, &schedule, &interface, vec![None; graph.nodes.len()]);
        Machine { graph, schedule, interface, input, output: &mut output, values, first_id, running }.block(ROOT);
    }
    output
}

struct Machine<'a> {
    graph: &'a Graph,
    schedule: &'a Schedule,
    interface: &'a Interface,
    input: &'a [u32],
    output: &'a mut [Vec<u32>],
    /// By node; `None` outside its scope.
    values: Vec<Option<Lanes>>,
    first_id: u32,
    running: u32,
}

fn word(constant: Constant) -> u32 {
    match constant {
        Constant::Flag(flag) => flag.into(),
        Constant::Int(word) => word,
        _ => unreachable!("the programs have no floats"),
    }
}

fn each(value: impl Fn(usize) -> u32) -> Lanes {
    std::array::from_fn(value)
}

impl Machine<'_> {
    fn get(&self, id: Id) -> Lanes {
        match self.graph[id].op {
            Op::Constant(constant) => [word(constant); 16],
            Op::Undefined => [if self.graph[id].ty == Type::Flag { 1 } else { 0xdead }; 16],
            Op::FirstId => [self.first_id; 16],
            Op::Lane => each(|lane| lane as u32),
            Op::Running => [self.running; 16],
            _ => self.values[id].unwrap_or_else(|| panic!("{:?} is out of scope", self.graph[id])),
        }
    }

    fn operand(&self, id: Id, position: usize) -> Lanes {
        self.get(self.graph[id].operands[position])
    }

    fn set(&mut self, id: Id, value: Lanes) {
        assert!(self.graph[id].varies || value == [value[0]; 16], "{:?} varies", self.graph[id]);
        self.values[id] = Some(value);
    }

    fn forget(&mut self, block: BlockId) {
        self.schedule.statements[block].iter().for_each(|&id| self.values[id] = None);
    }

    fn block(&mut self, block: BlockId) {
        let schedule = self.schedule;
        for &id in &schedule.statements[block] {
            match self.graph[id].op {
                Op::Guard(inner) => {
                    schedule.variables[inner].iter().for_each(|&result| self.set(result, self.operand(result, 1)));
                    if self.operand(id, 0)[0] != 0 {
                        self.block(inner);
                        schedule.variables[inner].iter().for_each(|&result| self.set(result, self.operand(result, 0)));
                        self.forget(inner);
                    }
                }
                Op::Loop(inner) => self.repeat(id, inner),
                _ => {
                    let value = self.compute(id);
                    self.set(id, value);
                }
            }
        }
    }

    fn repeat(&mut self, id: Id, block: BlockId) {
        let (carried, results): (Vec<Id>, Vec<Id>) =
            self.schedule.variables[block].iter().partition(|&&id| self.graph[id].op == Op::Carried);
        results.iter().for_each(|&result| self.set(result, [0; 16]));
        let mut next: Vec<_> = carried.iter().map(|&variable| self.operand(variable, 0)).collect();
        let mut goes_on = true;
        while goes_on {
            carried.iter().zip(next).for_each(|(&variable, value)| self.set(variable, value));
            self.block(block);
            for &result in &results {
                let (new, inside, old) = (self.operand(result, 0), self.operand(result, 1), self.get(result));
                self.set(result, each(|lane| if inside[lane] != 0 { new[lane] } else { old[lane] }));
            }
            goes_on = self.operand(id, 0)[0] != 0;
            next = carried.iter().map(|&variable| self.operand(variable, 1)).collect();
            self.forget(block);
        }
    }

    fn compute(&mut self, id: Id) -> Lanes {
        let node = &self.graph[id];
        let x: Vec<_> = node.operands.iter().map(|&operand| self.get(operand)).collect();
        let apply = |name, x: &[Lanes], lane: usize| {
            let ty = self.graph[node.operands[0]].ty;
            let operands: Vec<_> = x.iter().map(|value| ty.constant(value[lane].into())).collect();
            word(scalar::int::evaluate(name, &operands).or(scalar::flag::evaluate(name, &operands)).unwrap())
        };
        match node.op {
            Op::Apply(name) => each(|lane| apply(name, &x, lane)),
            Op::ForEachLane(name) => each(|lane| apply(name, &x[..2], lane) * (x[2][0] >> lane & 1)),
            Op::Select => each(|lane| x[if x[0][lane] != 0 { 1 } else { 2 }][lane]),
            Op::Pick => each(|lane| x[1 + x[0][lane] as usize][lane]),
            Op::Bits => [(0..16).map(|lane| x[0][lane] << lane).sum(); 16],
            Op::Runs => x[0],
            Op::Usually => [0; 16],
            Op::Read(access) | Op::Load(access) | Op::Store(access) => {
                let (indices, mask) = self.addresses(id, access.pattern, &x);
                let mut found = [0xbad; 16];
                for lane in (0..16).filter(|lane| mask >> lane & 1 != 0) {
                    let (channel, index) = (x[0][lane] as usize, indices[lane] as usize);
                    match (&node.op, &*self.interface.resources[access.resource].name) {
                        (Op::Store(_), _) => self.output[channel][index] = x[x.len() - 1][lane],
                        (_, "input") => found[lane] = self.input.get(index).map_or(0xbad, |&word| word),
                        _ => found[lane] = self.output[channel].get(index).map_or(0xbad, |&word| word),
                    }
                }
                found
            }
            _ => unreachable!("{:?} is no statement", node.op),
        }
    }

    /// Each lane's index, and the mask of the lanes that the access serves.
    fn addresses(&self, id: Id, pattern: Pattern, x: &[Lanes]) -> (Lanes, u32) {
        let (indices, mask) = match pattern {
            Pattern::One => (x[1], 0xffff),
            Pattern::Run => (each(|lane| x[1][0].wrapping_add(lane as u32)), 0xffff),
            Pattern::Window => (each(|lane| x[1][0].wrapping_add(x[2][lane])), 0xffff),
            Pattern::TwoRuns => {
                (each(|lane| x[if x[3][0] >> lane & 1 != 0 { 1 } else { 2 }][0].wrapping_add(lane as u32)), 0xffff)
            }
            Pattern::Runs => {
                (each(|lane| x[1][lane].wrapping_add(x[2][0])), self.operand(self.graph[id].operands[1], 1)[0])
            }
            _ => (x[1], x[2][0]),
        };
        let has_runs = matches!(pattern, Pattern::Run | Pattern::TwoRuns | Pattern::Runs);
        (indices, if matches!(self.graph[id].op, Op::Store(_)) && has_runs { x[x.len() - 2][0] } else { mask })
    }
}
