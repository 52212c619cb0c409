//! Finds the loads that later groups of lanes will continue. A wrong guess costs time, but changes no result.

use std::collections::HashMap;

use lbm_gpu_shader::Interface;

use crate::graph::{BlockId, Graph, Id, Op, Pattern, ROOT};
use crate::schedule::Schedule;

const DEEPEST_BRANCH: usize = 6;

/// By load: the start of its run.
pub fn streams(graph: &Graph, schedule: &Schedule, interface: &Interface) -> HashMap<Id, Id> {
    let mut statements = Vec::new();
    likely_statements(graph, schedule, ROOT, 0, &mut statements);
    let stream = |id: Id| {
        let (Op::Read(access) | Op::Load(access)) = graph[id].op else { return None };
        match access.pattern {
            Pattern::Run => Some((id, graph[id].operands[1])),
            // In a plain array two runs are a stencil's, which also loads that row in one.
            Pattern::TwoRuns if interface.resources[access.resource].channels.is_some() => {
                Some((id, graph[id].operands[2]))
            }
            _ => None,
        }
    };
    statements.into_iter().filter_map(stream).collect()
}

/// Leaves out blocks so deep that the next groups will hardly take them too.
fn likely_statements(graph: &Graph, schedule: &Schedule, block: BlockId, depth: usize, statements: &mut Vec<Id>) {
    for &id in &schedule.statements[block] {
        match graph[id].op {
            Op::Guard(inner) | Op::Loop(inner) if depth < DEEPEST_BRANCH => {
                likely_statements(graph, schedule, inner, depth + 1, statements)
            }
            _ => statements.push(id),
        }
    }
}
