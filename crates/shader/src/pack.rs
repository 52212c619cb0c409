//! Several arrays that a kernel only reads, as parts of one. Some adapters allow a kernel just ten buffers.

use crate::source::{Source, is_word_character};

impl Source {
    /// The type of the elements, as written, of a plain array that can be part of a pack.
    pub fn packable_element(&self, name: &str) -> Option<&str> {
        let (_, rest) = self.text.split_once(&format!("> {name}: array<"))?;
        let element = rest.split('>').next().filter(|element| !element.starts_with("atomic"))?;
        (!self.text.contains(&format!("arrayLength(&{name})"))).then_some(element)
    }

    /// Declares the array `pack`, and turns each access to a member into one to the pack. The members come with the
    /// index of their first element there, and their elements are as large as the pack's.
    pub fn packed(&self, pack: &str, element: &str, members: &[(&str, usize)]) -> Self {
        let mut text = self.text.clone();
        for (name, first) in members {
            let own = self.packable_element(name).filter(|_| element == "u32");
            let cast = own.map(|own| format!("bitcast<{own}>")).unwrap_or_default();
            let opening = format!("{name}[");
            let is_whole_name =
                |&start: &usize| !text[..start].ends_with(|next| is_word_character(next) || next == '.');
            let starts: Vec<usize> =
                text.match_indices(&opening).map(|(start, _)| start).filter(is_whole_name).collect();
            for start in starts.into_iter().rev() {
                let index = start + opening.len();
                let Some(end) = closing_bracket(&text[index..]) else { continue };
                text.replace_range(index + end..=index + end, ")])");
                text.replace_range(start..index, &format!("{cast}({pack}[{first}u + u32("));
            }
        }
        Self { text: text + &format!("\nvar<storage, read_write> {pack}: array<{element}>;\n"), ..self.clone() }
    }
}

fn closing_bracket(text: &str) -> Option<usize> {
    let mut depth = 1;
    text.find(|next| {
        depth += i32::from(next == '[') - i32::from(next == ']');
        depth == 0
    })
}
