//! Remembers the node of each line, so that a repeated line is parsed once. Shared without locks.
//!
//! A *line* here starts with its line feed. The cache is a hash table over a row of records, all in words of 8 bytes:
//!
//! ```text
//!   table      │ 0 │ top of the hash, position │ 0 │ … │
//!                                        │
//!                                        ▼
//!   records                        … │ length 10, node 300 │ \nreturn␣ │ x; │ …
//! ```
//!
//! To look up `\nreturn x;`, try up to eight entries from its hash on. One has the same top bits, and its record has
//! the same bytes, so the node is 300. A hit is compared byte for byte, so a collision costs time and never an answer.
//!
//! A line takes its length in whole words and one more, and the table a fifth of all the room. A lookup hashes the line
//! and compares it. A full cache takes no more lines, and its owner replaces it.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};

use xxhash_rust::xxh3::xxh3_64;

/// Shorter lines parse as fast as they are looked up, and longer ones would crowd the rest out.
const CACHED_LENGTHS: std::ops::RangeInclusive<usize> = 4..=1 << 16;
const PROBES: usize = 8;

pub(crate) struct LineCache {
    /// The top of a line's hash, above the position of its record in `records` plus one.
    table: Box<[AtomicU64]>,
    /// A record is a word with the line's length and node, then the line, padded to whole words.
    records: Box<[AtomicU64]>,
    used: Box<AtomicUsize>,
}

fn words(line: &[u8]) -> impl Iterator<Item = u64> {
    let (whole, rest) = line.as_chunks::<8>();
    let last = (!rest.is_empty()).then(|| rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    whole.iter().map(|word| u64::from_le_bytes(*word)).chain(last)
}

impl LineCache {
    /// A cache that takes at most about `bytes`, which must be below 32 GiB.
    pub fn new(bytes: usize) -> LineCache {
        LineCache {
            table: bytemuck::zeroed_slice_box(bytes / 40 + PROBES),
            records: bytemuck::zeroed_slice_box(bytes / 10),
            used: Box::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.records.len() * 10
    }

    pub fn is_full(&self) -> bool {
        self.used.load(Relaxed) > self.records.len()
    }

    /// The node of `line`, from the cache or else from `parse`.
    #[inline]
    pub(super) fn node<E>(&self, line: &[u8], parse: impl FnOnce() -> Result<u32, E>) -> Result<u32, E> {
        if !CACHED_LENGTHS.contains(&line.len()) {
            return parse();
        }
        let hash = xxh3_64(line);
        let home = ((u64::from(hash as u32) * (self.table.len() - PROBES) as u64) >> 32) as usize;
        let mut cell = &self.table[home];
        for probe in &self.table[home..home + PROBES] {
            let entry = probe.load(Acquire);
            if entry == 0 {
                cell = probe;
                break;
            }
            if entry >> 32 == hash >> 32 {
                let record = &self.records[entry as u32 as usize - 1..];
                let head = record[0].load(Relaxed);
                if head >> 32 == line.len() as u64
                    && words(line).zip(&record[1..]).all(|(word, stored)| word == stored.load(Relaxed))
                {
                    return Ok(head as u32);
                }
            }
        }
        let node = parse()?;
        let len = 1 + line.len().div_ceil(8);
        let at = self.used.fetch_add(len, Relaxed);
        if let Some(record) = self.records.get(at..at + len) {
            record[0].store((line.len() as u64) << 32 | u64::from(node), Relaxed);
            words(line).zip(&record[1..]).for_each(|(word, stored)| stored.store(word, Relaxed));
            cell.store(hash >> 32 << 32 | (at as u64 + 1), Release);
        }
        Ok(node)
    }
}
