//! The buffers and scalars that a kernel's `main` can reach.

use std::borrow::Cow;
use std::collections::BTreeSet;

use naga::valid::{GlobalUse, ModuleInfo};
use naga::{Expression, Function, Handle, Module, ScalarKind, Statement, TypeInner};

use crate::element::Element;
use crate::source::{Outcome, Source};

/// The type of a value in a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScalarType {
    Bool,
    U32,
    I32,
    F32,
    F64,
}

impl ScalarType {
    pub fn name(self) -> &'static str {
        ["bool", "u32", "i32", "f32", "f64"][self as usize]
    }

    pub fn of(scalar: naga::Scalar) -> Option<Self> {
        match (scalar.kind, scalar.width) {
            (ScalarKind::Bool, _) => Some(Self::Bool),
            (ScalarKind::Uint, 4) => Some(Self::U32),
            (ScalarKind::Sint, 4) => Some(Self::I32),
            (ScalarKind::Float, 4) => Some(Self::F32),
            (ScalarKind::Float, 8) => Some(Self::F64),
            _ => None,
        }
    }
}

/// A `var<storage>` array or a set of `#channels`.
#[derive(Clone, Debug)]
pub struct Resource {
    pub name: Cow<'static, str>,
    pub element: Element,
    /// `None` for a plain array.
    pub channels: Option<usize>,
    /// As declared.
    pub writable: bool,
    /// Whether `main` can reach a write.
    pub is_written: bool,
}

/// An `override`.
#[derive(Clone, Debug)]
pub struct Scalar {
    pub name: Cow<'static, str>,
    pub ty: ScalarType,
    pub has_default: bool,
}

/// What a kernel takes from its context, in the order of declaration.
#[derive(Clone, Debug)]
pub struct Interface {
    pub resources: Cow<'static, [Resource]>,
    pub scalars: Cow<'static, [Scalar]>,
    pub needs_f64: bool,
}

impl Interface {
    /// Reads the interface from the parsed [`Source::abstract_form`].
    pub fn of(source: &Source, (module, info): &(Module, ModuleInfo)) -> Outcome<Self> {
        let fail = |cause: String| format!("shaders/{}.wgsl: {cause}", source.path);
        let mut reach = Reach::default();
        reach.function(module, &module.entry_points[0].function);

        let mut resources = Vec::new();
        for &handle in &reach.variables {
            let variable = &module.global_variables[handle];
            let name = variable.name.clone().unwrap_or_default();
            let access = match variable.space {
                naga::AddressSpace::Storage { access } => access,
                naga::AddressSpace::Private => continue,
                _ => return Err(fail(format!("{name} must be var<storage> or var<private>"))),
            };
            let writable = access.contains(naga::StorageAccess::STORE);
            let channels =
                source.channels.iter().find(|channels| name.strip_suffix("_channels0") == Some(&channels.name));
            let (name, element, channels) = match channels {
                Some(channels) => (channels.name.clone(), Some(channels.element), Some(channels.count)),
                None => (name, array_element(module, variable.ty), None),
            };
            let element = element.ok_or_else(|| fail(format!("{name} must be an unsized array of scalars")))?;
            let is_written = info.get_entry_point(0)[handle].intersects(GlobalUse::WRITE | GlobalUse::ATOMIC);
            resources.push(Resource { name: name.into(), element, channels, writable, is_written });
        }

        let mut scalars = Vec::new();
        for scalar in reach.overrides.iter().map(|&handle| &module.overrides[handle]) {
            let name = scalar.name.clone().unwrap_or_default();
            let ty = module.types[scalar.ty].inner.scalar().and_then(ScalarType::of);
            let ty = ty.ok_or_else(|| fail(format!("the override {name} has an unsupported type")))?;
            scalars.push(Scalar { name: name.into(), ty, has_default: scalar.init.is_some() });
        }
        let needs_f64 = module.types.iter().any(|(_, ty)| ty.inner.scalar() == Some(naga::Scalar::F64));
        Ok(Self { resources: resources.into(), scalars: scalars.into(), needs_f64 })
    }
}

fn array_element(module: &Module, ty: Handle<naga::Type>) -> Option<Element> {
    let TypeInner::Array { base, size: naga::ArraySize::Dynamic, .. } = module.types[ty].inner else { return None };
    let (TypeInner::Scalar(scalar) | TypeInner::Atomic(scalar)) = module.types[base].inner else { return None };
    match ScalarType::of(scalar)? {
        ScalarType::U32 => Some(Element::U32),
        ScalarType::I32 => Some(Element::I32),
        ScalarType::F32 => Some(Element::F32),
        ScalarType::F64 => Some(Element::F64),
        ScalarType::Bool => None,
    }
}

/// Everything that the text of a function and of its callees mentions.
#[derive(Default)]
struct Reach {
    functions: BTreeSet<Handle<Function>>,
    variables: BTreeSet<Handle<naga::GlobalVariable>>,
    overrides: BTreeSet<Handle<naga::Override>>,
}

impl Reach {
    fn function(&mut self, module: &Module, function: &Function) {
        for (_, expression) in function.expressions.iter() {
            match *expression {
                Expression::GlobalVariable(handle) => drop(self.variables.insert(handle)),
                Expression::Override(handle) => self.scalar(module, handle),
                _ => {}
            }
        }
        self.block(module, &function.body);
    }

    fn scalar(&mut self, module: &Module, handle: Handle<naga::Override>) {
        self.overrides.insert(handle);
        let mut open: Vec<_> = module.overrides[handle].init.into_iter().collect();
        while let Some(expression) = open.pop() {
            match module.global_expressions[expression] {
                Expression::Override(other) => self.scalar(module, other),
                Expression::Unary { expr, .. } | Expression::As { expr, .. } => open.push(expr),
                Expression::Binary { left, right, .. } => open.extend([left, right]),
                Expression::Select { condition, accept, reject } => open.extend([condition, accept, reject]),
                Expression::Math { arg, arg1, arg2, .. } => open.extend([Some(arg), arg1, arg2].into_iter().flatten()),
                _ => {}
            }
        }
    }

    fn block(&mut self, module: &Module, block: &naga::Block) {
        for statement in block {
            match statement {
                Statement::Block(inner) => self.block(module, inner),
                Statement::If { accept: first, reject: second, .. }
                | Statement::Loop { body: first, continuing: second, .. } => {
                    self.block(module, first);
                    self.block(module, second);
                }
                Statement::Switch { cases, .. } => cases.iter().for_each(|case| self.block(module, &case.body)),
                Statement::Call { function, .. } if self.functions.insert(*function) => {
                    self.function(module, &module.functions[*function]);
                }
                _ => {}
            }
        }
    }
}
