//! The full layout, which is the paper's index: every text is a root of a Lyndon grammar.
//!
//! `grammar` has the rules and `search` finds patterns in them. `segment` is one grammar with its
//! search structures in a file. `lines` and `spelling` select lines by rules, and `reparse` builds
//! rules afresh from texts that cannot be trusted. `forecast` says beforehand how large it would be.

mod forecast;
pub(crate) mod grammar;
mod lines;
mod reparse;
pub(crate) mod search;
mod segment;
mod spelling;
mod verify;

pub(crate) use forecast::Forecast;
pub(super) use lines::{RuleWalk, Verdicts};
pub(super) use segment::Sections;
pub(crate) use segment::{Segment, parse_text, seal};

use self::grammar::{Arena, Stack};

/// One thread's room for reading rules.
pub(super) struct Scratch {
    pub arena: Arena,
    pub stack: Stack,
    pub walk: RuleWalk,
}

impl Scratch {
    pub fn new(arena_bytes: usize) -> Scratch {
        Scratch { arena: Arena::new(arena_bytes), stack: Stack::default(), walk: RuleWalk::default() }
    }
}
