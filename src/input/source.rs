//! An input that can be read at any place, as zip and 7z archives must be.

use std::cell::{Cell, RefCell};
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

use super::lookahead::Lookahead;
use super::unpack::{Item, Unpacker};
use crate::build::fill;
use crate::escape::shown;

trait Seekable: Read + Seek {}

impl<R: Read + Seek> Seekable for R {}

pub(super) struct SeekableInput {
    reader: RefCell<Box<dyn Seekable>>,
    /// Where the reader is, if that is known. A file that is only read in order never has to seek.
    position: Cell<Option<u64>>,
    pub len: u64,
    /// Where each file starts, if it is made of several.
    pub starts: Vec<u64>,
}

impl SeekableInput {
    /// `reader` is at its start.
    pub fn new(reader: impl Read + Seek + 'static, len: u64) -> SeekableInput {
        SeekableInput { reader: RefCell::new(Box::new(reader)), position: Cell::new(Some(0)), len, starts: vec![0] }
    }

    /// A reader from `at` to the end, which others do not disturb.
    pub fn from(&self, at: u64) -> SourceCursor<'_> {
        SourceCursor { source: self, at }
    }

    /// The `len` bytes from `at`, or fewer at the end.
    pub fn bytes(&self, at: u64, len: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; len as usize];
        let filled = fill(&mut self.from(at), &mut bytes, 0)?;
        bytes.truncate(filled);
        Ok(bytes)
    }
}

pub(super) struct SourceCursor<'a> {
    source: &'a SeekableInput,
    at: u64,
}

impl Read for SourceCursor<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let most = self.source.len.saturating_sub(self.at).min(into.len() as u64) as usize;
        if most == 0 {
            return Ok(0);
        }
        let mut reader = self.source.reader.borrow_mut();
        if self.source.position.take() != Some(self.at) {
            reader.seek(SeekFrom::Start(self.at))?;
        }
        let len = reader.read(&mut into[..most])?;
        self.at += len as u64;
        self.source.position.set(Some(self.at));
        Ok(len)
    }
}

/// Where `to` leads from `at`, in a stream of `len` bytes.
pub(super) fn destination(to: SeekFrom, at: u64, len: u64) -> io::Result<u64> {
    let end = match to {
        SeekFrom::Start(offset) => Some(offset),
        SeekFrom::Current(offset) => at.checked_add_signed(offset),
        SeekFrom::End(offset) => len.checked_add_signed(offset),
    };
    end.ok_or_else(|| io::Error::other("an offset is out of range"))
}

impl Seek for SourceCursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        destination(to, self.at, self.source.len).inspect(|&at| self.at = at)
    }
}

impl Unpacker<'_> {
    /// Keeps the rest of `input` as it is: in memory, or in a temporary file beside the index.
    pub fn spool(&self, item: &Item, input: &mut Lookahead) -> io::Result<SeekableInput> {
        let directory = self.builder.destination.directory();
        let unwritable = |error: io::Error| {
            let step = format!("while keeping a copy in {}; make room there, or unpack it first", shown(directory));
            io::Error::new(error.kind(), format!("{error} {step}"))
        };
        // Each layer gets half as much memory as the one around it.
        let mut copy = tempfile::spooled_tempfile_in(self.builder.spare_bytes() >> (item.layers + 1), directory);
        let mut total = 0;
        while let bytes @ [_, ..] = input.fill_buf()? {
            let len = copy.write(bytes).map_err(unwritable)?;
            input.consume(len);
            total += len as u64;
        }
        copy.rewind().map(|()| SeekableInput::new(copy, total))
    }
}
