//! The line directives: `#import`, `#define`, `#variant`, `#only`, `#setting`, `#if`, `#channels`, `#export` and
//! `#scattered`. It also replaces `$NAME`.

use std::collections::{BTreeMap, HashSet};

use crate::element::Element;
use crate::source::{Channels, Choice, Files, Origin, Outcome, Source, is_word_character};
use crate::unroll::unroll;

type Defines = BTreeMap<String, String>;

const DEEPEST_IMPORT: usize = 32;

/// Preprocesses the variant of a kernel that `offered` selects. Axes that the kernel does not declare are ignored.
pub fn expand(files: Files, path: &str, offered: &Choice) -> Outcome<Source> {
    Expander::run(files, path, offered).map_err(|stop| stop.message)
}

/// Preprocesses every variant of a kernel.
pub fn expand_all(files: Files, path: &str) -> Outcome<Vec<Source>> {
    let (mut open, mut sources) = (vec![Choice::new()], Vec::new());
    while let Some(choice) = open.pop() {
        match Expander::run(files, path, &choice) {
            Ok(source) => sources.push(source),
            Err(Stop { open_axis: Some((axis, values)), .. }) => {
                let extended = |value| choice.clone().into_iter().chain([(axis.clone(), value)]).collect();
                open.extend(values.into_iter().rev().map(extended));
            }
            Err(stop) => return Err(stop.message),
        }
    }
    Ok(sources)
}

struct Stop {
    message: String,
    /// The axis and its values, if the only fault is that none was chosen.
    open_axis: Option<(String, Vec<String>)>,
}

impl From<String> for Stop {
    fn from(message: String) -> Self {
        Self { message, open_axis: None }
    }
}

/// An open `#if`.
struct Branch {
    taken: bool,
    has_else: bool,
    origin: Origin,
}

struct Expander<'a> {
    files: Files<'a>,
    offered: &'a Choice,
    defines: Defines,
    /// The values of each variant and setting, which are all that an `#if` may name.
    declared: BTreeMap<String, Vec<String>>,
    /// From `#only`: the values of an axis that the kernel has a use for.
    allowed: BTreeMap<String, Vec<String>>,
    imported: HashSet<(String, Defines)>,
    depth: usize,
    source: Source,
}

impl<'a> Expander<'a> {
    fn run(files: Files<'a>, path: &str, offered: &'a Choice) -> Result<Source, Stop> {
        let source = Source { path: path.into(), ..Source::default() };
        let (defines, declared, allowed, imported) = Default::default();
        let mut expander = Self { files, offered, defines, declared, allowed, imported, depth: 0, source };
        let text = expander.text_of(path)?;
        expander.include(path, text, Defines::new())?;
        Ok(unroll(expander.source)?)
    }

    fn text_of(&self, path: &str) -> Outcome<&'a str> {
        let file = self.files.iter().find(|(name, _)| *name == path);
        file.map(|(_, text)| *text).ok_or_else(|| format!("there is no shader shaders/{path}.wgsl"))
    }

    fn include(&mut self, path: &str, text: &str, arguments: Defines) -> Result<(), Stop> {
        if !self.imported.insert((path.into(), arguments.clone())) {
            return Ok(());
        }
        let file = std::sync::Arc::<str>::from(path);
        let mut branches: Vec<Branch> = Vec::new();
        for (number, line) in text.lines().enumerate() {
            let origin = Origin { file: file.clone(), line: number + 1 };
            let at = |cause: String| format!("{origin}: {cause}");
            let line = line.split("//").next().unwrap_or_default().trim_end();
            let active = branches.iter().all(|branch| branch.taken);
            match line.split_whitespace().next() {
                None => {}
                Some("#if") => {
                    let taken = active && self.holds(&line.trim_start()[3..], &arguments).map_err(at)?;
                    branches.push(Branch { taken, has_else: false, origin });
                }
                Some("#else" | "#endif") if line.split_whitespace().count() > 1 => {
                    return Err(at("nothing may follow #else or #endif on its line".into()).into());
                }
                Some("#else") => {
                    let branch = branches.last_mut().filter(|branch| !branch.has_else);
                    let branch = branch.ok_or_else(|| at("#else without #if".into()))?;
                    (branch.taken, branch.has_else) = (!branch.taken, true);
                }
                Some("#endif") => drop(branches.pop().ok_or_else(|| at("#endif without #if".into()))?),
                Some(_) if !active => {}
                Some(word) => {
                    let line = self.replace(line, &arguments).map_err(at)?;
                    if word.starts_with('#') {
                        self.directive(&line, &origin, &arguments)?;
                    } else {
                        self.source.text.extend([&line, "\n"]);
                        self.source.origins.push(origin);
                    }
                }
            }
        }
        branches.last().map_or(Ok(()), |branch| Err(format!("{}: #if without #endif", branch.origin).into()))
    }

    fn directive(&mut self, line: &str, origin: &Origin, given: &Defines) -> Result<(), Stop> {
        let at = |cause: String| format!("{origin}: {cause}");
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["#import", path, ref arguments @ ..] => {
                let pair = |word: &&str| word.split_once('=').map(|(name, value)| (name.into(), value.into()));
                let arguments = arguments.iter().map(pair).collect::<Option<_>>();
                let arguments = arguments.ok_or_else(|| at("an argument of #import is NAME=value".into()))?;
                if self.depth == DEEPEST_IMPORT {
                    return Err(at("imports nest without end".into()).into());
                }
                self.depth += 1;
                self.include(path, self.text_of(path).map_err(at)?, arguments)?;
                self.depth -= 1;
            }
            ["#define", name, ..] if self.declared.contains_key(name) => {
                return Err(at(format!("{name} must be defined before the import that reads it")).into());
            }
            ["#define", name, ref words @ ..] => drop(self.defines.insert(name.into(), words.join(" "))),
            ["#only", axis, ..] if self.declared.contains_key(axis) => {
                return Err(at(format!("#only must come before the import that declares {axis}")).into());
            }
            ["#only", axis, ref values @ ..] if !values.is_empty() => {
                self.allowed.insert(axis.into(), values.iter().map(|&value| value.into()).collect());
            }
            ["#variant", axis, ref all @ ..] if !all.is_empty() => {
                let is_allowed = |value: &&str| self.allowed.get(axis).is_none_or(|it| it.iter().any(|it| it == value));
                let values = Vec::from_iter(all.iter().copied().filter(is_allowed));
                let (path, listed) = (&self.source.path, values.join(", "));
                let value = self.offered.get(axis).ok_or_else(|| Stop {
                    message: at(format!("kernel {path} needs the variant {axis} (one of {listed})")),
                    open_axis: Some((axis.into(), values.iter().map(|&value| value.into()).collect())),
                })?;
                if !values.contains(&value.as_str()) {
                    return Err(at(format!("the variant {axis} is one of {listed}, not {value}")).into());
                }
                self.defines.insert(axis.into(), value.clone());
                self.source.choice.insert(axis.into(), value.clone());
                self.declare(axis, all);
            }
            ["#setting", name, ref values @ ..] if !values.is_empty() => {
                match self.value(name, given) {
                    Ok(value) if values.contains(&value) => {}
                    Ok(value) => return Err(at(format!("{name} is one of {}, not {value}", values.join(", "))).into()),
                    Err(_) => drop(self.defines.insert(name.into(), values[0].into())),
                }
                self.declare(name, values);
            }
            ["#scattered"] => self.source.is_scattered = true,
            ["#export", ref names @ ..] => {
                self.source.exports.extend(names.iter().map(|&name| (origin.file.to_string(), name.into())));
            }
            ["#channels", name, element, count, ref access @ ..] if matches!(access, [] | ["read"]) => {
                let element = Element::named(element).ok_or_else(|| at(format!("channels cannot hold {element}")))?;
                let count = count.trim_end_matches('u').parse().ok().filter(|&count| count > 0);
                let count = count.ok_or_else(|| at("the number of channels must be a positive literal".into()))?;
                self.source.channels.push(Channels { name: name.into(), element, count, writable: access.is_empty() });
            }
            _ => return Err(at(format!("unknown or malformed directive: {}", line.trim())).into()),
        }
        Ok(())
    }

    fn declare(&mut self, name: &str, values: &[&str]) {
        self.declared.insert(name.into(), values.iter().map(|&value| value.into()).collect());
    }

    /// Evaluates `NAME == a|b` or `NAME != a|b`.
    fn holds(&self, condition: &str, arguments: &Defines) -> Outcome<bool> {
        let wanted = condition.contains("==");
        let (name, values) = condition.split_once(if wanted { "==" } else { "!=" }).ok_or("#if needs == or !=")?;
        let (name, values): (_, Vec<_>) = (name.trim(), values.split('|').map(str::trim).collect());
        let declared = self.declared.get(name).ok_or_else(|| format!("{name} is no #variant or #setting"))?;
        if let Some(unknown) = values.iter().find(|&value| !declared.iter().any(|known| known == value)) {
            return Err(format!("{name} is one of {}, never {unknown}", declared.join(", ")));
        }
        Ok(values.contains(&self.value(name, arguments)?) == wanted)
    }

    fn value<'s>(&'s self, name: &str, arguments: &'s Defines) -> Outcome<&'s str> {
        let value = arguments.get(name).or_else(|| self.defines.get(name));
        value.map(String::as_str).ok_or_else(|| format!("{name} is not defined"))
    }

    fn replace(&self, mut rest: &str, arguments: &Defines) -> Outcome<String> {
        let mut replaced = String::new();
        while let Some((before, after)) = rest.split_once('$') {
            let name;
            (name, rest) = match after.strip_prefix('{') {
                Some(braced) => braced.split_once('}').ok_or("${ without }")?,
                None => after.split_at(after.find(|next| !is_word_character(next)).unwrap_or(after.len())),
            };
            replaced.extend([before, self.value(name, arguments)?]);
        }
        Ok(replaced + rest)
    }
}
