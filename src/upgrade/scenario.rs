//! Scenario files of version 1. They had a switch for each difference between a model's two schemes, and the shape `stl`.

use crate::scenario::tree::{Item, Node, same_word};
use crate::scenario::{Curvature, Model, Numerics, VERSION};

/// By section. Each was true with `improved` numerics, and false with `paper`.
#[rustfmt::skip]
const SWITCHES: [(&str, &[&str]); 4] = [
    ("free_surface", &[
        "subcell_pressure", "consistent_flux", "consistent_curvature", "conserve_mass", "bubbles_split", "balanced_bubbles",
        "two_rates",
    ]),
    ("phase_field", &[
        "compact_phase_lattice", "consistent_viscous_force", "bounded_properties", "geometric_tension", "balanced_pressure",
    ]),
    ("turbulence", &["spares_shear"]),
    ("walls", &["subcell"]),
];
/// Those that chose what a state consists of. The scheme follows them.
const DECISIVE: [&str; 3] = ["subcell_pressure", "consistent_flux", "compact_phase_lattice"];

/// Brings a file to today's version. `model` and `numerics` are those of the command line. It returns a warning if the file
/// asks for a mixture of the schemes. Whatever is wrong in a file stays, for the reader to refuse.
pub fn upgrade(root: &mut Node, model: Option<Model>, numerics: Option<Numerics>) -> Option<String> {
    let is_first = |version: &Node| matches!(version.item, Item::Null) || parsed(Some(version)) == Some(1.0);
    if !root.member("version").is_none_or(is_first) {
        return None;
    }
    root.set("version", Item::Number(VERSION.to_string()));
    rename_meshes(root);

    let model = model.or(parsed(root.member("model"))).unwrap_or_default();
    let unused = if model == Model::FreeSurface { "phase_field" } else { "free_surface" };
    let mut asked = Vec::new();
    for (section, keys) in SWITCHES {
        for key in keys {
            let value = take_switch(root, section, key).filter(|_| section != unused);
            asked.extend(value.map(|value| (section, *key, value)));
        }
    }
    let decided = asked.iter().filter(|(_, key, _)| DECISIVE.contains(key)).map(|it| it.2).reduce(|a, b| a && b);
    let written = root.member("numerics").filter(|node| !matches!(node.item, Item::Null));
    let written = written.map_or(Some(Numerics::default()), |node| parsed(Some(node)))?;
    let by_switches = decided.map(|is_improved| if is_improved { Numerics::Improved } else { Numerics::Paper });
    let scheme = numerics.or(by_switches).unwrap_or(written);
    let is_improved = scheme == Numerics::Improved;

    let others = asked.iter().filter(|it| it.2 != is_improved);
    let mut mixed = Vec::from_iter(others.map(|(section, key, value)| format!("{section}.{key} = {value}")));
    if numerics.is_none() && scheme != written {
        root.set("numerics", Item::Text(scheme.name().into()));
        mixed.insert(0, format!("numerics = {written}"));
    }
    let curvature: Option<Curvature> = parsed(root.member("free_surface").and_then(|it| it.member("curvature")));
    if let Some(curvature) = curvature.filter(|it| model == Model::FreeSurface && it.numerics() != scheme) {
        root.member_mut("free_surface")?.set("curvature", Item::Null);
        mixed.push(format!("free_surface.curvature = {curvature}"));
    }
    (!mixed.is_empty()).then(|| {
        format!(
            "the scenario asks for a mixture of two schemes, which is gone: the whole `{scheme}` scheme runs, in spite of {}\n  \
             try: choose the scheme with `numerics` alone",
            mixed.join(", ")
        )
    })
}

fn parsed<T: std::str::FromStr>(node: Option<&Node>) -> Option<T> {
    match &node?.item {
        Item::Text(text) | Item::Number(text) => text.trim().to_lowercase().parse().ok(),
        Item::Bool(flag) => flag.to_string().parse().ok(),
        _ => None,
    }
}

fn take_switch(root: &mut Node, section: &str, key: &str) -> Option<bool> {
    let Item::Object(members) = &mut root.member_mut(section)?.item else { return None };
    let index = members.iter().position(|(written, _)| same_word(written, key))?;
    let value = parsed(Some(&members[index].1));
    if value.is_some() || matches!(members[index].1.item, Item::Null) {
        members.remove(index);
    }
    value
}

fn rename_meshes(node: &mut Node) {
    let shape = node.member_mut("shape").and_then(|shape| shape.member_mut("type"));
    if let Some(kind) = shape.filter(|kind| parsed::<String>(Some(kind)).is_some_and(|word| word == "stl")) {
        kind.item = Item::Text("mesh".into());
    }
    match &mut node.item {
        Item::Object(members) => members.iter_mut().for_each(|(_, member)| rename_meshes(member)),
        Item::List(entries) => entries.iter_mut().for_each(rename_meshes),
        _ => {}
    }
}
