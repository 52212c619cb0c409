//! Compiles a WGSL kernel to Rust that runs 16 invocations at a time, one in each SIMD lane.
//!
//! `interpreter` turns naga's IR into a `graph`, `schedule` keeps and places what the writes depend on, and `emit`
//! writes it out, with prefetches for its `streams`.

mod built_in;
mod emit;
mod expression;
mod flow;
pub mod graph;
mod interpreter;
mod memory;
mod order;
pub mod schedule;
mod simplify;
mod streams;

use super::{scalar, shader};
pub use emit::Code;
use shader::{Interface, Outcome, Source};

pub fn compile(source: &Source) -> Outcome<(Interface, Code)> {
    let (interface, graph) = translate(source)?;
    let code = emit::emit(&graph, &interface);
    Ok((interface, code))
}

pub fn translate(source: &Source) -> Outcome<(Interface, graph::Graph)> {
    let text = source.abstract_form();
    let (module, info) = source.parse(&text)?;
    let interface = Interface::of(source, &module)?;
    let graph = interpreter::Interpreter::run(source, &text, &module, &info, &interface)?;
    Ok((interface, graph))
}
