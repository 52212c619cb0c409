//! State that a forked process must not inherit, as the threads behind it stay with the parent.

use std::sync::{Mutex, PoisonError};

/// A value that each process makes for itself. An inherited one is never dropped, which would wait for those threads.
pub struct PerProcess<T: 'static> {
    make: fn() -> T,
    made: Mutex<Option<(u32, &'static T)>>,
}

impl<T> PerProcess<T> {
    pub const fn new(make: fn() -> T) -> Self {
        Self { make, made: Mutex::new(None) }
    }

    pub fn get(&self) -> &'static T {
        let (mut made, process) = (self.made.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
        made.take_if(|(maker, _)| *maker != process);
        made.get_or_insert_with(|| (process, Box::leak(Box::new((self.make)())))).1
    }
}
