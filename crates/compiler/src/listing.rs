//! A kernel's scheduled graph as bytes, from which a program makes machine code once it knows the scalars.

use lbm_gpu_shader::Outcome;
use serde::{Deserialize, Serialize};

use crate::graph::{Graph, Id, Node, Op};
use crate::schedule::Schedule;

/// The live nodes, and the schedule in their new numbers.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "'de: 'static"))]
pub struct Listing {
    pub(crate) nodes: Vec<Node>,
    pub(crate) schedule: Schedule,
}

impl Listing {
    pub fn of(graph: &Graph) -> Self {
        let schedule = Schedule::of(graph).fused(graph).ordered(graph);
        let live: Vec<Id> = (0..graph.nodes.len()).filter(|&id| schedule.uses[id].is_some()).collect();
        let renumbered = |ids: &Vec<Id>| ids.iter().map(|&id| live.partition_point(|&other| other < id)).collect();
        let node = |&id: &Id| Node { operands: renumbered(&graph[id].operands), block: 0, ..graph[id].clone() };
        let schedule = Schedule {
            statements: schedule.statements.iter().map(renumbered).collect(),
            variables: schedule.variables.iter().map(renumbered).collect(),
            is_fused: live.iter().map(|&id| schedule.is_fused[id]).collect(),
            uses: Vec::new(),
        };
        Self { nodes: live.iter().map(node).collect(), schedule }
    }

    /// One for each call of `usually`.
    pub fn lean_forms(&self) -> impl Iterator<Item = Id> {
        (0..self.nodes.len()).filter(|&id| self.nodes[id].op == Op::Usually)
    }

    pub fn to_bytes(&self) -> Outcome<Vec<u8>> {
        let bytes = postcard::to_allocvec(self).map_err(|error| error.to_string())?;
        Ok(miniz_oxide::deflate::compress_to_vec(&bytes, 1))
    }

    /// The listing's names stay in memory for good, so call this once for each.
    pub fn from_bytes(bytes: &[u8]) -> Outcome<Self> {
        let bytes = miniz_oxide::inflate::decompress_to_vec(bytes).map_err(|error| error.to_string())?;
        postcard::from_bytes(bytes.leak()).map_err(|error| error.to_string())
    }
}
