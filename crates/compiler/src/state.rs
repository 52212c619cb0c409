//! What the interpreter holds as it walks a kernel. The files that handle each kind of construct add its methods.

use std::collections::HashMap;
use std::rc::Rc;

use lbm_gpu_shader::{Interface, Outcome, Source};
use naga::valid::{FunctionInfo, ModuleInfo};
use naga::{Expression, Function, Handle, Module, Span, TypeInner};

use crate::graph::{Graph, Id};

/// The arena that an expression lies in.
#[derive(Clone, Copy)]
pub enum Scope {
    Module,
    Function,
}

#[derive(Clone)]
pub enum Place {
    /// The slots from `first`, moved on by each index that is known only at run time.
    Variable { first: usize, indices: Vec<Index> },
    /// A storage array, or one of its elements.
    Buffer { resource: usize, index: Option<Id> },
}

#[derive(Clone, Copy)]
pub struct Index {
    pub value: Id,
    pub stride: usize,
    pub count: usize,
}

impl Place {
    pub fn variable(first: usize) -> Self {
        Self::Variable { first, indices: Vec::new() }
    }

    pub fn offset(mut self, slots: usize) -> Self {
        if let Self::Variable { first, .. } = &mut self {
            *first += slots;
        }
        self
    }

    pub fn indexed(mut self, value: Id, stride: usize, count: usize) -> Self {
        if let Self::Variable { indices, .. } = &mut self {
            indices.push(Index { value, stride, count });
        }
        self
    }
}

#[derive(Clone)]
pub enum Value {
    /// The scalars of a value, in the order of declaration.
    Data(Rc<[Id]>),
    Pointer(Place),
}

/// A call in progress.
pub struct Frame<'a> {
    pub function: &'a Function,
    pub info: &'a FunctionInfo,
    pub arguments: Vec<Value>,
    pub values: HashMap<Handle<Expression>, Value>,
    /// The first slot of each local variable.
    pub locals: Vec<usize>,
    /// The slots of the callers, which the result follows on return.
    pub outer_slots: usize,
}

/// What a graph is made for.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// A group of 16 invocations, with the scalars still open.
    Lanes,
    /// A single invocation, perhaps with the values of the interface's scalars.
    Invocation(Option<&'a [Option<f64>]>),
}

pub struct Interpreter<'a> {
    pub module: &'a Module,
    pub info: &'a ModuleInfo,
    pub interface: &'a Interface,
    pub source: &'a Source,
    pub target: Target<'a>,
    pub graph: Graph,
    /// The lanes that are running. There is at least one wherever memory is touched.
    pub mask: Id,
    pub frame: Frame<'a>,
    /// The first slot of each private variable.
    pub privates: HashMap<Handle<naga::GlobalVariable>, usize>,
    /// The expression or statement at hand.
    pub span: Span,
}

impl<'a> Interpreter<'a> {
    pub fn unsupported<T>(&self, what: impl std::fmt::Display) -> Outcome<T> {
        let text = self.source.abstract_form();
        let place = self.source.locate(&text, self.span.to_range().map_or(text.len(), |range| range.start));
        Err(format!("{place}: the kernels' compiler does not support {what}\n  in {}", self.source.title()))
    }

    /// Names a construct by the first word of its debug form.
    pub fn unsupported_kind<T>(&self, construct: impl std::fmt::Debug) -> Outcome<T> {
        self.unsupported(format!("{construct:?}").split(|next: char| !next.is_alphanumeric()).next().unwrap_or("this"))
    }

    pub fn type_of(&self, expression: Handle<Expression>) -> &'a TypeInner {
        self.frame.info[expression].ty.inner_with(&self.module.types)
    }
}

impl<'a> Frame<'a> {
    pub fn new(function: &'a Function, info: &'a FunctionInfo, arguments: Vec<Value>, outer_slots: usize) -> Self {
        Self { function, info, arguments, values: HashMap::new(), locals: Vec::new(), outer_slots }
    }
}
