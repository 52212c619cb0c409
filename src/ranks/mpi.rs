//! The network of an MPI library. No call blocks in the library, so that a rank that waits still hears an alarm.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::mem::ManuallyDrop;
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, MatchedReceiveVec, Source};

use super::network::{Launch, decode, encode};
use super::{LEADER, Network, Place};
use crate::{Error, Result};

/// The tags of messages.
const DATA: i32 = 0;
const ALARM: i32 = 1;
const END: i32 = 2;

/// A rank that has waited this long sleeps between its looks, and leaves its cores to those that work.
const BUSY_WAIT: Duration = Duration::from_millis(5);
const NAP: Duration = Duration::from_micros(100);

/// A message on its way, in a buffer that the library may use until the request is complete.
struct Transfer {
    request: Option<Request<'static, [u8]>>,
    buffer: *mut [u8],
}

impl Transfer {
    fn start(bytes: Vec<u8>, start: impl FnOnce(&'static mut [u8]) -> Request<'static, [u8]>) -> Self {
        let buffer = Box::into_raw(bytes.into_boxed_slice());
        // SAFETY: the buffer is freed only by `completed`, once the request that borrows it is gone.
        Self { request: Some(start(unsafe { &mut *buffer })), buffer }
    }

    /// Gives the bytes once.
    fn completed(&mut self) -> Option<Vec<u8>> {
        self.request = self.request.take()?.test().err();
        // SAFETY: the pointer came from a box, and only the call that ends the request gets here.
        self.request.is_none().then(|| unsafe { Box::from_raw(self.buffer) }.into_vec())
    }
}

#[derive(Default)]
struct State {
    universe: Option<Universe>,
    sending: Vec<Transfer>,
    /// By sender.
    expected: Vec<VecDeque<Transfer>>,
    alarm: Option<Vec<u8>>,
}

thread_local! {
    /// Never dropped: finalising would wait for ranks that wait for this one. Without it, the launcher ends them all.
    static STATE: ManuallyDrop<RefCell<State>> = ManuallyDrop::default();
}

fn with_state<T>(work: impl FnOnce(&mut State) -> T) -> T {
    STATE.with(|state| work(&mut state.borrow_mut()))
}

fn arrived(from: impl Source, tag: i32) -> Option<Vec<u8>> {
    from.immediate_matched_probe_with_tag(tag).map(|message| message.matched_receive_vec().0)
}

impl State {
    fn send(&mut self, to: usize, tag: i32, bytes: Vec<u8>) {
        let world = SimpleCommunicator::world();
        let receiver = world.process_at_rank(to as i32);
        self.sending.push(Transfer::start(bytes, |bytes| receiver.immediate_send_with_tag(StaticScope, &*bytes, tag)));
    }

    fn wait_for<T>(&mut self, mut look: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            self.sending.retain_mut(|transfer| transfer.completed().is_none());
            if let Some(found) = look(self) {
                return found;
            }
            if start.elapsed() < BUSY_WAIT { std::thread::yield_now() } else { std::thread::sleep(NAP) }
        }
    }

    fn next_from(&mut self, from: usize) -> Option<Vec<u8>> {
        match self.expected[from].front_mut() {
            Some(transfer) => transfer.completed().inspect(|_| drop(self.expected[from].pop_front())),
            None => arrived(SimpleCommunicator::world().process_at_rank(from as i32), DATA),
        }
    }

    fn heard_alarm(&mut self) -> Option<Error> {
        self.alarm = self.alarm.take().or_else(|| arrived(SimpleCommunicator::world().any_process(), ALARM));
        self.alarm.as_deref().map(decode)
    }
}

/// A checksum of the cores that the launcher has bound this process to, where the system tells.
fn allowed_cores() -> u32 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    crc32fast::hash(status.lines().find(|line| line.starts_with("Cpus_allowed:")).unwrap_or_default().as_bytes())
}

pub struct Mpi(Place);

impl Mpi {
    /// `None` where the launcher turns out to have started only this process.
    pub fn start(launch: Launch) -> Result<Option<Self>> {
        let (universe, _) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or_else(|| Error::Other("MPI has been started before in this process".into()))?;
        let world = universe.world();
        let seen = world.size() as usize;
        if launch.ranks.map_or(launch.rank >= seen, |ranks| ranks != seen) {
            let started = launch.ranks.map_or("several".into(), |ranks| ranks.to_string());
            return Err(Error::Input(format!(
                "{started} ranks were started, but the MPI library sees {seen}\n  \
                 try: the mpirun of the library that lbm-gpu was built with, or srun --mpi=pmix"
            )));
        } else if seen == 1 {
            return Ok(None);
        }
        let node = world.split_shared(world.rank());
        let [rank, ranks, on_node, ranks_on_node] =
            [world.rank(), world.size(), node.rank(), node.size()].map(|it| it as usize);
        let (own_cores, mut cores) = (allowed_cores(), vec![0; ranks_on_node]);
        node.all_gather_into(&own_cores, &mut cores[..]);
        let sharing_cores = cores.iter().filter(|&&cores| cores == own_cores).count();
        with_state(|state| {
            state.universe = Some(universe);
            state.expected.resize_with(ranks, VecDeque::new);
        });
        Ok(Some(Self(Place { rank, ranks, on_node, ranks_on_node, sharing_cores })))
    }
}

impl Network for Mpi {
    fn place(&self) -> Place {
        self.0
    }

    fn send(&self, to: usize, bytes: Vec<u8>) {
        with_state(|state| state.send(to, DATA, bytes));
    }

    fn expect(&self, from: usize, bytes: usize) {
        let world = SimpleCommunicator::world();
        let sender = world.process_at_rank(from as i32);
        let transfer =
            Transfer::start(vec![0; bytes], |room| sender.immediate_receive_into_with_tag(StaticScope, room, DATA));
        with_state(|state| state.expected[from].push_back(transfer));
    }

    fn receive(&self, from: usize) -> Result<Vec<u8>> {
        let look = |state: &mut State| state.heard_alarm().map(Err).or_else(|| state.next_from(from).map(Ok));
        with_state(|state| state.wait_for(look))
    }

    fn alarm(&self, error: &Error) {
        with_state(|state| {
            if state.heard_alarm().is_none() {
                let message = encode(error, self.0.rank);
                (0..self.0.ranks).filter(|&to| to != self.0.rank).for_each(|to| state.send(to, ALARM, message.clone()));
                state.alarm = Some(message);
            }
        });
    }

    fn part(&self, status: u8) -> u8 {
        with_state(|state| {
            let world = SimpleCommunicator::world();
            let end = if self.0.rank == LEADER {
                let end = vec![status, state.heard_alarm().is_some().into()];
                (1..self.0.ranks).for_each(|to| world.process_at_rank(to as i32).send_with_tag(&end[..], END));
                end
            } else {
                state.wait_for(|_| arrived(world.process_at_rank(LEADER as i32), END))
            };
            // After an alarm, messages are left that nobody will receive.
            if end[1] == 0 {
                state.wait_for(|state| state.sending.is_empty().then_some(()));
                state.universe = None;
            }
            end[0]
        })
    }
}
