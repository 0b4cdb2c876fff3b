//! Parses texts, on any number of threads, into one shared dictionary: the *draft* of a segment.
//!
//! A draft that reaches the memory budget is moved to the spool, and a new one is started.

use std::sync::RwLock;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::build::budget::Budget;
use crate::build::held;
use crate::build::plan::Home;
use crate::container::Spool;
use crate::error::Result;
use crate::layout::Shape;
use crate::layout::full::grammar::{Dictionary, LineCache, Parser};
use crate::layout::full::parse_text;

const FIRST_LINE_CACHE_BYTES: usize = 16 << 20;

/// A draft in the spool: where its nodes start, and how many there are.
#[derive(Clone, Copy)]
pub(in crate::build) struct Spilled {
    pub offset: u64,
    pub nodes: usize,
}

impl Spilled {
    pub fn new(dictionary: Dictionary, spool: &Spool) -> Result<Spilled> {
        let nodes = dictionary.into_nodes();
        Ok(Spilled { offset: spool.push(bytemuck::cast_slice(&nodes))?.start, nodes: nodes.len() })
    }
}

/// The open draft is numbered after the spilled ones.
struct Draft {
    dictionary: Dictionary,
    lines: LineCache,
    spilled: Vec<Spilled>,
}

pub(in crate::build) struct Drafts {
    draft: RwLock<Draft>,
    most_rules: AtomicU32,
    budget: Budget,
    shape: Shape,
}

impl Drafts {
    pub fn new(shape: Shape, budget: Budget) -> Drafts {
        let lines = LineCache::new(FIRST_LINE_CACHE_BYTES.min(budget.cache_bytes()));
        let draft = RwLock::new(Draft { dictionary: Dictionary::new(), lines, spilled: Vec::new() });
        Drafts { draft, most_rules: AtomicU32::new(0), budget, shape }
    }

    /// Sets how large a draft may grow from now on.
    pub fn allow(&self, most_rules: u32) {
        self.most_rules.store(most_rules, Relaxed);
    }

    /// Parses a text whose first `len` bytes are its own.
    pub fn parse(&self, bytes: &[u8], len: usize, spool: &Spool) -> Result<Home> {
        let attempt = |draft: &Draft| {
            let roots = parse_text(&Parser::new(&draft.dictionary, &self.shape, &draft.lines), bytes, len);
            roots.ok().map(|roots| Home::Draft {
                draft: draft.spilled.len() as u32,
                root: roots.root,
                overlap: roots.overlap,
            })
        };
        let shared = held(self.draft.read());
        let (mut home, lines_are_full) = (attempt(&shared), shared.lines.is_full());
        drop(shared);
        if let Some(home) = home.filter(|_| !lines_are_full) {
            return Ok(home);
        }
        // Parsing alone from here on means that this text gets in, however small the draft.
        let mut draft = held(self.draft.write());
        let mut is_fresh = false;
        loop {
            if draft.lines.is_full() {
                draft.lines = LineCache::new((4 * draft.lines.bytes()).min(self.budget.cache_bytes()));
            }
            home = home.or_else(|| attempt(&draft));
            if let Some(home) = home {
                return Ok(home);
            }
            let most_rules = self.most_rules.load(Relaxed);
            if !draft.dictionary.grow(most_rules) {
                if std::mem::replace(&mut is_fresh, true) {
                    return Err(self.budget.too_small(0, 2 * u64::from(most_rules)));
                }
                draft.lines = LineCache::new(draft.lines.bytes());
                let full = std::mem::replace(&mut draft.dictionary, Dictionary::new());
                draft.spilled.push(Spilled::new(full, spool)?);
            }
        }
    }

    /// The open draft, and those before it.
    pub fn finish(self) -> (Dictionary, Vec<Spilled>) {
        let Draft { dictionary, spilled, .. } = held(self.draft.into_inner());
        (dictionary, spilled)
    }
}
