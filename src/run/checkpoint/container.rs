//! The checkpoint file: named sections of bytes, checksummed and, where it pays, compressed.
//!
//! After `MAGIC` and the version (u32) come frames: kind (u8), stored length (u32), unpacked length (u32), the stored
//! bytes, and the CRC-32 of the whole file up to there. Integers are little-endian. A section is a name frame and any
//! number of data frames; an end frame closes the file.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;

const MAGIC: &[u8; 8] = b"LBMGPUCP";
pub const VERSION: u32 = 3;
/// The most bytes in a frame, which bounds what a damaged length can make the reader allocate.
const FRAME_BYTES: usize = 1 << 20;
/// Populations hardly compress and take long to try, so a frame is packed only if this much of it halves.
const TRIAL_BYTES: usize = 1 << 12;

const NAME: u8 = 1;
const PLAIN: u8 = 2;
const DEFLATED: u8 = 3;
const END: u8 = 4;

pub struct Writer<W> {
    sink: W,
    checksum: crc32fast::Hasher,
    /// The name of the last section.
    open: Option<String>,
}

impl<W: Write> Writer<W> {
    pub fn new(sink: W) -> io::Result<Self> {
        let mut writer = Self { sink, checksum: crc32fast::Hasher::new(), open: None };
        writer.put(MAGIC)?;
        writer.put(&VERSION.to_le_bytes())?;
        Ok(writer)
    }

    /// Begins a section, or adds to the last one if that has this name.
    pub fn section(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        if self.open.replace(name.into()).as_deref() != Some(name) {
            self.frame(NAME, name.as_bytes(), name.len())?;
        }
        for chunk in bytes.chunks(FRAME_BYTES) {
            match pack(chunk)? {
                Some(packed) => self.frame(DEFLATED, &packed, chunk.len())?,
                None => self.frame(PLAIN, chunk, chunk.len())?,
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.frame(END, &[], 0)?;
        Ok(self.sink)
    }

    fn frame(&mut self, kind: u8, stored: &[u8], unpacked: usize) -> io::Result<()> {
        self.put(&[kind])?;
        self.put(&(stored.len() as u32).to_le_bytes())?;
        self.put(&(unpacked as u32).to_le_bytes())?;
        self.put(stored)?;
        self.sink.write_all(&self.checksum.clone().finalize().to_le_bytes())
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.sink.write_all(bytes)
    }
}

fn pack(chunk: &[u8]) -> io::Result<Option<Vec<u8>>> {
    let deflate = |bytes: &[u8]| {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(bytes)?;
        encoder.finish()
    };
    if chunk.len() > 16 * TRIAL_BYTES && deflate(&chunk[chunk.len() / 2..][..TRIAL_BYTES])?.len() > TRIAL_BYTES / 2 {
        return Ok(None);
    }
    Ok(Some(deflate(chunk)?).filter(|packed| packed.len() < chunk.len()))
}

/// Why a checkpoint cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("is damaged: {0}")]
    Damaged(String),
    #[error(
        "is damaged, or comes from a later program: it has format version {0}, and this program reads up to {VERSION}"
    )]
    Version(u32),
    #[error("cannot be read: {0}")]
    Io(io::Error),
}

fn damaged<T>(cause: impl Into<String>) -> Result<T, Unreadable> {
    Err(Unreadable::Damaged(cause.into()))
}

pub struct Reader<R> {
    source: R,
    checksum: crc32fast::Hasher,
    /// The section that is being read, and its bytes that have been unpacked but not taken.
    open: Option<String>,
    unread: Vec<u8>,
    /// Once that section's last frame has been read: the name of the next, or `None` after the end frame.
    next: Option<Option<String>>,
    version: u32,
}

impl<R: Read> Reader<R> {
    pub fn new(source: R) -> Result<Self, Unreadable> {
        let mut reader =
            Self { source, checksum: crc32fast::Hasher::new(), open: None, unread: Vec::new(), next: None, version: 0 };
        if &reader.take()? != MAGIC {
            return damaged("it does not begin as a checkpoint does");
        }
        reader.version = u32::from_le_bytes(reader.take()?);
        match reader.version {
            1..=VERSION => reader.unpack(1).map(|()| reader),
            other => Err(Unreadable::Version(other)),
        }
    }

    pub fn version(&self) -> u32 {
        self.version
    }

    /// After a whole section: the name of the next, if there is one.
    pub fn next_name(&self) -> Option<&str> {
        self.next.as_ref()?.as_deref()
    }

    /// The next section, which must have this name and at most `limit` bytes.
    pub fn section(&mut self, name: &str, limit: usize) -> Result<Vec<u8>, Unreadable> {
        let bytes = self.part(name, limit + 1)?;
        if bytes.len() > limit { damaged("a section is larger than this problem's state") } else { Ok(bytes) }
    }

    /// So many more bytes of the section with this name, or fewer at its end. It is the open one, or the next.
    pub fn part(&mut self, name: &str, most: usize) -> Result<Vec<u8>, Unreadable> {
        if self.open.as_deref() != Some(name) {
            if !self.unread.is_empty() || self.next_name() != Some(name) {
                return damaged(format!("the section {name:?} is missing"));
            }
            self.open = self.next.take().flatten();
        }
        self.unpack(most)?;
        let rest = self.unread.split_off(most.min(self.unread.len()));
        Ok(std::mem::replace(&mut self.unread, rest))
    }

    /// Reads data frames until so many bytes are unread, or up to the next name or the end.
    fn unpack(&mut self, wanted: usize) -> Result<(), Unreadable> {
        while self.next.is_none() && self.unread.len() < wanted {
            let (kind, stored, unpacked) = self.frame()?;
            let expected = self.unread.len() + unpacked;
            match kind {
                NAME | END => self.next = Some((kind == NAME).then(|| String::from_utf8_lossy(&stored).into_owned())),
                PLAIN => self.unread.extend_from_slice(&stored),
                DEFLATED => {
                    let inflated = DeflateDecoder::new(&stored[..]).take(unpacked as u64).read_to_end(&mut self.unread);
                    inflated.or_else(|_| damaged("a frame does not unpack"))?;
                }
                _ => return damaged("a frame is of no known kind"),
            }
            if self.next.is_none() && self.unread.len() != expected {
                return damaged("a frame has the wrong length");
            }
        }
        Ok(())
    }

    fn frame(&mut self) -> Result<(u8, Vec<u8>, usize), Unreadable> {
        let [kind] = self.take()?;
        let stored = u32::from_le_bytes(self.take()?) as usize;
        let unpacked = u32::from_le_bytes(self.take()?) as usize;
        if stored > FRAME_BYTES || unpacked > FRAME_BYTES {
            return damaged("a frame has an impossible length");
        }
        let mut bytes = vec![0; stored];
        self.fill(&mut bytes)?;
        self.checksum.update(&bytes);
        let mut checksum = [0; 4];
        self.fill(&mut checksum)?;
        if u32::from_le_bytes(checksum) != self.checksum.clone().finalize() {
            return damaged("a checksum does not match");
        }
        Ok((kind, bytes, unpacked))
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N], Unreadable> {
        let mut bytes = [0; N];
        self.fill(&mut bytes)?;
        self.checksum.update(&bytes);
        Ok(bytes)
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Result<(), Unreadable> {
        self.source.read_exact(bytes).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Unreadable::Damaged("it is cut short".into()),
            _ => Unreadable::Io(error),
        })
    }
}
