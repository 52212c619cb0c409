//! The threads of the host's parallel loops.

use lbm_gpu_engine::PerProcess;
use rayon::{ThreadPool, ThreadPoolBuilder};

static POOL: PerProcess<ThreadPool> =
    PerProcess::new(|| ThreadPoolBuilder::new().build().expect("the system lets the program start a thread"));

/// Every parallel iterator runs within this. Rayon's global pool would hang in a forked process, such as a worker of
/// Python's `multiprocessing`.
pub fn in_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    POOL.get().install(work)
}
