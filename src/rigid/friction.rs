//! Coulomb's friction at the contacts that carry load, by projected Gauss-Seidel sweeps (Moreau 1988; Jean 1999).

use std::collections::BTreeMap;

use glam::DVec2;

use super::Change;
use super::impulses::{self, Contact, SETTLED};

/// Friction may tip a body onto other points, which then get theirs in a further round.
const ROUNDS: usize = 4;
const MOST_SWEEPS: usize = 200;

/// What belongs to a contact along its surface.
pub struct Grip {
    /// Their `least_speed` is that at which they stick.
    pub tangents: [Contact; 2],
    pub friction: f64,
}

/// Changes one contact's impulses across and along its surface, and returns the speed that this has made.
fn relax(contact: &Contact, grip: &Grip, (across, along): &mut (f64, DVec2), changes: &mut [Change]) -> f64 {
    let mobility = contact.mobility(contact, changes);
    let pressed = (contact.lack(changes) / mobility).max(-*across);
    contact.push(pressed, changes);
    *across += pressed;

    // One mobility for both tangents keeps the friction against the direction of sliding.
    let tangent_mobility: f64 = grip.tangents.iter().map(|tangent| tangent.mobility(tangent, changes)).sum();
    if tangent_mobility <= 0.0 {
        return pressed.abs() * mobility;
    }
    let slip = DVec2::from(grip.tangents.each_ref().map(|tangent| tangent.lack(changes)));
    let held = (*along + slip / tangent_mobility).clamp_length_max(grip.friction * *across) - *along;
    grip.tangents.iter().zip(held.to_array()).for_each(|(tangent, impulse)| tangent.push(impulse, changes));
    *along += held;
    pressed.abs() * mobility + held.length() * tangent_mobility
}

/// Adds the contacts' impulses to the changes, and returns the bodies that are jammed. `radii` are the bodies'.
///
/// The exact method without friction has the first and the last word, so no gap closes where the sweeps do not settle.
pub fn apply(contacts: &[Contact], grips: &[Grip], radii: &[f64], changes: &mut [Change]) -> Vec<usize> {
    let mut outcome = impulses::apply(contacts, radii, changes);
    let mut loaded = BTreeMap::<usize, (f64, DVec2)>::new();
    for _ in 0..ROUNDS {
        if !outcome.jammed.is_empty() || outcome.loaded.iter().all(|&(index, _)| grips[index].friction == 0.0) {
            break;
        }
        outcome.loaded.iter().for_each(|&(index, impulse)| loaded.entry(index).or_default().0 += impulse.max(0.0));
        for _ in 0..MOST_SWEEPS {
            let speeds = loaded.iter_mut().map(|(&index, it)| relax(&contacts[index], &grips[index], it, changes));
            if speeds.fold(0.0, f64::max) < 0.1 * SETTLED {
                break;
            }
        }
        outcome = impulses::apply(contacts, radii, changes);
    }
    outcome.jammed
}
