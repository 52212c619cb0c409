//! Files that are either whole or absent, with errors that name the path.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use crate::{Error, Result};

/// The pauses between attempts at a file that another program holds. They double up to this, and last ten seconds in all.
const FIRST_PAUSE: Duration = Duration::from_millis(5);
const LONGEST_PAUSE: Duration = Duration::from_millis(5120);

/// Ends the name of a file until it is whole.
pub const PARTIAL: &str = ".part";

/// Replaces the file at `path` with `bytes`. See [`write_with`].
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |file| file.write_all(bytes.as_ref()))
}

/// Replaces the file at `path` with what `content` writes, and creates its folder if need be.
///
/// The bytes go to `PATH.part`, which takes the final name once it is on the disk. After a failure or a crash
/// the earlier file is still there.
pub fn write_with(path: &Path, content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    replace(path, content, |from, to| patiently(|| fs::rename(from, to)))
}

/// As [`write`], but without waiting for a program that holds the file.
pub fn write_at_once(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(path, |file| file.write_all(bytes.as_ref()), |from, to| fs::rename(from, to))
}

/// Repeats an attempt while it is refused. Windows neither renames nor removes a file that a scanner, a sync client or a
/// viewer has open, and neither does a share of Windows that is mounted elsewhere.
pub fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    const SHARING_AND_LOCK_VIOLATION: [Option<i32>; 2] = [Some(32), Some(33)];
    let is_refusal = |error: &io::Error| {
        matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ResourceBusy)
            || (cfg!(windows) && SHARING_AND_LOCK_VIOLATION.contains(&error.raw_os_error()))
    };
    let mut pause = FIRST_PAUSE;
    loop {
        match attempt() {
            Err(error) if is_refusal(&error) && pause <= LONGEST_PAUSE => std::thread::sleep(pause),
            outcome => return outcome,
        }
        pause *= 2;
    }
}

fn replace(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    rename: fn(&Path, &Path) -> io::Result<()>,
) -> Result<()> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(PARTIAL);
    let attempt = || {
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder)?;
        }
        let mut file = BufWriter::with_capacity(1 << 18, File::create(&partial)?);
        content(&mut file)?;
        file.into_inner()?.sync_data()?;
        rename(partial.as_ref(), path)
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
