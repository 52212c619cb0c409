//! Completes a preprocessed kernel with bindings, channel accessors, the values of its scalars and an entry point.

use std::collections::BTreeMap;

use crate::element::Element;
use crate::interface::{Interface, ScalarType};
use crate::source::{Channels, Outcome, Source, is_word_character};

pub const WORKGROUP_SIZE: u32 = 128;

/// Rounds to the nearest half-precision value, ties to even: drivers are free to truncate when they convert.
const ROUND_TO_HALF: &str = "
fn engine_round_to_half(value: f32) -> f32 {
    let bits = bitcast<u32>(value);
    let normal = bitcast<f32>((bits + 0xfffu + ((bits >> 13u) & 1u)) & 0xffffe000u);
    let subnormal = round(value * 0x1p24f) * 0x1p-24f;
    let magnitude = bits & 0x7fffffffu;
    return select(normal, subnormal, magnitude < 0x38800000u || magnitude > 0x7f800000u);
}
";

/// How a buffer lies in consecutive bindings of group 0.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub first_binding: u32,
    pub channels_per_binding: usize,
    pub writable: bool,
}

/// What turns a source into a module for one device and one context.
#[derive(Clone, Debug, Default)]
pub struct Linkage {
    pub placements: BTreeMap<String, Placement>,
    /// A WGSL literal for each scalar that the context gives.
    pub literals: BTreeMap<String, String>,
    pub has_f16: bool,
}

impl Linkage {
    /// For inspecting a kernel: one binding for each buffer, and scalars that no compiler can foresee.
    pub fn for_any_context(interface: &Interface) -> Self {
        let mut linkage = Self { has_f16: true, ..Self::default() };
        for (resource, first_binding) in interface.resources.iter().zip(0..) {
            let (channels_per_binding, writable) = (resource.channels.unwrap_or(1), resource.writable);
            let placement = Placement { first_binding, channels_per_binding, writable };
            linkage.placements.insert(resource.name.to_string(), placement);
        }
        for (position, scalar) in interface.scalars.iter().enumerate() {
            let bits = format!("engine_extent.x ^ (engine_extent.y * {position}u)");
            let value = match scalar.ty {
                ScalarType::Bool => format!("bool({bits})"),
                ScalarType::U32 => bits,
                ScalarType::I32 => format!("i32({bits})"),
                ScalarType::F32 => format!("bitcast<f32>({bits})"),
                ScalarType::F64 => format!("f64(bitcast<f32>({bits}))"),
            };
            linkage.literals.insert(scalar.name.to_string(), value);
        }
        linkage
    }
}

impl Source {
    /// The same variant with another text, which uses just these buffers.
    pub fn with_text(&self, text: String, interface: &Interface) -> Self {
        let used = |channels: &Channels| {
            let resource = interface.resources.iter().find(|resource| resource.name == channels.name)?;
            Some(Channels { writable: resource.writable, ..channels.clone() })
        };
        let channels = self.channels.iter().filter_map(used).collect();
        Self { path: self.path.clone(), choice: self.choice.clone(), text, channels, ..Self::default() }
    }

    /// A module that does not depend on any context: scalars stay overrides, and the accessors of channels are
    /// stand-ins that touch one array, `NAME_channels0`. The native compiler reads this form.
    pub fn abstract_form(&self) -> String {
        let mut binder = Binder { linkage: &Linkage::default(), spare_binding: 0 };
        let mut text = self.enable_f64().to_owned() + &binder.bind_arrays(&self.text);
        for channels in &self.channels {
            let element = if channels.element == Element::F16 { Element::F32 } else { channels.element };
            text += &binder.accessors(&Channels { element, ..channels.clone() });
        }
        text + "@compute @workgroup_size(1) fn entry(@builtin(local_invocation_index) id: u32) { main(id); }\n"
    }

    /// The module that a GPU runs. Group 1 holds the arguments of the dispatch, then the number of invocations.
    pub fn link(&self, linkage: &Linkage) -> Outcome<String> {
        let has_halves = self.channels.iter().any(|channels| channels.element == Element::F16);
        let mut binder = Binder { linkage, spare_binding: 0 };
        let mut text = String::from(if has_halves && linkage.has_f16 { "enable f16; " } else { "" });
        text += self.enable_f64();
        let (body, assignments) = self.assign_scalars(linkage)?;
        text += &binder.bind_arrays(&body);
        text.extend(self.channels.iter().map(|channels| binder.accessors(channels)));
        text += if has_halves { ROUND_TO_HALF } else { "" };
        Ok(text
            + &format!(
                "@group(1) @binding(0) var<uniform> engine_extent: vec4u;
@compute @workgroup_size({WORKGROUP_SIZE})
fn entry(@builtin(workgroup_id) engine_group: vec3u, @builtin(local_invocation_index) engine_lane: u32) {{
    let engine_id = (engine_group.y * engine_extent.x + engine_group.x) * {WORKGROUP_SIZE}u + engine_lane;
    if engine_id >= engine_extent.w {{ return; }}
{assignments}    main(engine_id);
}}
"
            ))
    }

    fn enable_f64(&self) -> &'static str {
        let has_word = || self.text.split(|next| !is_word_character(next)).any(|word| word == "f64");
        let in_text = self.text.contains("f64") && has_word();
        if in_text || self.channels.iter().any(|channels| channels.element == Element::F64) {
            "enable wgpu_f64; "
        } else {
            ""
        }
    }

    /// Turns each override into a private variable that the entry point sets. Drivers fold these like constants, and
    /// WGSL does not reject an overflow or a division by zero in a branch that these values never take.
    fn assign_scalars(&self, linkage: &Linkage) -> Outcome<(String, String)> {
        let (mut text, mut given, mut defaults, mut copied) = (String::new(), String::new(), String::new(), 0);
        for (start, keyword) in self.text.match_indices("override") {
            let rest = &self.text[start + keyword.len()..];
            if self.text[..start].ends_with(is_word_character) || rest.starts_with(is_word_character) {
                continue;
            }
            let declaration = rest.split(';').next().unwrap_or_default();
            let (typed_name, default) = declaration.split_once('=').unwrap_or((declaration, ""));
            let untyped = || format!("{}: an override needs a type", self.locate(&self.text, start));
            let name = typed_name.split_once(':').ok_or_else(untyped)?.0.trim();
            match linkage.literals.get(name) {
                Some(literal) => given += &format!("    {name} = {literal};\n"),
                None if !default.is_empty() => defaults += &format!("    {name} ={default};\n"),
                None => {}
            }
            text.extend([&self.text[copied..start], "var<private>", typed_name]);
            text.extend(default.matches('\n'));
            copied = start + keyword.len() + declaration.len();
        }
        Ok((text + &self.text[copied..], given + &defaults))
    }
}

struct Binder<'a> {
    linkage: &'a Linkage,
    /// Buffers that the entry point cannot reach are declared in group 2, which no pipeline has.
    spare_binding: u32,
}

impl Binder<'_> {
    fn declare(&mut self, name: &str, part: usize, writable: bool) -> String {
        let (group, binding, writable) = match self.linkage.placements.get(name) {
            Some(placement) => (0, placement.first_binding + part as u32, placement.writable),
            None => {
                self.spare_binding += 1;
                (2, self.spare_binding, writable)
            }
        };
        format!("@group({group}) @binding({binding}) var<storage, {}>", if writable { "read_write" } else { "read" })
    }

    fn bind_arrays(&mut self, text: &str) -> String {
        let mut pieces = text.split("var<storage");
        let mut bound = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (access, rest) = piece.split_once('>').unwrap_or(("", piece));
            let name = rest.split(':').next().unwrap_or_default().trim();
            bound += &(self.declare(name, 0, access.contains("read_write")) + rest);
        }
        bound
    }

    fn accessors(&mut self, channels: &Channels) -> String {
        let name = &channels.name;
        let placement = self.linkage.placements.get(name);
        let per_binding = placement.map_or(channels.count, |placement| placement.channels_per_binding);
        let writable = placement.map_or(channels.writable, |placement| placement.writable);
        let parts = channels.count.div_ceil(per_binding);
        let Storage { stored, value, get, set } = Storage::of(channels.element, self.linkage.has_f16, writable);
        // The stride comes from the size of the binding, so a buffer that grows needs no new pipeline.
        let per_entry = if channels.element == Element::F16 && stored != "f16" { 2 } else { 1 };
        let stride = format!("(arrayLength(&{name}_channels0) / {per_binding}u * {per_entry}u)");

        let mut text = String::new();
        for part in 0..parts {
            text +=
                &format!("{} {name}_channels{part}: array<{stored}>;\n", self.declare(name, part, channels.writable));
        }
        let body = |access: &str| {
            let case = |part: usize| {
                let label = if part + 1 == parts { "default".into() } else { format!("case {part}u") };
                format!("        {label}: {{ {} }}\n", access.replace("ARRAY", &format!("{name}_channels{part}")))
            };
            if parts == 1 {
                let access = access.replace("ARRAY", &format!("{name}_channels0"));
                return format!("{{\n    let at = channel * {stride} + index;\n    {access}\n}}\n");
            }
            let cases: String = (0..parts).map(case).collect();
            let at = format!("let at = channel % {per_binding}u * {stride} + index;");
            format!("{{\n    {at}\n    switch channel / {per_binding}u {{\n{cases}    }}\n}}\n")
        };
        text += &format!("fn {name}_get(channel: u32, index: u32) -> {value} {}", body(get));
        if channels.writable {
            text += &format!("fn {name}_set(channel: u32, index: u32, value: {value}) {}", body(set));
        }
        text
    }
}

/// How an element is kept in `ARRAY`, and the statements that read and write the one at `at`.
struct Storage {
    stored: &'static str,
    value: &'static str,
    get: &'static str,
    set: &'static str,
}

impl Storage {
    fn of(element: Element, has_f16: bool, writable: bool) -> Self {
        let (stored, get, set) = match element {
            Element::F16 if has_f16 => {
                ("f16", "return f32(ARRAY[at]);", "ARRAY[at] = f16(engine_round_to_half(value));")
            }
            // Two invocations share a word, so each flips only the bits of its own half.
            Element::F16 if writable => (
                "atomic<u32>",
                "return unpack2x16float(atomicLoad(&ARRAY[at >> 1u]) >> ((at & 1u) * 16u)).x;",
                "let shift = (at & 1u) * 16u; let bits = pack2x16float(vec2f(engine_round_to_half(value), 0.0)); \
                 atomicXor(&ARRAY[at >> 1u], (((atomicLoad(&ARRAY[at >> 1u]) >> shift) ^ bits) & 0xffffu) << shift);",
            ),
            Element::F16 => ("u32", "return unpack2x16float(ARRAY[at >> 1u] >> ((at & 1u) * 16u)).x;", ""),
            _ => (element.name(), "return ARRAY[at];", "ARRAY[at] = value;"),
        };
        Self { stored, value: if element == Element::F16 { "f32" } else { stored }, get, set }
    }
}
