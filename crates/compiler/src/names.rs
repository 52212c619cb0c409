//! Writes a Rust constant for each kernel, variant, buffer, scalar and exported constant of the shaders.

use std::collections::BTreeMap;

use lbm_gpu_shader::{Choice, Element, Interface, Outcome, STAGE, ScalarType, Source};
use naga::{Expression, Literal};

use crate::kernel::Parsed;

/// What one variant of a kernel declares.
pub struct Declared<'a> {
    source: &'a Source,
    interface: Interface,
    /// The value of each of the source's exports, as in `u32 = 1`.
    exported: Vec<String>,
}

impl<'a> Declared<'a> {
    pub fn of(source: &'a Source, parsed: &Parsed) -> Outcome<Self> {
        let value = |(file, name): &(String, String)| {
            let constant = parsed.0.constants.iter().find(|(_, constant)| constant.name.as_ref() == Some(name));
            match constant.map(|(_, constant)| &parsed.0.global_expressions[constant.init]) {
                Some(Expression::Literal(Literal::U32(value))) => Ok(format!("u32 = {value}")),
                Some(Expression::Literal(Literal::F32(value))) => Ok(format!("f64 = {:?}", f64::from(*value))),
                Some(Expression::Literal(Literal::F64(value))) => Ok(format!("f64 = {value:?}")),
                _ => Err(format!("shaders/{file}.wgsl: the export {name} is no constant of type u32 or real")),
            }
        };
        let exported = source.exports.iter().map(value).collect::<Outcome<_>>()?;
        Ok(Self { source, interface: Interface::of(source, parsed)?, exported })
    }
}

/// Constants in nested modules.
#[derive(Default)]
struct Module {
    modules: BTreeMap<String, Module>,
    constants: BTreeMap<String, String>,
}

impl Module {
    /// The path's last part is the constant's name. Every declaration of it must agree.
    fn add(&mut self, path: &str, definition: String) -> Outcome<()> {
        if let Some((first, rest)) = path.split_once('/') {
            return self.modules.entry(first.into()).or_default().add(rest, definition);
        }
        let known = self.constants.entry(path.to_uppercase()).or_insert_with(|| definition.clone());
        if *known == definition {
            Ok(())
        } else {
            Err(format!("the shaders have {path} as {known} and as {definition}"))
        }
    }

    fn text(&self) -> String {
        let constants = self.constants.iter().map(|(name, definition)| format!("pub const {name}: {definition};\n"));
        let module = |(name, module): (&String, &Self)| {
            let lints = "#[allow(dead_code, unused_imports, reason = \"generated code\")]";
            format!("{lints}\npub mod {name} {{\nuse lbm_gpu_shader::*;\n{}}}\n", module.text())
        };
        constants.chain(self.modules.iter().map(module)).collect()
    }
}

type Layout = (Choice, (Element, usize));

/// The modules `kernels`, `variants`, `buffers`, `scalars` and `constants`.
pub fn text(all: &[Declared]) -> Outcome<String> {
    let (mut root, mut buffers) = (Module::default(), BTreeMap::<&str, Vec<Layout>>::new());
    for Declared { source, interface, exported } in all {
        let (path, mut choice) = (&source.path, source.choice.clone());
        let stage = choice.remove(STAGE);
        let name = stage.as_ref().map_or_else(|| path.clone(), |stage| format!("{path}/{stage}"));
        root.add(
            &format!("kernels/{name}"),
            format!("KernelName = KernelName {{ path: {path:?}, stage: {stage:?} }}"),
        )?;
        for (axis, value) in &choice {
            root.add(&format!("variants/{axis}_{value}"), format!("Variant = {}", variant((axis, value))))?;
        }
        for scalar in interface.scalars.iter() {
            let ty = match scalar.ty {
                ScalarType::Bool => "bool",
                ScalarType::U32 | ScalarType::I32 => "usize",
                ScalarType::F32 | ScalarType::F64 => "f64",
            };
            let name = &scalar.name;
            root.add(&format!("scalars/{name}"), format!("ScalarName<{ty}> = ScalarName::new({name:?})"))?;
        }
        for ((file, name), value) in source.exports.iter().zip(exported) {
            root.add(&format!("constants/{}/{name}", file.rsplit('/').next().unwrap_or(file)), value.clone())?;
        }
        for resource in interface.resources.iter() {
            let layout = (choice.clone(), (resource.element, resource.channels.unwrap_or(1)));
            buffers.entry(&resource.name).or_default().push(layout);
        }
    }
    for (name, layouts) in buffers {
        let layouts = by_fewest_axes(layouts).ok_or_else(|| format!("the shaders disagree on the buffer {name}"))?;
        let row = |(choice, (element, channels)): &Layout| {
            format!(
                "(&[{}], Element::{element:?}, {channels}), ",
                Vec::from_iter(choice.iter().map(variant)).join(", ")
            )
        };
        let rows: String = layouts.iter().map(row).collect();
        root.add(
            &format!("buffers/{name}"),
            format!("BufferName = BufferName {{ name: {name:?}, layouts: &[{rows}] }}"),
        )?;
    }
    Ok(root.text())
}

fn variant((axis, value): (&String, &String)) -> String {
    format!("Variant {{ axis: {axis:?}, value: {value:?} }}")
}

/// Drops the axes on which a buffer's layout does not depend. Fails if one context could mean two layouts.
fn by_fewest_axes(mut layouts: Vec<Layout>) -> Option<Vec<Layout>> {
    let overlap = |a: &Choice, b: &Choice| a.iter().all(|(axis, value)| b.get(axis).is_none_or(|other| other == value));
    let agree = |all: &[Layout]| all.iter().all(|a| all.iter().all(|b| a.1 == b.1 || !overlap(&a.0, &b.0)));
    let axes: std::collections::BTreeSet<_> = layouts.iter().flat_map(|(choice, _)| choice.keys().cloned()).collect();
    for axis in axes {
        let mut fewer = Vec::new();
        for mut layout in layouts.iter().cloned() {
            layout.0.remove(&axis);
            fewer.extend((!fewer.contains(&layout)).then_some(layout));
        }
        if agree(&fewer) {
            layouts = fewer;
        }
    }
    layouts.dedup();
    agree(&layouts).then_some(layouts)
}
