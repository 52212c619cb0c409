//! One variant of a kernel, and where its lines come from.

use std::collections::BTreeMap;

use crate::element::Element;

/// A value for each variant axis.
pub type Choice = BTreeMap<String, String>;

/// Shader files as (path without extension, text).
pub type Files<'a> = &'a [(&'a str, &'a str)];

/// A failure whose text names the file and the line.
pub type Outcome<T> = Result<T, String>;

/// Whether the text of a shader file defines a kernel.
pub fn is_kernel(text: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with("fn main("))
}

/// Where a line of preprocessed text was written.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub file: std::sync::Arc<str>,
    pub line: usize,
}

impl std::fmt::Display for Origin {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "shaders/{}.wgsl:{}", self.file, self.line)
    }
}

/// A `#channels` declaration.
#[derive(Clone, Debug)]
pub(crate) struct Channels {
    pub name: String,
    pub element: Element,
    pub count: usize,
    pub writable: bool,
}

/// One variant of a kernel with all directives carried out. It still lacks bindings and an entry point.
#[derive(Clone, Debug, Default)]
pub struct Source {
    pub path: String,
    /// The value of each axis that this variant declares.
    pub choice: Choice,
    pub text: String,
    /// The file and the name of each constant that an `#export` hands to the host.
    pub exports: Vec<(String, String)>,
    /// From `#scattered`: consecutive invocations work on cells that lie apart.
    pub is_scattered: bool,
    pub(crate) origins: Vec<Origin>,
    pub(crate) channels: Vec<Channels>,
}

impl Source {
    /// The file and line behind a byte of `text`, which has the lines of this source and then the engine's own.
    pub fn locate(&self, text: &str, offset: usize) -> String {
        let line = text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        self.origins.get(line).map_or_else(|| format!("shaders/{}.wgsl", self.path), Origin::to_string)
    }

    /// The path and the variant, as in `free_surface/collide [DIMENSIONS=3 PRECISION=f32]`.
    pub fn title(&self) -> String {
        let values: Vec<_> = self.choice.iter().map(|(axis, value)| format!("{axis}={value}")).collect();
        if values.is_empty() { self.path.clone() } else { format!("{} [{}]", self.path, values.join(" ")) }
    }

    /// Parses and validates a linked form of this source.
    pub fn parse(&self, text: &str) -> Outcome<(naga::Module, naga::valid::ModuleInfo)> {
        let report = |span: Option<naga::Span>, cause: String| {
            let offset = span.and_then(|span| span.to_range()).map_or(text.len(), |range| range.start);
            let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
            let line = text[start..].lines().next().unwrap_or_default().trim();
            format!("{}: {cause}\n  {line}\n  in {}", self.locate(text, offset), self.title())
        };
        let module = naga::front::wgsl::parse_str(text).map_err(|error| {
            let labels: String = error.labels().map(|(_, label)| format!("; {label}")).collect();
            report(error.labels().next().map(|(span, _)| span), format!("{}{labels}", error.message()))
        })?;
        let mut validator =
            naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::all());
        let info = validator.validate(&module).map_err(|error| {
            let causes =
                std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |cause| cause.source());
            let causes: Vec<_> = causes.map(ToString::to_string).collect();
            report(error.spans().last().map(|(span, _)| *span), causes.join(": "))
        })?;
        Ok((module, info))
    }
}

pub(crate) fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}
