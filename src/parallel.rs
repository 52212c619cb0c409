//! The host's parallel loops. Only one function names rayon's iterators, as each use of them lengthens the build.

use std::sync::{Mutex, PoisonError};

use lbm_gpu_engine::PerProcess;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Rayon's global pool would hang in a forked process, such as a worker of Python's `multiprocessing`.
static POOL: PerProcess<ThreadPool> =
    PerProcess::new(|| ThreadPoolBuilder::new().build().expect("the system lets the program start a thread"));

/// Enough to even out work that is spread unevenly.
const PARTS_FOR_A_THREAD: usize = 32;

pub fn threads() -> usize {
    POOL.get().current_num_threads()
}

fn for_each(count: usize, task: &(dyn Fn(usize) + Sync)) {
    POOL.get().install(|| (0..count).into_par_iter().for_each(task));
}

/// Calls `task` with the number and the values of each chunk of this length.
pub fn for_chunks<T: Send>(values: &mut [T], len: usize, task: impl Fn(usize, &mut [T]) + Sync) {
    let chunks = values.len().div_ceil(len * PARTS_FOR_A_THREAD * threads()).max(1);
    let parts = Vec::from_iter(values.chunks_mut(chunks * len).map(Mutex::new));
    for_each(parts.len(), &|part| {
        let mut values = parts[part].lock().unwrap_or_else(PoisonError::into_inner);
        (part * chunks..).zip(values.chunks_mut(len)).for_each(|(number, chunk)| task(number, chunk));
    });
}

/// The items of all indices below `count`, in their order.
pub fn flat_map<T: Send, I: IntoIterator<Item = T>>(count: usize, items: impl Fn(usize) -> I + Sync) -> Vec<T> {
    let len = count.div_ceil(PARTS_FOR_A_THREAD * threads()).max(1);
    let mut parts = Vec::from_iter((0..count.div_ceil(len)).map(|_| Vec::new()));
    for_chunks(&mut parts, 1, |part, found| (part * len..count).take(len).for_each(|it| found[0].extend(items(it))));
    let mut all = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    parts.into_iter().for_each(|mut part| all.append(&mut part));
    all
}

pub fn map<T: Send>(count: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    flat_map(count, |index| Some(value(index)))
}
