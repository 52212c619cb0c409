//! `watch`.

use std::path::Path;

use super::stdout::print;
use crate::Result;
use crate::live::Door;

/// Serves until a signal ends the process.
pub fn execute(run: &Path, port: Option<u16>) -> Result<()> {
    let server = Door::open(port.unwrap_or(0))?.serve(run)?;
    print(&format!("watch: {}\n", server.address))?;
    log::info!("Ctrl-C ends the page, and not the run");
    loop {
        std::thread::park();
    }
}
