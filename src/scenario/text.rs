//! From a file to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub const LOST: char = char::REPLACEMENT_CHARACTER;
pub const NOT_UNICODE: &str = "the file is not Unicode, so its letters beyond ASCII are lost; save it as UTF-8";

/// Reads a whole file, but gives up at once on one of more than `limit` bytes.
pub fn read_limited(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("it is larger than the limit of {} MiB", limit >> 20));
    let file = File::open(path)?;
    if file.metadata()?.len() > limit as u64 {
        return Err(too_large());
    }
    // A pipe has no length to ask for.
    let mut bytes = Vec::new();
    file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

pub struct Text {
    /// Every line ends in a line feed.
    pub text: String,
    /// Whether bytes that are not Unicode have become [`LOST`].
    pub has_lost_letters: bool,
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark. The error is a cause.
pub fn decode(bytes: &[u8]) -> Result<Text, &'static str> {
    let (text, _, has_lost_letters) = encoding_rs::UTF_8.decode(bytes);
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(
            "it has zero bytes, so it is binary, UTF-32, or UTF-16 without a byte-order mark; save it as UTF-8",
        );
    }
    Ok(Text { text: text.replace("\r\n", "\n").replace('\r', "\n"), has_lost_letters })
}
