//! A font's bytes. The file is read, never mapped, so nothing done to it can fault the process.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use parking_lot::Mutex;
use xxhash_rust::xxh3::Xxh3;

use super::error::Fault;

/// What changes whenever a file is written.
#[derive(Clone, Copy, PartialEq)]
pub struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    /// None for what is no ordinary file.
    pub fn of(path: &Path) -> Option<Self> {
        fs::metadata(path)
            .ok()
            .filter(Metadata::is_file)
            .map(|it| Self::new(&it))
    }

    pub fn bytes(self) -> u64 {
        self.bytes
    }

    fn new(metadata: &Metadata) -> Self {
        Self {
            bytes: metadata.len(),
            modified: metadata.modified().ok(),
        }
    }
}

enum Store {
    /// Held open, so that a font that is removed, moved or replaced plays on.
    File(Mutex<File>, Mutex<Stamp>),
    Memory(Arc<[u8]>),
}

pub struct FontFile {
    store: Store,
    pub bytes: u64,
    pub fingerprint: u64,
}

/// Reads a font's bytes as a stream.
pub struct FileCursor<'a> {
    file: &'a FontFile,
    position: u64,
}

impl Read for FileCursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self
            .file
            .bytes
            .saturating_sub(self.position)
            .min(buffer.len() as u64);
        self.file
            .read_into(self.position, &mut buffer[..count as usize])?;
        self.position += count;
        Ok(count as usize)
    }
}

impl Seek for FileCursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::End(offset) => self.file.bytes.saturating_add_signed(offset),
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
        };
        Ok(self.position)
    }
}

impl FontFile {
    /// For the list of repairs, once it is no longer intact.
    pub const CHANGED: &str =
        "the file changed while in use; open it again to hear the samples not yet loaded";

    pub fn open(path: &Path) -> Result<Self, Fault> {
        // Asked first, because merely opening a pipe can wait for ever.
        if !fs::metadata(path)?.is_file() {
            return Err(Fault::NotAFile);
        }
        let file = File::open(path)?;
        let stamp = Stamp::new(&file.metadata()?);
        Self::new(
            Store::File(Mutex::new(file), Mutex::new(stamp)),
            stamp.bytes,
        )
    }

    pub fn in_memory(bytes: Arc<[u8]>) -> Result<Self, Fault> {
        let length = bytes.len() as u64;
        Self::new(Store::Memory(bytes), length)
    }

    fn new(store: Store, bytes: u64) -> Result<Self, Fault> {
        let mut opened = Self {
            store,
            bytes,
            fingerprint: 0,
        };
        opened.fingerprint = opened.hash()?;
        Ok(opened)
    }

    /// Saved projects hold this value, so what it covers can never change: the length, both ends
    /// (the name and the tables), and sixteen blocks spread between.
    fn hash(&self) -> io::Result<u64> {
        const END_BYTES: u64 = 1 << 16;
        const BLOCK_BYTES: u64 = 1 << 12;
        let ends = [
            (0, END_BYTES),
            (self.bytes.saturating_sub(END_BYTES), END_BYTES),
        ];
        let blocks = (1..=16).map(|index| (self.bytes / 17 * index, BLOCK_BYTES));
        let mut hasher = Xxh3::new();
        hasher.update(&self.bytes.to_le_bytes());
        for (at, bytes) in ends.into_iter().chain(blocks) {
            hasher.update(&self.read(at, bytes)?);
        }
        Ok(hasher.digest())
    }

    /// Up to `bytes` bytes: fewer where the file ends.
    pub fn read(&self, at: u64, bytes: u64) -> io::Result<Vec<u8>> {
        let mut buffer = vec![0; bytes.min(self.bytes.saturating_sub(at)) as usize];
        self.read_into(at.min(self.bytes), &mut buffer)?;
        Ok(buffer)
    }

    pub fn read_into(&self, at: u64, buffer: &mut [u8]) -> io::Result<()> {
        match &self.store {
            Store::File(file, _) => {
                let mut file = file.lock();
                file.seek(SeekFrom::Start(at))?;
                file.read_exact(buffer)
            }
            Store::Memory(bytes) => bytes.get(at as usize..).unwrap_or(&[]).read_exact(buffer),
        }
    }

    pub fn cursor(&self) -> FileCursor<'_> {
        FileCursor {
            file: self,
            position: 0,
        }
    }

    /// The file's stamp when it was last known to hold this font.
    pub fn stamp(&self) -> Option<Stamp> {
        match &self.store {
            Store::File(_, stamp) => Some(*stamp.lock()),
            Store::Memory(_) => None,
        }
    }

    /// False once the file has been overwritten in place, when the tables no longer describe it.
    /// A new date alone, as backup and sync tools leave, does not count.
    pub fn is_intact(&self) -> bool {
        match &self.store {
            Store::File(file, known) => {
                let Ok(now) = file.lock().metadata().map(|metadata| Stamp::new(&metadata)) else {
                    return false;
                };
                let mut known = known.lock();
                if now != *known
                    && now.bytes == self.bytes
                    && self.hash().ok() == Some(self.fingerprint)
                {
                    *known = now;
                }
                now == *known
            }
            Store::Memory(_) => true,
        }
    }
}

/// Names should be ASCII. Real ones are also UTF-8 or Windows-1252, with litter after the zero.
pub fn name_text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    let decoded = match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => {
            encoding_rs::WINDOWS_1252
                .decode_without_bom_handling(bytes)
                .0
        }
    };
    decoded.replace(char::is_control, " ").trim().to_owned()
}
