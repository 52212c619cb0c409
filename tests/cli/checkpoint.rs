//! A reader of checkpoints that shares no code with the program's.

use std::io::Read;
use std::path::Path;

/// Each section's name and bytes, with every checksum verified.
pub fn sections(path: &Path) -> Vec<(String, Vec<u8>)> {
    let file = std::fs::read(path).unwrap();
    let word = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap());
    let (mut sections, mut checksum, mut start) = (Vec::<(String, Vec<u8>)>::new(), crc32fast::Hasher::new(), 12);
    checksum.update(&file[..start]);
    loop {
        let end = start + 9 + word(start + 1) as usize;
        checksum.update(&file[start..end]);
        assert_eq!(checksum.clone().finalize(), word(end));
        let stored = &file[start + 9..end];
        match (file[start], sections.last_mut()) {
            (1, _) => sections.push((String::from_utf8(stored.into()).unwrap(), Vec::new())),
            (2, Some((_, bytes))) => bytes.extend(stored),
            (3, Some((_, bytes))) => drop(flate2::read::DeflateDecoder::new(stored).read_to_end(bytes).unwrap()),
            _ => return sections,
        }
        start = end + 4;
    }
}
