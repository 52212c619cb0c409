//! The least change of the bodies' velocities that closes no gap, by the dual method of Goldfarb and Idnani (1983).
//!
//! It takes in the worst contact, and keeps those before it at their speed or lets them go. So it ends after a few steps
//! for each degree of freedom, however many points touch and whatever the ratios of the masses are.

use super::Change;
use super::spatial::*;

/// In cells per step.
pub const SETTLED: f64 = 1e-9;
/// A contact is left alone if a body would have to gain this many times the speed that it lacks, and more than a trifle.
/// That happens where a prescribed motion jams a body, as friction would in so sharp a wedge.
const MOST_LEVERAGE: f64 = 4.0;
const TRIFLE: f64 = 1e-3;
/// A body is caught where the impulse of such a contact would press it on another with at least this share.
const PRESSING_SHARE: f64 = 0.5;
/// A share that is smaller than this is round-off.
const ROUND_OFF: f64 = 1e-10;

pub struct Contact {
    /// For each body that it acts on: the index, and the force and the torque of a unit impulse.
    pub sides: Vec<(usize, Six)>,
    /// The least speed at which the surfaces must part. It is negative while there is room.
    pub least_speed: f64,
}

impl Contact {
    /// Of speed.
    pub fn lack(&self, changes: &[Change]) -> f64 {
        self.least_speed - self.sides.iter().map(|&(index, push)| dot(push, changes[index].twist)).sum::<f64>()
    }

    pub fn push(&self, impulse: f64, changes: &mut [Change]) {
        for &(index, push) in &self.sides {
            changes[index].twist = plus(changes[index].twist, impulse, times(&changes[index].mobility, push));
        }
    }

    /// The speed that it gains by a unit impulse of the other.
    pub fn mobility(&self, other: &Self, changes: &[Change]) -> f64 {
        let pairs = self.sides.iter().flat_map(|own| other.sides.iter().map(move |theirs| (own, theirs)));
        let shared = pairs.filter(|(own, theirs)| own.0 == theirs.0);
        shared.map(|(own, theirs)| dot(own.1, times(&changes[own.0].mobility, theirs.1))).sum()
    }
}

/// A contact that carries load, with its row of the Cholesky factor of the mobilities among all such.
struct Bearing {
    contact: usize,
    impulse: f64,
    row: Vec<f64>,
}

struct Solver<'a> {
    contacts: &'a [Contact],
    radii: &'a [f64],
    changes: &'a mut [Change],
    bearings: Vec<Bearing>,
    /// The bodies that are caught between contacts.
    caught: Vec<usize>,
}

impl Solver<'_> {
    /// The contact's row of the factor, but for its last entry, and how much a unit impulse of it relieves each bearing.
    fn relief(&self, contact: &Contact) -> [Vec<f64>; 2] {
        let mut row = Vec::new();
        for bearing in &self.bearings {
            let known: f64 = row.iter().zip(&bearing.row).map(|(own, theirs)| own * theirs).sum();
            row.push(
                (contact.mobility(&self.contacts[bearing.contact], self.changes) - known) / bearing.row[row.len()],
            );
        }
        let mut relief = row.clone();
        for (place, bearing) in self.bearings.iter().enumerate().rev() {
            relief[place] /= bearing.row[place];
            (0..place).for_each(|earlier| relief[earlier] -= bearing.row[earlier] * relief[place]);
        }
        [row, relief]
    }

    /// Takes a bearing out, and makes the factor triangular again by Givens rotations.
    fn release(&mut self, place: usize) {
        self.bearings.remove(place);
        for column in place..self.bearings.len() {
            let [along, beyond] = [0, 1].map(|next| self.bearings[column].row[column + next]);
            let [cosine, sine] = [along, beyond].map(|part| part / (along * along + beyond * beyond).sqrt());
            for Bearing { row, .. } in &mut self.bearings[column..] {
                let (first, second) = (row[column], row[column + 1]);
                (row[column], row[column + 1]) = (cosine * first + sine * second, cosine * second - sine * first);
            }
            self.bearings[column].row.pop();
        }
    }

    /// Returns whether the contact could get its speed.
    fn take_in(&mut self, index: usize) -> bool {
        let (contact, mut impulse) = (&self.contacts[index], 0.0);
        loop {
            let [mut row, relief] = self.relief(contact);
            let mut pushes = vec![[0.0; 6]; self.changes.len()];
            let relieved = self.bearings.iter().zip(&relief).map(|(it, share)| (&self.contacts[it.contact], -share));
            for (contact, share) in relieved.chain([(contact, 1.0)]) {
                contact.sides.iter().for_each(|&(body, push)| pushes[body] = plus(pushes[body], share, push));
            }
            let gains = Vec::from_iter(self.changes.iter().zip(&pushes).map(|(it, &push)| times(&it.mobility, push)));
            let mobility: f64 = pushes.iter().zip(&gains).map(|(&push, &gain)| dot(push, gain)).sum();

            // The impulse that is enough, and that at which a bearing would have to pull.
            let (lack, is_free) =
                (contact.lack(self.changes), mobility > ROUND_OFF * contact.mobility(contact, self.changes));
            let enough = if is_free { lack / mobility } else { f64::INFINITY };
            let loaded = self.bearings.iter().zip(&relief).enumerate().filter(|(_, (_, share))| **share > ROUND_OFF);
            let limits = loaded.map(|(place, (bearing, share))| (place, bearing.impulse.max(0.0) / share));
            let unloaded = limits.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, limit)| limit < enough);
            let added = unloaded.map_or(enough, |(_, limit)| limit);
            let is_modest = |body: usize| {
                let speed = |added| speed_within(plus(self.changes[body].twist, added, gains[body]), self.radii[body]);
                speed(added) - speed(0.0) <= MOST_LEVERAGE * lack + TRIFLE
            };
            if !added.is_finite() || !(0..gains.len()).all(is_modest) {
                if relief.iter().any(|share| *share < -PRESSING_SHARE) {
                    self.caught.extend(contact.sides.iter().map(|&(body, _)| body));
                }
                return false;
            }

            impulse += added;
            self.bearings.iter_mut().zip(relief).for_each(|(bearing, share)| bearing.impulse -= added * share);
            self.changes.iter_mut().zip(gains).for_each(|(it, gain)| it.twist = plus(it.twist, added, gain));
            let Some((place, _)) = unloaded else {
                row.push(mobility.sqrt());
                self.bearings.push(Bearing { contact: index, impulse, row });
                return true;
            };
            self.release(place);
        }
    }
}

pub struct Outcome {
    /// Each contact that carries load, with its impulse.
    pub loaded: Vec<(usize, f64)>,
    /// The bodies that are caught between contacts.
    pub jammed: Vec<usize>,
}

/// Adds the contacts' impulses to the changes. `radii` are the bodies'.
pub fn apply(contacts: &[Contact], radii: &[f64], changes: &mut [Change]) -> Outcome {
    // Round-off could make it go round in circles.
    let most_steps = 20 * 6 * changes.len();
    let mut solver = Solver { contacts, radii, changes, bearings: Vec::new(), caught: Vec::new() };
    let mut is_jammed = vec![false; contacts.len()];
    let mut steps = 0;
    while steps < most_steps {
        let open = contacts.iter().enumerate().filter(|(index, _)| !is_jammed[*index]);
        let lacks = open.map(|(index, contact)| (index, contact.lack(solver.changes)));
        let Some((worst, _)) = lacks.filter(|&(_, lack)| lack > SETTLED).max_by(|a, b| a.1.total_cmp(&b.1)) else {
            break;
        };
        is_jammed[worst] = !solver.take_in(worst);
        steps += usize::from(!is_jammed[worst]);
    }
    Outcome { loaded: solver.bearings.iter().map(|it| (it.contact, it.impulse)).collect(), jammed: solver.caught }
}
