//! Gives the bytes of a text of the plan, from the spool or from an old index.

use std::io;

use zstd::bulk::Decompressor;

use super::budget::Budget;
use super::plan::{Home, Plan};
use crate::container::Spool;
use crate::error::{Error, Result};
use crate::layout::Scratch;

pub(super) struct TextSource<'a> {
    plan: &'a Plan,
    spool: &'a Spool,
    overlap: u32,
    /// Room for reading each old index, made when it is first read.
    scratches: Vec<Option<Scratch>>,
    scratch_bytes: usize,
    /// How much of the old indexes may stay mapped, and how much text has been read since they last left memory.
    resident: (usize, usize),
    decompressor: Option<Decompressor<'static>>,
    frame: Vec<u8>,
    bytes: Vec<u8>,
}

impl<'a> TextSource<'a> {
    pub fn new(plan: &'a Plan, spool: &'a Spool, overlap: u32, budget: Budget) -> TextSource<'a> {
        TextSource {
            plan,
            spool,
            overlap,
            scratches: plan.sources.iter().map(|_| None).collect(),
            scratch_bytes: budget.cache_bytes().min(64 << 20) / plan.sources.len().max(1),
            resident: (budget.cache_bytes() / 2, 0),
            decompressor: None,
            frame: Vec::new(),
            bytes: Vec::new(),
        }
    }

    /// A whole text, with its overlap. It must not have been parsed.
    pub fn read(&mut self, number: u32) -> Result<&[u8]> {
        crate::stop::check()?;
        let (text, home) = self.plan.texts[number as usize];
        let len = text.full_len(self.overlap);
        match home {
            Home::Indexed { source, text } => {
                self.resident.1 += len as usize;
                if self.resident.1 > self.resident.0 {
                    self.plan.sources.iter().for_each(|index| index.container().release());
                    self.resident.1 = 0;
                }
                let scratch = self.scratches[source as usize].get_or_insert_with(|| Scratch::new(self.scratch_bytes));
                return self.plan.sources[source as usize].texts().view(text, 0..len, scratch);
            }
            Home::Incompressible(offset) | Home::Waiting { offset, frame_len: None } => {
                self.bytes.resize(len as usize, 0);
                self.spool.read(offset, &mut self.bytes)?;
            }
            Home::Waiting { offset, frame_len: Some(frame_len) } => {
                self.frame.resize(frame_len as usize, 0);
                self.spool.read(offset, &mut self.frame)?;
                self.decompress(len as usize).map_err(Error::output)?;
            }
            Home::Pending | Home::Draft { .. } => return Err(Error::invalid("the build has already failed")),
        }
        Ok(&self.bytes)
    }

    fn decompress(&mut self, len: usize) -> io::Result<()> {
        let decompressor = self.decompressor.take().map_or_else(Decompressor::new, Ok)?;
        self.bytes.clear();
        self.bytes.reserve(len);
        let found = self.decompressor.insert(decompressor).decompress_to_buffer(&self.frame, &mut self.bytes)?;
        if found == len { Ok(()) } else { Err(io::Error::other("a temporary file has changed")) }
    }
}
