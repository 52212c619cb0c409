//! What ranks need of a transport.

use crate::{Error, Result};

pub const LEADER: usize = 0;

/// What the launcher says of this process.
#[derive(Clone, Copy)]
pub struct Launch {
    pub rank: usize,
    pub ranks: Option<usize>,
}

/// A rank among all, and among those on its machine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub rank: usize,
    pub ranks: usize,
    pub on_node: usize,
    pub ranks_on_node: usize,
    /// The ranks that may run on just the same cores, with this one.
    pub sharing_cores: usize,
}

impl Place {
    pub const ALONE: Self = Self { rank: 0, ranks: 1, on_node: 0, ranks_on_node: 1, sharing_cores: 1 };
}

/// Messages between two ranks arrive in the order in which they were sent. One thread makes all calls.
pub trait Network: Send + Sync {
    fn place(&self) -> Place;

    /// Returns at once.
    fn send(&self, to: usize, bytes: Vec<u8>);

    /// Lets the next message that is not yet expected arrive while this rank works. It has this length.
    fn expect(&self, _from: usize, _bytes: usize) {}

    /// Waits for the next message. After an alarm from any rank, it fails with that error from then on.
    fn receive(&self, from: usize) -> Result<Vec<u8>>;

    /// Tells all ranks that this one cannot go on. Only a rank's first alarm counts, if it has heard none.
    fn alarm(&self, error: &Error);

    /// The last call. The others wait for the leader's, and return its exit status.
    fn part(&self, status: u8) -> u8;
}

/// An error as a message. Its text names the rank, unless that is the leader.
pub fn encode(error: &Error, rank: usize) -> Vec<u8> {
    let origin = if rank == LEADER { String::new() } else { format!("on rank {rank}: ") };
    [&[error.exit_status()], format!("{origin}{error}").as_bytes()].concat()
}

pub fn decode(bytes: &[u8]) -> Error {
    let text = String::from_utf8_lossy(bytes.get(1..).unwrap_or_default()).into_owned();
    let kinds =
        [Error::Input(text.clone()), Error::Diverged(text.clone()), Error::Device(text.clone()), Error::Interrupted];
    kinds.into_iter().find(|kind| Some(&kind.exit_status()) == bytes.first()).unwrap_or(Error::Other(text))
}
