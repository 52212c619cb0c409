//! Where results go, and what may reach a terminal.

use std::io::{ErrorKind, Write};

use crate::{Error, Result};

/// The text without the characters that a terminal takes for commands. They may come from the name of a file.
pub fn harmless(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !"\n\t".contains(character), " ")
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Result<()> {
    let mut output = std::io::stdout().lock();
    match output.write_all(harmless(text).as_bytes()).and_then(|()| output.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Other(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}
