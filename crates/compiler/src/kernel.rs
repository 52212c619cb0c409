//! From a kernel's source to its graph and its Rust.

use lbm_gpu_shader::{Interface, Outcome, Source};

use crate::emit::{self, Code};
use crate::{graph, state};

/// A source's abstract form, as naga has read it.
pub type Parsed = (naga::Module, naga::valid::ModuleInfo);

pub fn compile(source: &Source) -> Outcome<(Interface, Code)> {
    compile_parsed(source, &source.parse(&source.abstract_form())?)
}

pub fn compile_parsed(source: &Source, parsed: &Parsed) -> Outcome<(Interface, Code)> {
    let (interface, graph) = translate_parsed(source, parsed)?;
    let code = emit::emit(&graph, &interface);
    Ok((interface, code))
}

pub fn translate(source: &Source) -> Outcome<(Interface, graph::Graph)> {
    translate_parsed(source, &source.parse(&source.abstract_form())?)
}

fn translate_parsed(source: &Source, parsed: &Parsed) -> Outcome<(Interface, graph::Graph)> {
    let interface = Interface::of(source, parsed)?;
    let graph = state::Interpreter::run(source, &source.abstract_form(), &parsed.0, &parsed.1, &interface)?;
    Ok((interface, graph))
}
