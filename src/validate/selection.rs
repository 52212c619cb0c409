//! The runs that there are, and how a command line names them.

use super::{Entry, Tier, cases};
use crate::scenario::Numerics;
use crate::{Error, Result};

impl Entry {
    /// The run with exactly this address, at any resolution.
    pub fn parse(address: &str) -> Option<Self> {
        let [case, model, numerics, resolution] = address.split('/').collect::<Vec<_>>()[..] else { return None };
        Some(Self {
            case: cases::all().find(|known| known.name() == case)?,
            model: model.parse().ok()?,
            numerics: numerics.parse().ok()?,
            resolution: resolution.parse().ok().filter(|&resolution| resolution > 0)?,
            tier: Tier::Full,
        })
    }

    /// Every run of every tier, in the order of the tables.
    pub fn all() -> Vec<Self> {
        let mut entries = Vec::new();
        for case in cases::all() {
            for (model, numerics, tiers) in case.runs() {
                for (tier, resolutions) in [Tier::Quick, Tier::Standard, Tier::Full].into_iter().zip(tiers) {
                    entries.extend(resolutions.iter().map(|&resolution| Self {
                        case,
                        model,
                        numerics,
                        resolution,
                        tier,
                    }));
                }
            }
        }
        entries
    }

    /// The place in the tables.
    pub(super) fn order(&self) -> impl Ord + use<> {
        let case = cases::all().position(|case| case.name() == self.case.name());
        (case, self.model.name(), self.numerics == Numerics::Improved, self.resolution)
    }
}

/// The runs that the selectors name, all if there are none: those to make, and those that lie beyond the tier.
pub fn select(selectors: &[String], tier: Tier) -> Result<(Vec<Entry>, Vec<Entry>)> {
    let everything = ["*".to_owned()];
    let (mut chosen, mut beyond) = (Vec::new(), Vec::new());
    for selector in if selectors.is_empty() { &everything } else { selectors } {
        let matches = matching(selector)?;
        // A selector that has no run in the tier takes the lowest tier in which it has one.
        let reach = matches.iter().map(|entry| entry.tier).min().unwrap_or(tier).max(tier);
        for entry in matches {
            if entry.tier <= reach {
                chosen.extend(entry.baseline().into_iter().chain([entry]));
            } else {
                beyond.push(entry);
            }
        }
    }
    for list in [&mut chosen, &mut beyond] {
        list.sort_by_cached_key(|entry| (entry.order(), entry.tier));
        list.dedup();
    }
    beyond.retain(|entry| !chosen.contains(entry));
    Ok((chosen, beyond))
}

fn matching(selector: &str) -> Result<Vec<Entry>> {
    let wrong = |cause: String| {
        Error::Input(format!(
            "no run matches `{selector}`: {cause}\n  \
             runs are named case/model/numerics/resolution; `lbm-gpu validate --list` shows them"
        ))
    };
    let lower_case = selector.to_lowercase();
    let parts: Vec<&str> = lower_case.trim_end_matches('/').split('/').collect();
    if parts.len() > 4 {
        return Err(wrong("it has more than four parts".into()));
    }
    let mut entries = Entry::all();
    for (place, part) in parts.iter().enumerate().take(3) {
        let mut words: Vec<String> = entries.iter().map(|entry| entry.words()[place].clone()).collect();
        let is_whole_word = words.iter().any(|word| word == part);
        entries.retain(|entry| {
            let word = &entry.words()[place];
            if is_whole_word { word == part } else { word.starts_with(part.trim_end_matches('*')) }
        });
        if entries.is_empty() {
            words.dedup();
            return Err(wrong(format!("`{part}` starts none of {}", words.join(", "))));
        }
    }
    let Some(part) = parts.get(3).filter(|part| **part != "*") else { return Ok(entries) };
    let resolution = part.parse().ok().filter(|&resolution: &u32| resolution > 0);
    let resolution = resolution.ok_or_else(|| wrong(format!("`{part}` is not a whole number above 0")))?;
    if entries.iter().any(|entry| entry.resolution == resolution) {
        entries.retain(|entry| entry.resolution == resolution);
    }
    let mut entries: Vec<Entry> =
        entries.into_iter().map(|entry| Entry { resolution, tier: Tier::Quick, ..entry }).collect();
    entries.dedup();
    Ok(entries)
}
