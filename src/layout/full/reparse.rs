//! Parses the texts of one segment afresh. Rules made this way are right whatever a file claimed.

use rayon::prelude::*;

use super::grammar::{Dictionary, LineCache, NoRoom, Node, Parser};
use super::search::TextRoots;
use super::segment::parse_text;
use crate::layout::shape::Shape;
use crate::limits;

const BATCH_BYTES: usize = 4 << 20;
const LINE_CACHE_BYTES: usize = 64 << 20;

struct Waiting {
    bytes: Vec<u8>,
    len: usize,
    roots: Option<TextRoots>,
}

/// Takes texts one by one, and parses them in batches on the current thread pool.
pub(crate) struct Reparser<'a> {
    shape: &'a Shape,
    dictionary: Dictionary,
    lines: LineCache,
    most_nodes: u64,
    batch: Vec<Waiting>,
    batch_bytes: usize,
    roots: Vec<TextRoots>,
}

impl Shape {
    /// A parser for a segment that is said to have `rules` rules. It is [`NoRoom`] if that is far off.
    pub(crate) fn reparser(&self, rules: u32) -> Reparser<'_> {
        // A sound segment has at most one repeat for each rule.
        let most_nodes = 2 * u64::from(rules);
        Reparser {
            shape: self,
            dictionary: Dictionary::new(),
            lines: LineCache::new((4096 + 8 * most_nodes).min(LINE_CACHE_BYTES as u64) as usize),
            most_nodes,
            batch: Vec::new(),
            batch_bytes: 0,
            roots: Vec::new(),
        }
    }
}

impl Reparser<'_> {
    /// Adds a text whose first `len` bytes are its own.
    pub fn push(&mut self, bytes: &[u8], len: usize) -> Result<(), NoRoom> {
        self.batch.push(Waiting { bytes: bytes.to_vec(), len, roots: None });
        self.batch_bytes += bytes.len() + size_of::<Waiting>();
        if self.batch_bytes < BATCH_BYTES { Ok(()) } else { self.parse_batch() }
    }

    fn parse_batch(&mut self) -> Result<(), NoRoom> {
        // Each thread that loses the race for a node wastes an id.
        let most_ids = (self.most_nodes * rayon::current_num_threads() as u64).min(limits::RULES.max) as u32;
        loop {
            let parser = Parser::new(&self.dictionary, self.shape, &self.lines);
            let parsed =
                self.batch.par_iter_mut().filter(|text| text.roots.is_none()).try_for_each(|text| {
                    parse_text(&parser, &text.bytes, text.len).map(|roots| text.roots = Some(roots))
                });
            match parsed {
                Ok(()) => break,
                Err(NoRoom) if self.dictionary.grow(most_ids) => {}
                Err(NoRoom) => return Err(NoRoom),
            }
        }
        self.roots.extend(self.batch.drain(..).filter_map(|text| text.roots));
        self.batch_bytes = 0;
        if self.lines.is_full() {
            self.lines = LineCache::new(self.lines.bytes());
        }
        Ok(())
    }

    /// The nodes, and the roots of each text with the weight that `weights` gives it.
    pub fn finish(mut self, weights: &[u32]) -> Result<(Vec<Node>, Vec<TextRoots>), NoRoom> {
        self.parse_batch()?;
        drop(self.lines);
        self.roots.iter_mut().zip(weights).for_each(|(roots, &weight)| roots.weight = weight);
        let nodes = self.dictionary.into_nodes();
        let used = nodes.iter().filter(|&&node| node != Node::VACANT).count();
        if used as u64 <= self.most_nodes { Ok((nodes, self.roots)) } else { Err(NoRoom) }
    }
}
