//! Fills a new file, and leaves a hole wherever a block of it is all zeros.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// The unit in which most file systems give out space.
const BLOCK: usize = 4096;
static ZEROS: [u8; BLOCK] = [0; BLOCK];

pub(super) struct SparseWriter<'a> {
    file: &'a File,
    /// The bytes taken so far, and how far the file's own position has come.
    len: u64,
    position: u64,
}

impl<'a> SparseWriter<'a> {
    /// `file` must be empty, since what is passed over has to read as zeros.
    pub fn new(file: &'a File) -> Self {
        SparseWriter { file, len: 0, position: 0 }
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        if self.position != self.len {
            self.file.seek(SeekFrom::Start(self.len))?;
        }
        self.file.write_all(bytes)?;
        self.len += bytes.len() as u64;
        self.position = self.len;
        Ok(())
    }

    /// Gives the file its full length, and returns that.
    pub fn finish(mut self) -> io::Result<u64> {
        // Some file systems let a file grow only by writing.
        if self.position != self.len && self.file.set_len(self.len).is_err() {
            self.len -= 1;
            self.put(&[0])?;
        }
        Ok(self.len)
    }
}

impl Write for SparseWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (head, rest) = bytes.split_at(bytes.len().min(BLOCK - (self.len % BLOCK as u64) as usize));
        let (mut unwritten, mut at) = (0, 0);
        for block in std::iter::once(head).chain(rest.chunks(BLOCK)) {
            if block == &ZEROS[..block.len()] {
                self.put(&bytes[unwritten..at])?;
                self.len += block.len() as u64;
                unwritten = at + block.len();
            }
            at += block.len();
        }
        self.put(&bytes[unwritten..])?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_runs_of_zeros_in_any_writes_read_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut bytes = Vec::new();
            for _ in 0..rng.usize(..6) {
                let len = rng.choice([1, BLOCK - 1, BLOCK, BLOCK + 1, 3 * BLOCK, 777]).unwrap();
                bytes.resize(bytes.len() + len, rng.u8(..2));
            }
            let file = tempfile::NamedTempFile::new().unwrap();
            let mut out = SparseWriter::new(file.as_file());
            bytes.chunks(rng.usize(1..3 * BLOCK)).for_each(|chunk| out.write_all(chunk).unwrap());
            assert_eq!(out.finish().unwrap(), bytes.len() as u64);
            assert!(std::fs::read(file.path()).unwrap() == bytes);
        }
    }
}
