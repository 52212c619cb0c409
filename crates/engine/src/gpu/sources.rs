//! The text of each kernel, as a driver gets it.

use std::collections::HashMap;
use std::sync::Arc;

use lbm_gpu_compiler::{Flattening, Parsed, flatten};
use lbm_gpu_shader::{self as shader, Choice, Files, Interface, KernelName, Outcome, Source};

use crate::context::Context;
use crate::error::{Error, Result};

/// Each new problem has scalars of its own, so the flat kernels start over at this number.
const MOST_FLAT: usize = 256;

pub(super) type Text = Arc<(Source, Interface)>;

pub(super) struct Sources {
    shaders: Files<'static>,
    as_written: bool,
    sums_in_subgroups: bool,
    variants: Vec<(Text, Parsed)>,
    /// By the variant's position and the bits of its scalars.
    flat: HashMap<(usize, Vec<Option<u64>>), Text>,
}

impl Sources {
    pub fn new(shaders: Files<'static>, as_written: bool, sums_in_subgroups: bool) -> Self {
        Self { shaders, as_written, sums_in_subgroups, variants: Vec::new(), flat: HashMap::new() }
    }

    /// It has only the buffers that the context's scalars let it use.
    pub fn text(&mut self, name: KernelName, context: &Context) -> Result<Text> {
        let position = self.variant(name.path, &context.choice_for(name)).map_err(Error::Other)?;
        let (written, parsed) = &self.variants[position];
        if self.as_written {
            return Ok(written.clone());
        }
        let values = context.scalars(name, &written.1)?;
        let key = (position, values.iter().map(|value| value.map(f64::to_bits)).collect());
        if let Some(known) = self.flat.get(&key) {
            return Ok(known.clone());
        }
        let known = Flattening { values: Some(&values), sums_in_subgroups: self.sums_in_subgroups };
        let flat = flatten(&written.0, parsed, &written.1, known).map_err(Error::Other)?;
        if self.flat.len() == MOST_FLAT {
            self.flat.clear();
        }
        Ok(self.flat.entry(key).or_insert(Arc::new(flat)).clone())
    }

    fn variant(&mut self, path: &str, choice: &Choice) -> Outcome<usize> {
        let fits = |source: &Source| source.choice.iter().all(|(axis, value)| choice.get(axis) == Some(value));
        if let Some(known) = self.variants.iter().position(|(text, _)| text.0.path == path && fits(&text.0)) {
            return Ok(known);
        }
        let source = shader::expand(self.shaders, path, choice)?;
        let parsed = source.parse(&source.abstract_form())?;
        let interface = Interface::of(&source, &parsed)?;
        self.variants.push((Arc::new((source, interface)), parsed));
        Ok(self.variants.len() - 1)
    }
}
