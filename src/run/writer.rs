//! A thread that draws and writes results in the order given, while the solver goes on.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use crate::{Error, Result};

/// The solver waits only when the results in the queue hold more memory than this.
const QUEUE_BYTES: usize = 128 << 20;

type Job = Box<dyn FnOnce() -> Result<()> + Send>;

/// The first job that fails ends the thread, so no checkpoint is written that counts on a missing result.
pub struct Writer {
    jobs: Option<Sender<Job>>,
    results: Receiver<Result<()>>,
    /// The memory that each unfinished job holds.
    queued: VecDeque<usize>,
    thread: Option<JoinHandle<()>>,
}

impl Writer {
    pub fn start() -> Result<Self> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let (report, results) = mpsc::channel();
        let work = move || {
            for job in queue {
                let result = job();
                let failed = result.is_err();
                if report.send(result).is_err() || failed {
                    break;
                }
            }
        };
        let thread = thread::Builder::new().name("writer".into()).spawn(work);
        let thread = thread.map_err(|cause| Error::Other(format!("cannot start a thread: {cause}")))?;
        Ok(Self { jobs: Some(jobs), results, queued: VecDeque::new(), thread: Some(thread) })
    }

    /// Waits until the queue has room for a job that holds `bytes` of memory. An error is that of an earlier job.
    pub fn make_room(&mut self, bytes: usize) -> Result<()> {
        self.poll()?;
        while bytes > 0 && !self.queued.is_empty() && self.queued.iter().sum::<usize>() + bytes > QUEUE_BYTES {
            self.wait_for_one()?;
        }
        Ok(())
    }

    /// Queues such a job, once there is room.
    pub fn submit(&mut self, bytes: usize, job: impl FnOnce() -> Result<()> + Send + 'static) -> Result<()> {
        self.make_room(bytes)?;
        self.queued.push_back(bytes);
        let sent = self.jobs.as_ref().is_some_and(|jobs| jobs.send(Box::new(job)).is_ok());
        if sent { Ok(()) } else { self.wait() }
    }

    /// Fails if a job has failed.
    pub fn poll(&mut self) -> Result<()> {
        while let Ok(result) = self.results.try_recv() {
            self.queued.pop_front();
            result?;
        }
        Ok(())
    }

    /// Waits for all jobs.
    pub fn wait(&mut self) -> Result<()> {
        while !self.queued.is_empty() {
            self.wait_for_one()?;
        }
        Ok(())
    }

    fn wait_for_one(&mut self) -> Result<()> {
        self.queued.pop_front();
        self.results.recv().unwrap_or_else(|_| Err(Error::Other("the results could not be written".into())))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.jobs = None;
        // A panic of the thread has printed its own message, and `wait` has reported it.
        self.thread.take().map(JoinHandle::join);
    }
}
