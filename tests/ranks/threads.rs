//! A network between threads.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex};

use crate::engine::SharedEngine;
use crate::ranks::{Network, Place, Ranks, team};
use crate::{Error, Result};

#[derive(Default)]
struct Post {
    /// By sender and receiver.
    queues: std::collections::HashMap<[usize; 2], VecDeque<Vec<u8>>>,
    alarm: Option<String>,
}

struct Thread(Place, Arc<(Mutex<Post>, Condvar)>);

impl Thread {
    fn change(&self, change: impl FnOnce(&mut Post)) {
        change(&mut self.1.0.lock().unwrap());
        self.1.1.notify_all();
    }
}

impl Network for Thread {
    fn place(&self) -> Place {
        self.0
    }

    fn send(&self, to: usize, bytes: Vec<u8>) {
        self.change(|post| post.queues.entry([self.0.rank, to]).or_default().push_back(bytes));
    }

    fn receive(&self, from: usize) -> Result<Vec<u8>> {
        let mut post = self.1.0.lock().unwrap();
        loop {
            if let Some(alarm) = &post.alarm {
                return Err(Error::Other(alarm.clone()));
            }
            match post.queues.entry([from, self.0.rank]).or_default().pop_front() {
                Some(bytes) => return Ok(bytes),
                None => post = self.1.1.wait(post).unwrap(),
            }
        }
    }

    fn alarm(&self, error: &Error) {
        self.change(|post| post.alarm = post.alarm.take().or(Some(error.to_string())));
    }

    fn part(&self, status: u8) -> u8 {
        status
    }
}

/// A thread that panics must not leave the others waiting.
impl Drop for Thread {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.alarm(&Error::Other("a rank has panicked".into()));
        }
    }
}

/// What each rank returns.
pub fn on_each<T: Send>(count: usize, work: impl Fn(Ranks) -> T + Sync) -> Vec<T> {
    let (post, work) = (Arc::default(), &work);
    let of_rank = |rank| Ranks::on(Thread(Place { rank, ranks: count, ..Place::ALONE }, Arc::clone(&post)));
    std::thread::scope(|scope| {
        let threads = Vec::from_iter((0..count).map(of_rank).map(|ranks| scope.spawn(move || work(ranks))));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// What the leader returns, while the others follow it. `open` gives each rank's engine.
pub fn led<T: Send>(
    count: usize,
    open: impl Fn(usize) -> SharedEngine + Sync,
    lead: impl Fn(&Ranks, &SharedEngine) -> T + Sync,
) -> T {
    let work = |ranks: Ranks| {
        let engine = open(ranks.rank());
        if !ranks.is_leader() {
            team::follow(&ranks, &|_| Ok(engine.clone()));
            return None;
        }
        let result = lead(&ranks, &engine);
        team::dismiss(&ranks);
        Some(result)
    };
    on_each(count, work).swap_remove(0).unwrap()
}
