//! Empties the branches that a false scalar rules out, so that a kernel need not bind what only they use.

use crate::source::Source;
use crate::unroll::braces;

impl Source {
    /// Without the bodies of `if NAME {` and `if NAME && ... {` for these names. Lines keep their numbers.
    pub fn pruned(&self, false_scalars: &[&str]) -> Self {
        let mut text = self.text.clone().into_bytes();
        for name in false_scalars {
            for (start, opening) in self.text.match_indices(&format!("if {name} ")) {
                let Some(body) = braces(&self.text, start..self.text.len()) else { continue };
                let rest = self.text[start + opening.len()..body.start - 1].trim();
                if rest.is_empty() || (rest.starts_with("&&") && !rest.contains("||")) {
                    text[body].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
                }
            }
        }
        Self { text: String::from_utf8_lossy(&text).into_owned(), ..self.clone() }
    }
}
