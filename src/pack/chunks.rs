//! Cuts a stream into checksummed chunks, so that a reader uses no byte before it has checked it.
//!
//! Each checksum continues the one before, which fixes the order. An empty chunk ends the stream.

use std::io::{self, BufRead, Read, Write};
use std::path::Path;

use super::{damaged, unreadable};
use crate::error::{Error, Result};

const CHUNK_BYTES: usize = 1 << 20;

fn continued(checksum: u32, chunk: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(checksum);
    hasher.update(&(chunk.len() as u32).to_le_bytes());
    hasher.update(chunk);
    hasher.finalize()
}

pub(super) struct ChunkWriter<'a> {
    out: &'a mut dyn Write,
    chunk: Vec<u8>,
    checksum: u32,
    written: u64,
}

impl<'a> ChunkWriter<'a> {
    pub fn new(out: &'a mut dyn Write, checksum: u32) -> Self {
        ChunkWriter { out, chunk: Vec::new(), checksum, written: 0 }
    }

    fn end_chunk(&mut self) -> io::Result<()> {
        self.checksum = continued(self.checksum, &self.chunk);
        let bytes = [&(self.chunk.len() as u32).to_le_bytes()[..], &self.chunk, &self.checksum.to_le_bytes()].concat();
        self.chunk.clear();
        self.written += bytes.len() as u64;
        self.out.write_all(&bytes)
    }

    /// Ends the stream, and returns how many bytes it took.
    pub fn finish(mut self) -> io::Result<u64> {
        if !self.chunk.is_empty() {
            self.end_chunk()?;
        }
        self.end_chunk()?;
        self.out.flush()?;
        Ok(self.written)
    }
}

impl Write for ChunkWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = bytes.len().min(CHUNK_BYTES - self.chunk.len());
        self.chunk.extend_from_slice(&bytes[..len]);
        if self.chunk.len() == CHUNK_BYTES {
            self.end_chunk()?;
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Its I/O errors each wrap an [`Error`], which tells them from those of a decoder above it.
pub(super) struct ChunkReader<'a> {
    input: &'a mut (dyn Read + Send),
    path: &'a Path,
    chunk: io::Cursor<Vec<u8>>,
    checksum: u32,
    chunks: u64,
    has_ended: bool,
}

impl<'a> ChunkReader<'a> {
    pub fn new(input: &'a mut (dyn Read + Send), path: &'a Path, checksum: u32) -> Self {
        ChunkReader { input, path, chunk: io::Cursor::default(), checksum, chunks: 0, has_ended: false }
    }

    fn word(&mut self) -> Result<u32> {
        let mut bytes = [0; 4];
        self.input.read_exact(&mut bytes).map_err(|error| unreadable(self.path, error))?;
        Ok(u32::from_le_bytes(bytes))
    }

    fn next_chunk(&mut self) -> Result<()> {
        let len = self.word()? as usize;
        if len > CHUNK_BYTES {
            return Err(damaged(self.path, format!("chunk {} is too long", self.chunks)));
        }
        let mut chunk = vec![0; len];
        self.input.read_exact(&mut chunk).map_err(|error| unreadable(self.path, error))?;
        self.checksum = continued(self.checksum, &chunk);
        if self.word()? != self.checksum {
            return Err(damaged(self.path, format!("the checksum of chunk {} does not match", self.chunks)));
        }
        (self.chunk, self.chunks, self.has_ended) = (io::Cursor::new(chunk), self.chunks + 1, len == 0);
        let failure = |error| Error::io(self.path, error);
        if self.has_ended && io::copy(&mut self.input.take(1), &mut io::sink()).map_err(failure)? > 0 {
            return Err(damaged(self.path, "bytes follow its end"));
        }
        Ok(())
    }
}

impl BufRead for ChunkReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.chunk.fill_buf()?.is_empty() && !self.has_ended {
            self.next_chunk().map_err(io::Error::other)?;
        }
        self.chunk.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.chunk.consume(len);
    }
}

impl Read for ChunkReader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.chunk.read(into)
    }
}
