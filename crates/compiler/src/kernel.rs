//! From a kernel's source to its graph and its Rust.

use lbm_gpu_shader::{Interface, Outcome, Source};

use crate::emit::{self, Code};
use crate::graph::Graph;
use crate::state::{Interpreter, Target};

/// A source's abstract form, as naga has read it.
pub type Parsed = (naga::Module, naga::valid::ModuleInfo);

/// The interpreter recurses once for each statement that some lanes leave.
pub const STACK_BYTES: usize = 256 << 20;

pub fn with_deep_stack<T: Send>(task: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, task);
        thread
            .map_err(|cause| format!("cannot start a thread: {cause}"))?
            .join()
            .map_err(|_| "the compiler panicked")?
    })
}

pub fn compile(source: &Source) -> Outcome<Code> {
    let (interface, graph) = translate(source)?;
    Ok(emit::emit(&graph, &interface))
}

pub fn translate(source: &Source) -> Outcome<(Interface, Graph)> {
    translate_parsed(source, &source.parse(&source.abstract_form())?)
}

pub fn translate_parsed(source: &Source, parsed: &Parsed) -> Outcome<(Interface, Graph)> {
    let interface = Interface::of(source, parsed)?;
    let graph = Interpreter::run(source, parsed, &interface, Target::Lanes)?;
    Ok((interface, graph))
}
