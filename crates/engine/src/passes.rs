//! Kernels, and lists of them to run.

use std::any::Any;
use std::sync::Arc;

use lbm_gpu_shader::KernelName;

use crate::buffer::{Account, Buffer};
use crate::error::{Error, Result};

/// A shader with its scalars set and its buffers bound. It keeps those buffers alive.
#[derive(Clone)]
pub struct Kernel(Arc<Inner>);

struct Inner {
    name: KernelName,
    account: Arc<Account>,
    buffers: Vec<Buffer>,
    program: Box<dyn Any + Send + Sync>,
}

impl Kernel {
    pub(crate) fn new(
        account: &Arc<Account>,
        name: KernelName,
        buffers: Vec<Buffer>,
        program: impl Any + Send + Sync,
    ) -> Self {
        Self(Arc::new(Inner { name, account: account.clone(), buffers, program: Box::new(program) }))
    }

    pub fn name(&self) -> KernelName {
        self.0.name
    }

    /// In the order of its interface.
    pub(crate) fn buffers(&self) -> &[Buffer] {
        &self.0.buffers
    }

    /// What the engine keeps for this kernel, provided that all its buffers are alive.
    pub(crate) fn program<T: Any>(&self, account: &Arc<Account>) -> Result<&T> {
        self.0.buffers.iter().try_for_each(|buffer| buffer.check(account))?;
        let program = self.0.program.downcast_ref().filter(|_| Arc::ptr_eq(account, &self.0.account));
        program.ok_or_else(|| Error::Other(format!("kernel {} belongs to another engine", self.name())))
    }
}

impl std::fmt::Debug for Kernel {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}", self.name())
    }
}

/// The number of invocations of a pass.
#[derive(Clone, Debug)]
pub enum Extent {
    Fixed(u32),
    /// `min(counter[index], limit) * per_entry`, with the count taken just before the pass.
    Counted {
        counter: Buffer,
        index: u32,
        per_entry: u32,
        limit: u32,
        sharing: Sharing,
    },
}

/// How the native engine's threads share a pass. Each keeps the same part of the grid in its cache, if all lists have one order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sharing {
    Evenly,
    /// One thread does all, so what the pass appends to a list is in order.
    Alone,
    /// The pass goes over several lists, and each is shared evenly. These counters have their starts.
    ByList(std::ops::Range<u32>),
}

impl Extent {
    /// The most invocations that there can be. Fails if the counter does not exist.
    pub(crate) fn most(&self) -> Result<u32> {
        match self {
            Self::Fixed(count) => Ok(*count),
            Self::Counted { counter, index, .. }
                if *index as usize >= counter.len() || counter.element().bytes() != 4 =>
            {
                Err(counter.misuse(&format!("has no 32-bit counter at index {index}")))
            }
            Self::Counted { per_entry, limit, .. } => Ok(limit.saturating_mul(*per_entry)),
        }
    }
}

/// Passes in the order in which they run. A list can be run any number of times.
#[derive(Clone, Debug, Default)]
pub struct Passes {
    pub(crate) list: Vec<(Extent, Kernel)>,
}

impl Passes {
    /// Adds a pass that calls the kernel's `main` once for each id below the extent.
    pub fn over(&mut self, extent: &Extent, kernel: &Kernel) {
        self.list.push((extent.clone(), kernel.clone()));
    }

    /// Adds all passes of another list.
    pub fn append(&mut self, other: &Self) {
        self.list.extend_from_slice(&other.list);
    }

    pub fn clear(&mut self) {
        self.list.clear();
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }
}
