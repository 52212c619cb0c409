//! `@unroll for (var i = 1u; i < 3u; i++) { body }` becomes `{ let i = 1u; body } { let i = 2u; body }`.
//!
//! Our compiler folds those. With `const`, naga would copy each table that they index, and its time grows with the
//! square of a function's length.

use std::ops::Range;

use crate::source::{Outcome, Source, is_word_character};

const MOST_COPIES: i64 = 1024;

pub(crate) fn unroll(mut source: Source) -> Outcome<Source> {
    let line_ends = source.text.match_indices('\n').map(|(offset, _)| offset).collect();
    let mut unroller = Unroller { source: &source, line_ends, text: String::new(), lines: Vec::new() };
    unroller.expand(0..source.text.len())?;
    let Unroller { text, lines, .. } = unroller;
    source.origins = lines.into_iter().map(|line| source.origins[line].clone()).collect();
    source.text = text;
    Ok(source)
}

struct Unroller<'a> {
    source: &'a Source,
    line_ends: Vec<usize>,
    text: String,
    /// For each line of `text`, the line of the source that it came from.
    lines: Vec<usize>,
}

impl Unroller<'_> {
    fn expand(&mut self, mut range: Range<usize>) -> Outcome<()> {
        let text = self.source.text.as_str();
        while let Some(start) = text[range.clone()].find("@unroll").map(|found| range.start + found) {
            self.copy(range.start..start);
            let fail = |cause: &str| format!("{}: {cause}", self.source.locate(text, start));
            let body = braces(text, start..range.end).ok_or_else(|| fail("@unroll needs a loop body in braces"))?;
            let declarations = declarations(&text[start..body.start - 1])
                .ok_or_else(|| fail("@unroll needs `for (var i = A; i < B; i++)` with literal bounds"))?;
            for declaration in declarations {
                self.write_line(&format!("{{ {declaration}"), start);
                self.expand(body.clone())?;
                self.write_line("}", body.end);
            }
            range.start = body.end + 1;
        }
        self.copy(range);
        Ok(())
    }

    fn copy(&mut self, range: Range<usize>) {
        let mut offset = range.start;
        for piece in self.source.text[range].split_inclusive('\n') {
            if !piece.trim().is_empty() {
                self.write_line(piece.trim_end(), offset);
            }
            offset += piece.len();
        }
    }

    fn write_line(&mut self, line: &str, offset: usize) {
        self.text.extend([line, "\n"]);
        self.lines.push(self.line_ends.partition_point(|&end| end < offset));
    }
}

/// The inside of the first pair of braces in the range.
fn braces(text: &str, range: Range<usize>) -> Option<Range<usize>> {
    let start = range.start + text[range.clone()].find('{')? + 1;
    let mut depth = 1;
    let length = text[start..range.end].bytes().position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    })?;
    Some(start..start + length)
}

/// The declaration of the loop's variable in each copy.
fn declarations(header: &str) -> Option<Vec<String>> {
    let header: String = header.split_whitespace().collect();
    let clauses: Vec<_> = header.strip_prefix("@unrollfor(var")?.strip_suffix(')')?.split(';').collect();
    let [start, condition, step] = clauses[..] else { return None };
    let (declared, first) = start.split_once('=')?;
    let name = declared.split(|next| !is_word_character(next)).next()?;
    let literal = |text: &str| text.trim_end_matches(['u', 'i']).parse::<i64>().ok();
    let bound = condition.strip_prefix(name)?.strip_prefix('<')?;
    let end = bound.strip_prefix('=').map_or_else(|| literal(bound), |last| literal(last)?.checked_add(1))?;
    let step = match step.strip_prefix(name)? {
        "++" => 1,
        other => usize::try_from(literal(other.strip_prefix("+=")?)?).ok().filter(|&step| step > 0)?,
    };
    let suffix = if first.ends_with('u') { "u" } else { "" };
    let first = literal(first)?;
    let declare = |value| format!("let {declared} = {value}{suffix};");
    (end.checked_sub(first)? <= MOST_COPIES).then(|| (first..end).step_by(step).map(declare).collect())
}
