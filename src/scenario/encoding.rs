//! From a file, in whatever encoding it was saved, to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{BIG5, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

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

/// Decodes UTF-8, UTF-16 or UTF-32, and anything else as Windows-1252. Every line then ends in a line feed.
pub fn decode(bytes: &[u8]) -> String {
    // Without a byte-order mark, the zero bytes of the first character, which is ASCII, show the encoding.
    let text = match bytes {
        [_, _, 0, 0, ..] => decode_utf32(bytes, u32::from_le_bytes),
        [0, 0, ..] => decode_utf32(bytes, u32::from_be_bytes),
        [_, 0, ..] => decode_as(bytes, UTF_16LE),
        [0, ..] => decode_as(bytes, UTF_16BE),
        _ if is_legacy(bytes) => decode_legacy(bytes),
        _ => decode_as(bytes, UTF_8),
    };
    tidy(&text)
}

/// Whether the bytes are in no form of Unicode, so that their code page is a guess.
pub fn is_legacy(bytes: &[u8]) -> bool {
    !matches!(bytes, [0, ..] | [_, 0, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) && str::from_utf8(bytes).is_err()
}

/// The readings in the code pages where the second byte of a letter may be a backslash, which breaks JSON.
pub fn double_byte_readings(bytes: &[u8]) -> impl Iterator<Item = String> {
    let encodings = [SHIFT_JIS, BIG5, GBK].into_iter().filter(|_| is_legacy(bytes));
    encodings.filter_map(|encoding| Some(tidy(&encoding.decode_without_bom_handling_and_without_replacement(bytes)?)))
}

/// What is valid UTF-8 stays so, as a file may have passed through two editors.
fn decode_legacy(bytes: &[u8]) -> String {
    let pieces = bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), WINDOWS_1252.decode(chunk.invalid()).0]);
    pieces.collect()
}

fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']).replace("\r\n", "\n").replace('\r', "\n")
}

/// A byte-order mark overrules `encoding`.
fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> String {
    encoding.decode(bytes).0.into_owned()
}

fn decode_utf32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> String {
    let characters = bytes.as_chunks().0.iter().map(|&chunk| char::from_u32(word(chunk)));
    characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
