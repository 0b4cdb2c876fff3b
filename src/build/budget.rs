//! Divides a memory budget, and turns what is left into the most rules that a segment may have.

mod available;

use super::BuildOptions;
use crate::error::{ErrorKind, Result};
use crate::threads::or_all_cores;

/// The peak for each rule, which falls while a segment's lists are sorted.
const BYTES_PER_RULE: u64 = 44;
/// The program itself, its buffers, and the pieces that wait for each thread.
const FIXED: u64 = 10 << 20;
const PER_THREAD: u64 = 3 << 20;
/// One piece of noise must fit in a segment.
const LEAST_RULES: u64 = 1 << 20;
const LEAST: u64 = 64 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Budget {
    total: u64,
    pub threads: usize,
    most_rules: u32,
}

/// Half of the memory that this process could have now.
fn default_total() -> u64 {
    (available::bytes() / 2).max(LEAST)
}

impl Budget {
    pub fn new(options: &BuildOptions) -> Result<Budget> {
        let total = options.memory.unwrap_or_else(default_total);
        if total < LEAST {
            return Err(ErrorKind::Memory { given: total, needed: LEAST }.into());
        }
        let threads = or_all_cores(options.threads).min((total / (10 * PER_THREAD)).min(256) as usize);
        Ok(Budget { total, threads, most_rules: options.scale.segment_rules })
    }

    /// The most bytes for remembering lines, or for an old index's text. Both are freed before sorting.
    pub fn cache_bytes(self) -> usize {
        (self.total / 10).min(1 << 30) as usize
    }

    /// The most rules in a segment, while `held` bytes go to names and the like.
    pub fn rules(self, held: u64) -> Result<u32> {
        let rules = self.total.saturating_sub(self.overhead(held)) / BYTES_PER_RULE;
        if rules < LEAST_RULES {
            return Err(self.too_small(held, LEAST_RULES));
        }
        Ok(rules.min(self.most_rules.into()) as u32)
    }

    /// Whether `rules`, as [`rules`](Budget::rules) gave it, was bounded by memory.
    pub fn is_what_limits(self, rules: u32) -> bool {
        rules < self.most_rules
    }

    fn overhead(self, held: u64) -> u64 {
        FIXED + PER_THREAD * self.threads as u64 + held
    }

    /// The error for work on `rules` rules that this budget does not allow.
    pub fn too_small(self, held: u64, rules: u64) -> crate::Error {
        let needed = (self.overhead(held) + BYTES_PER_RULE * rules).max(self.total);
        ErrorKind::Memory { given: self.total, needed: needed + needed / 4 }.into()
    }
}
