//! Joins the bubbles that the ranks have found into those of the whole grid.

use std::collections::HashMap;
use std::sync::Arc;

use lbm_gpu_shaders::buffers::{ANCHORS, NEXT_BUBBLES, RENUMBERING};
use lbm_gpu_shaders::kernels::bubbles::renumber;

use super::table::Table;
use crate::solver::storage::halo::{self, Field};
use crate::solver::storage::{Over, Script};

/// Stands for a rank in a [`Tie`] to the bubble that had a label before.
const EARLIER: u32 = u32::MAX;

/// Two labels of one bubble, each after its rank.
type Tie = [u32; 4];

/// Follows the numbering of each rank's own bubbles.
pub fn across_cuts(script: &mut Script, table: Arc<Table>, numbers: Field, splits: bool) {
    if !splits {
        script.over(Over::Elements(ANCHORS), renumber::ANCHORS);
    }
    let shared = halo::differences(script, numbers);
    script.together(move |storage| {
        let (rank, most) = (storage.ranks.rank() as u32, storage.buffer(ANCHORS).len());
        let mut ties =
            Vec::from_iter(shared(storage)?.into_iter().map(|[peer, theirs, own]| [peer, theirs, rank, own]));
        if !splits {
            let anchors = (0..).zip(storage.read_some_words(ANCHORS, 0..table.labels())?);
            ties.extend(anchors.filter(|(_, new)| *new != 0).map(|(old, new)| [EARLIER, old, rank, new - 1]));
        }
        let found = storage.read_some_words(NEXT_BUBBLES, 0..1)?[0].min(most as u32 - 1);
        let found = storage.ranks.concatenate(vec![found])?;
        let (labels, count) = join(&found, &storage.ranks.concatenate(ties)?, rank);
        table.set_labels(count.min(most));
        // Bubbles beyond the table's end count as atmosphere.
        let labels = Vec::from_iter(labels.into_iter().map(|label| if (label as usize) < most { label } else { 0 }));
        storage.write_words(RENUMBERING, 0, &labels)
    });
    script.over(Over::Segments, renumber::NODES);
}

/// The label in the whole grid for each of a rank's own, and how many there are. Each rank has `found` so many bubbles.
fn join(found: &[u32], ties: &[Tie], rank: u32) -> (Vec<u32>, usize) {
    let before = Vec::from_iter(found.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))));
    let node = |rank: u32, label: u32| if label == 0 { 0 } else { (before[rank as usize] + label) as usize };
    let mut parents = Vec::from_iter(0..=found.iter().sum::<u32>() as usize);
    let mut first_pieces = HashMap::new();
    for &[first_rank, first_label, second_rank, second_label] in ties {
        let second = node(second_rank, second_label);
        let first = match first_rank {
            EARLIER => *first_pieces.entry(first_label).or_insert(second),
            _ => node(first_rank, first_label),
        };
        let [first, second] = [first, second].map(|mut node| {
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            node
        });
        parents[first.max(second)] = first.min(second);
    }
    // A parent is the smaller node, so it has its label first.
    let (mut labels, mut count) = (Vec::new(), 0);
    for (node, &parent) in parents.iter().enumerate() {
        labels.push(if parent == node { count } else { labels[parent] });
        count += u32::from(parent == node);
    }
    ((0..=found[rank as usize]).map(|label| labels[node(rank, label)]).collect(), count as usize)
}
