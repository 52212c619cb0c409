//! A thread that draws and writes results in the order given, while the solver goes on.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use super::layout::UNWRITTEN;
use crate::{Error, Result};

/// The solver waits only when the results in the queue hold more memory than this.
const QUEUE_BYTES: usize = 128 << 20;

/// Writes some results below a folder.
type Job = Box<dyn Fn(&Path) -> Result<()> + Send>;

enum Outcome {
    Written,
    /// The results are in [`UNWRITTEN`] instead.
    SetAside(Error),
    Lost(Error),
}

/// The solver has gone on by the time that a job fails, and cannot make its results again. So those are set aside, and a
/// checkpoint may still count on them.
pub struct Writer {
    jobs: Option<Sender<Job>>,
    outcomes: Receiver<Outcome>,
    /// The memory that each unfinished job holds.
    queued: VecDeque<usize>,
    /// The first one that has not been reported.
    failure: Option<Error>,
    has_lost_results: bool,
    thread: Option<JoinHandle<()>>,
}

impl Writer {
    pub fn start(out: PathBuf) -> Result<Self> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let (report, outcomes) = mpsc::channel();
        let attempt = move |job: Job| match job(&out) {
            Ok(()) => Outcome::Written,
            Err(error) if job(&out.join(UNWRITTEN)).is_ok() => Outcome::SetAside(error),
            Err(error) => Outcome::Lost(error),
        };
        let work = move || drop(queue.into_iter().try_for_each(|job| report.send(attempt(job))));
        let thread = thread::Builder::new().name("writer".into()).spawn(work);
        let thread = Some(thread.map_err(|cause| Error::Other(format!("cannot start a thread: {cause}")))?);
        Ok(Self { jobs: Some(jobs), outcomes, queued: VecDeque::new(), failure: None, has_lost_results: false, thread })
    }

    /// Waits until the queue has room for a job that holds `bytes` of memory.
    pub fn make_room(&mut self, bytes: usize) {
        while bytes > 0 && !self.queued.is_empty() && self.queued.iter().sum::<usize>() + bytes > QUEUE_BYTES {
            self.wait_for_one();
        }
    }

    /// Queues such a job, once there is room.
    pub fn submit(&mut self, bytes: usize, job: impl Fn(&Path) -> Result<()> + Send + 'static) {
        self.make_room(bytes);
        self.queued.push_back(bytes);
        // A thread that has died shows when its outcome is due.
        self.jobs.as_ref().map(|jobs| jobs.send(Box::new(job)));
    }

    /// Fails once if a job has failed.
    pub fn check(&mut self) -> Result<()> {
        while let Ok(outcome) = self.outcomes.try_recv() {
            self.note(outcome);
        }
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Waits for all jobs, and tells whether all their results are on the disk.
    pub fn finish(&mut self) -> bool {
        while !self.queued.is_empty() {
            self.wait_for_one();
        }
        !self.has_lost_results
    }

    fn wait_for_one(&mut self) {
        let died = |_| Outcome::Lost(Error::Other("the results could not be written".into()));
        let outcome = self.outcomes.recv().unwrap_or_else(died);
        self.note(outcome);
    }

    fn note(&mut self, outcome: Outcome) {
        self.queued.pop_front();
        self.has_lost_results |= matches!(outcome, Outcome::Lost(_));
        if let Outcome::SetAside(error) | Outcome::Lost(error) = outcome {
            self.failure.get_or_insert(error);
        }
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.jobs = None;
        // A panic of the thread has printed its own message, and `check` has reported it.
        self.thread.take().map(JoinHandle::join);
    }
}
