//! `--set key.path=JSON`.

use super::source::{Origin, Source};
use super::tree::{Item, MAX_NESTING, Node, same_word, too_deep};
use crate::Result;

/// Pairs of keys that say the same thing in two ways: setting one removes the other.
const RIVALS: [[&str; 2]; 2] = [["cell_size", "resolution"], ["dynamic_viscosity", "kinematic_viscosity"]];

/// Applies one assignment. Whether its keys exist is checked later, with those of the file.
pub fn assign(root: &mut Node, assignment: &str, source: &Source) -> Result<()> {
    let origin = Origin::Flag(format!("--set {assignment}").into());
    let error = |cause: String| source.error_at(&origin, "", cause);
    let (path, text) = assignment
        .split_once('=')
        .filter(|(path, text)| !path.trim().is_empty() && !text.trim().is_empty())
        .ok_or_else(|| error("expected key.path=VALUE, such as grid.cell_size=0.002".into()))?;
    let value = match Node::parse(text, &|_| origin.clone()) {
        Ok(value) => value,
        Err(syntax) if text.trim_start().starts_with(['[', '{', '"']) => return Err(error(syntax.cause)),
        // The shell has eaten the quotes of a word.
        Err(_) => Node { item: Item::Text(text.into()), origin: origin.clone() },
    };
    let path = path.replace('[', ".").replace(']', "");
    if path.split('.').count() > MAX_NESTING {
        return Err(error(too_deep()));
    }
    let mut node = root;
    for key in path.split('.') {
        node = child(node, key.trim(), &origin).map_err(error)?;
    }
    *node = value;
    Ok(())
}

/// The member or entry `key` of a node, which is made if it is missing.
fn child<'a>(node: &'a mut Node, key: &str, origin: &Origin) -> std::result::Result<&'a mut Node, String> {
    let empty = Node { item: Item::Null, origin: origin.clone() };
    if matches!(node.item, Item::Null) {
        node.item = if key.parse::<usize>().is_ok() { Item::List(Vec::new()) } else { Item::Object(Vec::new()) };
    }
    match &mut node.item {
        Item::Object(members) => {
            for [one, other] in RIVALS.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
                members.retain(|(written, _)| !(same_word(key, one) && same_word(written, other)));
            }
            let index = members.iter().position(|(written, _)| same_word(written, key)).unwrap_or(members.len());
            if index == members.len() {
                members.push((key.into(), empty));
            }
            Ok(&mut members[index].1)
        }
        Item::List(entries) => {
            let count = entries.len();
            let index = key.parse().ok().filter(|&index: &usize| index <= count).ok_or_else(|| {
                format!(
                    "`{key}` is no index of this list: it has {count} entries, counted from 0, and {count} adds one"
                )
            })?;
            if index == count {
                entries.push(empty);
            }
            Ok(&mut entries[index])
        }
        _ => Err(format!("what comes before `{key}` is a single value, not an object or a list; set it as a whole")),
    }
}
