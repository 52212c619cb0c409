//! Files that are either whole or absent, with errors that name the path.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Replaces the file at `path` with `bytes`. See [`write_with`].
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |file| file.write_all(bytes.as_ref()))
}

/// Replaces the file at `path` with what `content` writes, and creates its folder if need be.
///
/// The bytes go to `PATH.part`, which takes the final name once it is on the disk. After a failure or a crash
/// the earlier file is still there.
pub fn write_with(path: &Path, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(".part");
    let attempt = || {
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder)?;
        }
        let mut file = BufWriter::with_capacity(1 << 18, File::create(&partial)?);
        content(&mut file)?;
        file.into_inner()?.sync_data()?;
        fs::rename(&partial, path)
    };
    attempt().map_err(|cause| {
        // The first failure is the one to report, and the partial file may never have been made.
        fs::remove_file(&partial).ok();
        cannot_write(path, cause)
    })
}

/// The error for a file that could not be written.
pub fn cannot_write(path: &Path, cause: impl Display) -> Error {
    Error::Other(format!("cannot write {}: {cause}", path.display()))
}

/// The error for a file that is missing or damaged.
pub fn cannot_read(path: &Path, cause: impl Display) -> Error {
    Error::Input(format!("cannot read {}: {cause}", path.display()))
}
