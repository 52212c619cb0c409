//! From a kernel's source to its graph and its Rust.

use lbm_gpu_shader::{Interface, Outcome, Source};

use crate::emit::{self, Code};
use crate::graph::Graph;
use crate::state;

/// A source's abstract form, as naga has read it.
pub type Parsed = (naga::Module, naga::valid::ModuleInfo);

pub fn compile(source: &Source) -> Outcome<Code> {
    let (interface, graph) = translate(source)?;
    Ok(emit::emit(&graph, &interface))
}

pub fn translate(source: &Source) -> Outcome<(Interface, Graph)> {
    translate_parsed(source, &source.parse(&source.abstract_form())?)
}

pub fn translate_parsed(source: &Source, parsed: &Parsed) -> Outcome<(Interface, Graph)> {
    let interface = Interface::of(source, parsed)?;
    let graph = state::Interpreter::run(source, &source.abstract_form(), &parsed.0, &parsed.1, &interface)?;
    Ok((interface, graph))
}
