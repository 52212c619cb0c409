//! JSON as it was written: with its places, its repeated keys and the spelling of its numbers.

use jsonc_parser::common::Ranged;
use jsonc_parser::errors::{ParseError, ParseErrorKind};
use jsonc_parser::{ParseOptions, ast, parse_to_ast};

use super::source::Origin;

/// The deepest nesting of lists and objects.
pub const MAX_NESTING: usize = 32;

#[derive(Clone, Debug)]
pub struct Node {
    pub item: Item,
    /// For the member of an object, the place of its key.
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Item {
    Null,
    Bool(bool),
    Number(String),
    Text(String),
    List(Vec<Node>),
    Object(Vec<(String, Node)>),
}

/// Why a text is not JSON, and at which byte.
pub struct SyntaxError {
    pub offset: usize,
    pub cause: String,
}

/// Keys and words are the same in any letter case.
pub fn same_word(written: &str, word: &str) -> bool {
    written.trim().eq_ignore_ascii_case(word.trim())
}

impl Node {
    /// Parses JSON with comments and trailing commas. `origin` turns a byte offset into a place.
    pub fn parse(text: &str, origin: &dyn Fn(usize) -> Origin) -> Result<Self, SyntaxError> {
        let options = ParseOptions {
            allow_loose_object_property_names: false,
            allow_missing_commas: false,
            allow_hexadecimal_numbers: false,
            allow_extended_string_escapes: false,
            ..Default::default()
        };
        let parsed = parse_to_ast(text, &Default::default(), &options).map_err(|error| explain(text, &error))?;
        let value = parsed.value.ok_or(SyntaxError { offset: 0, cause: "the file is empty".into() })?;
        Self::convert(value, origin, 0)
    }

    fn convert(value: ast::Value, origin: &dyn Fn(usize) -> Origin, depth: usize) -> Result<Self, SyntaxError> {
        let offset = value.start();
        if depth > MAX_NESTING {
            return Err(SyntaxError { offset, cause: too_deep() });
        }
        let child = |value| Self::convert(value, origin, depth + 1);
        let item = match value {
            ast::Value::NullKeyword(_) => Item::Null,
            ast::Value::BooleanLit(literal) => Item::Bool(literal.value),
            ast::Value::NumberLit(literal) => Item::Number(literal.value.into()),
            ast::Value::StringLit(literal) => Item::Text(literal.value.into()),
            ast::Value::Array(list) => Item::List(list.elements.into_iter().map(child).collect::<Result<_, _>>()?),
            ast::Value::Object(object) => {
                let members = object.properties.into_iter().map(|member| {
                    let node = Self { origin: origin(member.range.start), ..child(member.value)? };
                    Ok((member.name.into_string(), node))
                });
                Item::Object(members.collect::<Result<_, _>>()?)
            }
        };
        Ok(Self { item, origin: origin(offset) })
    }

    pub fn member(&self, key: &str) -> Option<&Self> {
        let Item::Object(members) = &self.item else { return None };
        members.iter().find(|(written, _)| same_word(written, key)).map(|(_, node)| node)
    }

    pub fn member_mut(&mut self, key: &str) -> Option<&mut Self> {
        let Item::Object(members) = &mut self.item else { return None };
        members.iter_mut().find(|(written, _)| same_word(written, key)).map(|(_, node)| node)
    }

    /// Gives a member of an object this value.
    pub fn set(&mut self, key: &str, item: Item) {
        if let Some(member) = self.member_mut(key) {
            member.item = item;
        } else if let Item::Object(members) = &mut self.item {
            members.push((key.into(), Self { item, origin: self.origin.clone() }));
        }
    }
}

pub fn too_deep() -> String {
    format!("lists and objects are nested deeper than the limit of {MAX_NESTING}")
}

fn explain(text: &str, error: &ParseError) -> SyntaxError {
    let offset = text.floor_char_boundary(error.range().start);
    let (before, after) = text.split_at(offset);
    let is_digit = |character: char| character.is_ascii_digit();
    let whole_part = before.trim_end_matches(is_digit).strip_suffix(',');
    let cause = if matches!(error.kind(), ParseErrorKind::NestingDepthExceeded) {
        too_deep()
    } else if after.starts_with(is_digit) && whole_part.is_some_and(|rest| rest.ends_with(is_digit)) {
        "this looks like a decimal comma; write a decimal point".into()
    } else if after.starts_with(['“', '”', '„', '‘', '’']) {
        "this is a typographic quote; write a straight one (\")".into()
    } else if after.starts_with(char::is_alphabetic) {
        "not valid JSON: keys, words and values with units need double quotes, as in \"2 mm\"".into()
    } else {
        format!("not valid JSON: {}", error.kind().to_string().to_lowercase())
    };
    SyntaxError { offset, cause }
}
