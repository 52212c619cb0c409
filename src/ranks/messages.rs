//! The messages between ranks.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use bytemuck::{Pod, cast_slice};

use super::{LEADER, Network, Place};
use crate::engine::values_of;
use crate::{Error, Result};

/// All ranks, as one of them sees them. The default is a process on its own.
///
/// Every rank must make the calls that involve all of them, and in the same order.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<Link>>);

struct Link {
    network: Box<dyn Network>,
    sent_bytes: AtomicU64,
    waiting_nanoseconds: AtomicU64,
}

/// What a rank has sent, and how long it has waited for others.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Traffic {
    pub bytes: u64,
    pub waiting_seconds: f64,
}

impl Ranks {
    #[cfg(any(feature = "mpi", test))]
    pub fn on(network: impl Network + 'static) -> Self {
        let (sent_bytes, waiting_nanoseconds) = Default::default();
        Self(Some(Arc::new(Link { network: Box::new(network), sent_bytes, waiting_nanoseconds })))
    }

    pub fn place(&self) -> Place {
        self.0.as_ref().map_or(Place::ALONE, |link| link.network.place())
    }

    pub fn rank(&self) -> usize {
        self.place().rank
    }

    pub fn count(&self) -> usize {
        self.place().ranks
    }

    pub fn is_leader(&self) -> bool {
        self.rank() == LEADER
    }

    pub fn traffic(&self) -> Traffic {
        self.0.as_ref().map_or_else(Traffic::default, |link| Traffic {
            bytes: link.sent_bytes.load(Ordering::Relaxed),
            waiting_seconds: 1e-9 * link.waiting_nanoseconds.load(Ordering::Relaxed) as f64,
        })
    }

    #[track_caller]
    fn link(&self) -> &Link {
        self.0.as_deref().expect("a process on its own has no other rank")
    }

    /// See [`Network::send`].
    pub fn send(&self, to: usize, bytes: Vec<u8>) {
        self.link().sent_bytes.fetch_add(bytes.len() as u64, Ordering::Relaxed);
        self.link().network.send(to, bytes);
    }

    /// See [`Network::expect`].
    pub fn expect(&self, from: usize, bytes: usize) {
        self.link().network.expect(from, bytes);
    }

    /// See [`Network::receive`].
    pub fn receive(&self, from: usize) -> Result<Vec<u8>> {
        let start = Instant::now();
        let message = self.link().network.receive(from);
        self.link().waiting_nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        message
    }

    /// See [`Network::alarm`].
    pub fn alarm(&self, error: &Error) {
        self.0.iter().for_each(|link| link.network.alarm(error));
    }

    /// See [`Network::part`].
    pub fn part(&self, status: u8) -> u8 {
        self.0.as_ref().map_or(status, |link| link.network.part(status))
    }

    /// The leader gets each rank's bytes, and the others none.
    pub fn gather(&self, bytes: Vec<u8>) -> Result<Vec<Vec<u8>>> {
        if !self.is_leader() {
            self.send(LEADER, bytes);
            return Ok(Vec::new());
        }
        std::iter::once(Ok(bytes)).chain((1..self.count()).map(|rank| self.receive(rank))).collect()
    }

    /// Each rank gets the bytes that the leader's `part` makes for it.
    pub fn scatter(&self, mut part: impl FnMut(usize) -> Vec<u8>) -> Result<Vec<u8>> {
        if !self.is_leader() {
            return self.receive(LEADER);
        }
        (1..self.count()).for_each(|rank| self.send(rank, part(rank)));
        Ok(part(LEADER))
    }

    /// The ranks below this one in a binomial tree, each with fewer below it than the next.
    fn children(&self) -> impl DoubleEndedIterator<Item = usize> {
        let (rank, count) = (self.rank(), self.count());
        let bits = rank.trailing_zeros().min(count.next_power_of_two().trailing_zeros());
        (0..bits).map(move |bit| rank + (1 << bit)).filter(move |&child| child < count)
    }

    fn parent(&self) -> Option<usize> {
        (!self.is_leader()).then(|| self.rank() & (self.rank() - 1))
    }

    /// All get the leader's bytes.
    pub fn broadcast(&self, bytes: Vec<u8>) -> Result<Vec<u8>> {
        let bytes = self.parent().map_or(Ok(bytes), |parent| self.receive(parent))?;
        self.children().rev().for_each(|child| self.send(child, bytes.clone()));
        Ok(bytes)
    }

    /// All get what `merge` makes of their lists, which it is given in the order of the ranks.
    pub fn merge<T: Pod>(&self, mut values: Vec<T>, merge: impl Fn(&mut Vec<T>, Vec<T>)) -> Result<Vec<T>> {
        if self.0.is_none() {
            return Ok(values);
        }
        for child in self.children() {
            merge(&mut values, values_of(&self.receive(child)?));
        }
        self.parent().into_iter().for_each(|parent| self.send(parent, cast_slice(&values).to_vec()));
        Ok(values_of(&self.broadcast(cast_slice(&values).to_vec())?))
    }

    /// Combines lists of one length, place by place.
    pub fn reduce<T: Pod>(&self, values: Vec<T>, combine: impl Fn(T, T) -> T) -> Result<Vec<T>> {
        self.merge(values, |own, other| own.iter_mut().zip(other).for_each(|(own, other)| *own = combine(*own, other)))
    }

    pub fn concatenate<T: Pod>(&self, values: Vec<T>) -> Result<Vec<T>> {
        self.merge(values, |own, other| own.extend(other))
    }

    pub fn any(&self, holds: bool) -> Result<bool> {
        Ok(self.reduce(vec![u8::from(holds)], u8::max)? != [0])
    }

    pub fn wait_for_all(&self) -> Result<()> {
        self.any(false).map(drop)
    }

    /// If any rank has an error, all get that of the first.
    pub fn agree(&self, error: Option<Error>) -> Result<Option<Error>> {
        if self.0.is_none() {
            return Ok(error);
        }
        let own = error.map_or(Vec::new(), |error| super::network::encode(&error, self.rank()));
        let first = self.merge(own, |own, other| {
            if own.is_empty() {
                *own = other
            }
        })?;
        Ok((!first.is_empty()).then(|| super::network::decode(&first)))
    }
}
