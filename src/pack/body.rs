//! The numbers, texts and sections of a pack's body, each with its writer beside its reader.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

use zstd::zstd_safe::CParameter;

use super::chunks::{ChunkReader, ChunkWriter};
use super::damaged;
use crate::catalog::{MAX_TEXT, Text, varint};
use crate::container::Region;
use crate::error::{Error, Result};

/// Writes one zstd frame of the body.
pub(super) struct BodyWriter<'a> {
    out: BufWriter<zstd::Encoder<'static, ChunkWriter<'a>>>,
    number: Vec<u8>,
}

impl<'a> BodyWriter<'a> {
    pub fn new(chunks: ChunkWriter<'a>, level: i32, window_log: u32) -> Result<Self> {
        let start = || {
            let mut encoder = zstd::Encoder::new(chunks, level)?;
            encoder.long_distance_matching(true)?;
            encoder.window_log(window_log)?;
            // zstd sizes its tables for the level, however little there is to compress.
            if window_log < 22 {
                encoder.set_parameter(CParameter::HashLog(window_log))?;
                encoder.set_parameter(CParameter::ChainLog(window_log))?;
            }
            Ok(encoder)
        };
        Ok(BodyWriter { out: BufWriter::new(start().map_err(Error::output)?), number: Vec::new() })
    }

    pub fn number(&mut self, value: impl Into<u64>) -> Result<()> {
        self.number.clear();
        varint::put(&mut self.number, value.into());
        self.out.write_all(&self.number).map_err(Error::output)
    }

    pub fn text_len(&mut self, text: Text) -> Result<()> {
        self.number(text.len << 1 | u32::from(text.has(Text::HAS_OVERLAP)))
    }

    /// A text with its overlap.
    pub fn text(&mut self, text: Text, bytes: &[u8]) -> Result<()> {
        self.text_len(text)?;
        self.out.write_all(bytes).map_err(Error::output)
    }

    pub fn string(&mut self, bytes: &[u8]) -> Result<()> {
        self.number(bytes.len() as u64)?;
        self.out.write_all(bytes).map_err(Error::output)
    }

    pub fn section(&mut self, section: &Region) -> Result<()> {
        section.scalars().into_iter().try_for_each(|value| self.number(value))?;
        self.string(&section.all_bytes()?)
    }

    pub fn finish(self) -> Result<ChunkWriter<'a>> {
        self.out.into_inner().map_err(io::Error::from).and_then(zstd::Encoder::finish).map_err(Error::output)
    }
}

/// Reads the body across its frames. It allocates for no size that the caller has not allowed.
pub(super) struct BodyReader<'a> {
    input: BufReader<zstd::Decoder<'static, ChunkReader<'a>>>,
    path: &'a Path,
}

impl<'a> BodyReader<'a> {
    pub fn new(chunks: ChunkReader<'a>, path: &'a Path, window_log: u32) -> Result<Self> {
        let mut decoder = zstd::Decoder::with_buffer(chunks).map_err(|error| Error::io(path, error))?;
        decoder.window_log_max(window_log).map_err(|error| Error::io(path, error))?;
        Ok(BodyReader { input: BufReader::with_capacity(1 << 16, decoder), path })
    }

    pub fn damaged(&self, problem: impl Into<String>) -> Error {
        damaged(self.path, problem)
    }

    fn failure(&self, error: io::Error) -> Error {
        error.downcast().unwrap_or_else(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => Error::io(self.path, error),
            _ => self.damaged(format!("its body cannot be decoded ({error})")),
        })
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.input.read_exact(bytes).map_err(|error| self.failure(error))
    }

    /// A number of at most `most`. `what` names it in an error.
    pub fn number(&mut self, what: &str, most: u64) -> Result<u64> {
        let mut bytes = [0; 10];
        for at in 0..bytes.len() {
            self.fill(&mut bytes[at..=at])?;
            if bytes[at] < 0x80 {
                break;
            }
        }
        let value = varint::take(&mut &bytes[..]).filter(|&value| value <= most);
        value.ok_or_else(|| self.damaged(format!("{what} is out of range")))
    }

    /// As [`number`](Self::number), for a count that may not be zero.
    pub fn count(&mut self, what: &str, most: u64) -> Result<u64> {
        let count = self.number(what, most)?;
        if count > 0 { Ok(count) } else { Err(self.damaged(format!("{what} is zero"))) }
    }

    /// The length of a text without its overlap, and with it.
    pub fn text_len(&mut self, overlap: u32) -> Result<(usize, usize)> {
        let tagged = self.number("the length of a text", u32::MAX.into())? as usize;
        let (len, overlap) = (tagged >> 1, (tagged & 1) * overlap as usize);
        if len == 0 || len + overlap > MAX_TEXT as usize {
            return Err(self.damaged("the length of a text is out of range"));
        }
        Ok((len, len + overlap))
    }

    /// Puts a text in `bytes`, and describes it.
    pub fn text(&mut self, overlap: u32, bytes: &mut Vec<u8>) -> Result<Text> {
        let (len, full_len) = self.text_len(overlap)?;
        bytes.resize(full_len, 0);
        self.fill(bytes)?;
        Ok(Text::describe(bytes, len))
    }

    pub fn scalars(&mut self) -> Result<[u64; 4]> {
        let mut scalars = [0; 4];
        for scalar in &mut scalars {
            *scalar = self.number("a scalar", u64::MAX)?;
        }
        Ok(scalars)
    }

    /// A string of at most `most` bytes, whose length `allow` has passed.
    pub fn string(&mut self, most: u64, allow: impl FnOnce(u64) -> Result<()>) -> Result<Vec<u8>> {
        let len = self.number("the length of a string", most)?;
        allow(len)?;
        let mut bytes = Vec::new();
        (&mut self.input).take(len).read_to_end(&mut bytes).map_err(|error| self.failure(error))?;
        if bytes.len() as u64 == len { Ok(bytes) } else { Err(self.damaged("its body is cut short")) }
    }

    /// A section, whose data is as for [`string`](Self::string).
    pub fn section(&mut self, most: u64, allow: impl FnOnce(u64) -> Result<()>) -> Result<Region> {
        Ok(Region::new(&self.scalars()?, self.string(most, allow)?))
    }

    /// Fails unless the body and the pack end here.
    pub fn finish(mut self) -> Result<()> {
        match self.input.fill_buf().map(<[u8]>::is_empty) {
            Ok(true) => Ok(()),
            Ok(false) => Err(self.damaged("bytes follow the end of its body")),
            Err(error) => Err(self.failure(error)),
        }
    }
}
