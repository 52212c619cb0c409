//! Guesses about a kernel's accesses. A wrong one costs time, but changes no result.

use std::collections::HashSet;

use super::graph::{BlockId, Graph, Id, Op, ROOT, Type};
use super::schedule::Schedule;
use super::shader::Interface;

#[derive(Default)]
pub struct Hints {
    /// Tests for runs whose accesses need no gather or scatter. Nothing has been written when such a test fails, so the
    /// group starts over in two parts.
    pub regular: HashSet<Id>,
    /// Loads that later groups will continue.
    pub prefetched: HashSet<Id>,
}

impl Hints {
    pub fn of(graph: &Graph, schedule: &Schedule, interface: &Interface) -> Self {
        let mut statements = Vec::new();
        outside_loops(graph, schedule, ROOT, &mut statements);
        let is_harmless = |&id: &Id| !matches!(graph[id].op, Op::Store(_) | Op::Atomic(..) | Op::Loop(_));
        let is_regular = |&id: &Id| graph[id].op == Op::Runs && follows_lanes(graph, graph[id].operands[0], &mut HashSet::new());
        let regular = statements.iter().copied().take_while(is_harmless).filter(is_regular).collect();

        let loads = statements.iter().filter_map(|&id| match graph[id].op {
            Op::Read(access) | Op::Load(access) => Some((id, access.function, &interface.resources[access.resource])),
            _ => None,
        });
        // Loads from a plain array in two runs are a stencil's, which also loads each row in one.
        let streams = loads.filter(|(_, function, resource)| *function == "load_run" || *function == "load_runs" && resource.planes.is_some());
        let mut prefetched: HashSet<_> = streams.map(|(id, ..)| id).collect();
        if !prefetched.iter().any(|&id| graph[graph[id].operands[1]].op == Op::FirstId) {
            prefetched.clear();
        }
        Self { regular, prefetched }
    }
}

/// Adds the statements in the order in which they run, without the insides of loops.
fn outside_loops(graph: &Graph, schedule: &Schedule, block: BlockId, statements: &mut Vec<Id>) {
    for &id in &schedule.statements[block] {
        match graph[id].op {
            Op::Guard(inner) => outside_loops(graph, schedule, inner, statements),
            _ => statements.push(id),
        }
    }
}

/// Whether a value is the lane's number, moved, wrapped and clamped, as the coordinate of a neighbour is.
fn follows_lanes(graph: &Graph, id: Id, seen: &mut HashSet<Id>) -> bool {
    let node = &graph[id];
    let keeps_slope = match node.op {
        Op::Lane | Op::Select | Op::Apply("min" | "max" | "min_signed" | "max_signed" | "sub") => true,
        Op::Apply("add") => !graph[node.operands[1]].varies,
        Op::Apply("and") if node.ty == Type::Int => graph.int_value(node.operands[1]).is_some_and(|bits| bits % 16 == 15),
        _ => node.ty == Type::Flag,
    };
    !node.varies || !seen.insert(id) || keeps_slope && node.operands.iter().all(|&operand| follows_lanes(graph, operand, seen))
}
