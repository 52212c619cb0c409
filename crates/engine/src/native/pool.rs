//! Threads that share a range of work with their caller, at about a microsecond for each hand-over.
//!
//! Each thread starts on a part of its own, which keeps a small grid in the same caches from pass to pass, and then
//! helps with the others from their far ends. Every second thread goes backwards, so two neighbours only move their border.
//! The caller never waits for a thread that has not begun.

use std::cell::UnsafeCell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

type Task<'a> = dyn Fn(Range<u32>) + Sync + 'a;

/// The state word counts the workers in the job in its low bits, and the jobs in its high ones.
const OPEN: u64 = 1 << 16;
const NEXT_JOB: u64 = 1 << 17;

/// An idle thread spins this often, then offers its core to others, and sleeps after `PATIENCE`.
const SPINS: u32 = 200;
const PATIENCE: Duration = Duration::from_micros(200);

pub struct Pool {
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
    /// The one that has the workers. A fork of it does their share itself.
    process: u32,
}

struct Shared {
    state: AtomicU64,
    /// Written only while no job is open and no worker is in one.
    job: UnsafeCell<Job>,
    stopping: AtomicBool,
    seats: Box<[Seat]>,
}

// SAFETY: `state` orders all access to `job`, whose task is Sync and outlives the job.
unsafe impl Sync for Shared {}
// SAFETY: as above.
unsafe impl Send for Shared {}

#[derive(Clone, Copy)]
struct Job {
    task: *const Task<'static>,
    smallest_chunk: u32,
}

/// What belongs to one thread, on cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Seat {
    /// The items of its part that no thread has taken: the first in the low half, and their end in the high one.
    left: AtomicU64,
    is_asleep: AtomicBool,
}

impl Pool {
    /// The caller counts as one of the threads.
    pub fn new(threads: usize) -> std::io::Result<Self> {
        let job = UnsafeCell::new(Job { task: &|_| (), smallest_chunk: 1 });
        let seats = (0..threads).map(|_| Seat::default()).collect();
        let shared = Arc::new(Shared { state: 0.into(), job, stopping: false.into(), seats });
        let mut pool = Self { shared, workers: Vec::new(), process: std::process::id() };
        for seat in 1..threads {
            let shared = pool.shared.clone();
            pool.workers
                .push(std::thread::Builder::new().name("lbm-gpu engine".into()).spawn(move || shared.serve(seat))?);
        }
        Ok(pool)
    }

    /// Calls the task, which must not panic, on chunks that cover `0..count` once.
    pub fn share(&mut self, count: u32, smallest_chunk: u32, task: &Task) {
        if self.workers.is_empty() || count < 2 * smallest_chunk {
            return task(0..count);
        }
        let shared = &*self.shared;
        // SAFETY: only the lifetime changes, and this call outlasts every use.
        let task = unsafe { std::mem::transmute::<*const Task, *const Task<'static>>(task) };
        // SAFETY: the last job is closed and its workers have left.
        unsafe { *shared.job.get() = Job { task, smallest_chunk } };
        for (position, seat) in shared.seats.iter().enumerate() {
            let start = |seat: usize| u64::from(count) * seat as u64 / shared.seats.len() as u64;
            seat.left.store(start(position) | start(position + 1) << 32, Relaxed);
        }
        shared.state.fetch_add(NEXT_JOB + OPEN, SeqCst);
        for (seat, worker) in shared.seats[1..].iter().zip(&self.workers).take((count / smallest_chunk) as usize) {
            if seat.is_asleep.load(SeqCst) {
                worker.thread().unpark();
            }
        }
        shared.work(0);
        shared.state.fetch_sub(OPEN, Relaxed);
        while !await_briefly(|| shared.state.load(Acquire).is_multiple_of(OPEN)) {
            std::thread::sleep(PATIENCE / 4);
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            return std::mem::forget(std::mem::take(&mut self.workers));
        }
        self.shared.stopping.store(true, SeqCst);
        for worker in self.workers.drain(..) {
            worker.thread().unpark();
            let _ = worker.join();
        }
    }
}

/// Whether the condition came true within [`PATIENCE`].
fn await_briefly(condition: impl Fn() -> bool) -> bool {
    for _ in 0..SPINS {
        if condition() {
            return true;
        }
        std::hint::spin_loop();
    }
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        std::thread::yield_now();
    }
    true
}

impl Shared {
    fn serve(&self, seat: usize) {
        let mut last_job = 0;
        while !self.stopping.load(SeqCst) {
            let is_new = |state: u64| state & OPEN != 0 && state / NEXT_JOB != last_job;
            if !await_briefly(|| is_new(self.state.load(Relaxed))) {
                self.seats[seat].is_asleep.store(true, SeqCst);
                if !is_new(self.state.load(SeqCst)) {
                    std::thread::park();
                }
                self.seats[seat].is_asleep.store(false, Relaxed);
            }
            if let Ok(state) = self.state.fetch_update(Acquire, Relaxed, |state| is_new(state).then_some(state + 1)) {
                self.work(seat);
                self.state.fetch_sub(1, Release);
                last_job = state / NEXT_JOB;
            }
        }
    }

    /// Takes chunks until none is left. They shrink towards the end of a part, so that all threads finish together.
    fn work(&self, own: usize) {
        // SAFETY: this thread is in the job, so the job stays as it is and its task is alive.
        let (job, task) = unsafe { (*self.job.get(), &*(*self.job.get()).task) };
        let seats = self.seats.len();
        for seat in (0..seats.next_power_of_two()).map(|turn| own ^ turn).filter(|&seat| seat < seats) {
            let takes_first = seat.is_multiple_of(2) == (seat == own);
            let split = |left: u64| {
                let (start, end) = (left as u32, (left >> 32) as u32);
                let size = (end - start).min(job.smallest_chunk.max((end - start) / 4));
                match takes_first {
                    true => (start..start + size, left + u64::from(size)),
                    false => (end - size..end, left - (u64::from(size) << 32)),
                }
            };
            let take = |left| Some(split(left)).filter(|(chunk, _)| !chunk.is_empty()).map(|(_, rest)| rest);
            while let Ok(left) = self.seats[seat].left.fetch_update(Relaxed, Relaxed, take) {
                task(split(left).0);
            }
        }
    }
}
