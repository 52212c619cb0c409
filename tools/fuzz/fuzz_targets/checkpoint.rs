//! The checkpoint container never panics, keeps to its limits, and notices every changed byte.

#![no_main]

use lbm_gpu_fuzz::container::{Reader, Unreadable, Writer};

const LIMIT: usize = 1 << 16;
/// The magic word and the version.
const PREAMBLE: usize = 12;

fn sections(file: &[u8]) -> Result<Vec<Vec<u8>>, Unreadable> {
    let mut reader = Reader::new(file)?;
    let mut sections = Vec::new();
    while let Some(name) = reader.next_name().map(String::from) {
        let section = reader.section(&name, LIMIT)?;
        assert!(section.len() <= LIMIT);
        sections.push(section);
    }
    Ok(sections)
}

/// Frames of any kind, content and claimed length, with right checksums, which a fuzzer would never guess.
fn with_checksums(preamble: &[u8], mut bytes: &[u8]) -> Vec<u8> {
    let (mut file, mut checksum) = (preamble.to_vec(), crc32fast::Hasher::new());
    checksum.update(preamble);
    while let [kind, stored, low, high, rest @ ..] = bytes {
        let content;
        (content, bytes) = rest.split_at(rest.len().min(usize::from(*stored)));
        let frame = [&[kind % 6][..], &(content.len() as u32).to_le_bytes(), &[*low, *high, 0, 0], content].concat();
        checksum.update(&frame);
        file.extend(frame.into_iter().chain(checksum.clone().finalize().to_le_bytes()));
    }
    file
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let content = &bytes[..bytes.len().min(LIMIT)];
    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.section("state", content).unwrap();
    let mut file = writer.finish().unwrap();
    assert_eq!(sections(&file).unwrap(), [content]);

    let _ = sections(&[&file[..PREAMBLE], bytes].concat());
    let _ = sections(&with_checksums(&file[..PREAMBLE], bytes));

    let choice = crc32fast::hash(bytes) as usize;
    let place = choice % file.len();
    assert!(sections(&file[..place]).is_err());
    file[place] ^= 1 << (choice >> 29);
    assert!(sections(&file).is_err());
});
