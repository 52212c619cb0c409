//! From a kernel's source to its graph and its Rust.

use lbm_gpu_shader::{Interface, Outcome, Source};

use crate::emit::{self, Code};
use crate::{graph, state};

pub fn compile(source: &Source) -> Outcome<(Interface, Code)> {
    let (interface, graph) = translate(source)?;
    let code = emit::emit(&graph, &interface);
    Ok((interface, code))
}

pub fn translate(source: &Source) -> Outcome<(Interface, graph::Graph)> {
    let text = source.abstract_form();
    let parsed = source.parse(&text)?;
    let interface = Interface::of(source, &parsed)?;
    let graph = state::Interpreter::run(source, &text, &parsed.0, &parsed.1, &interface)?;
    Ok((interface, graph))
}
