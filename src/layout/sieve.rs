//! Finds many strings in one pass.
//!
//! An automaton takes a step for each byte, and with thousands of strings each step is a cache miss. So long
//! strings are found by samples. A string of 31 bytes holds 16 *grams* of 16 bytes, and wherever it lies, one of
//! them starts at a multiple of 16. Only the grams at those offsets are looked up, most in a bitmap alone.
//!
//! ```text
//!   offset    0               16              32              48
//!   text      ├───────────────┼───────────────┼───────────────┼───────
//!   string                         ├─── 11 ───┼──── gram ─────┼───┤
//! ```
//!
//! The gram at 32 has its flag set. Its bucket names the string and a skip of 11, so the string is compared at 21.
//!
//! The shortest string of 16 bytes or more decides the gram, of 12 to 16 bytes, and the *stride* between samples, of 5
//! to 16. A string has as many grams as the stride, at 14 bytes each, and a pass takes one hash a stride. Shorter
//! strings go to an Aho-Corasick automaton.

use aho_corasick::{AhoCorasick, AhoCorasickKind};

use crate::error::{Error, Result};

/// Shorter strings go to the automaton.
const LEAST_SAMPLED: usize = 16;
const GRAMS: std::ops::RangeInclusive<usize> = 12..=16;
const MOST_STRIDE: usize = 16;
/// So do the strings that share a gram with more than so many others, since each would be compared.
const MOST_ALIKE: usize = 32;
/// Strings of up to so many bytes in all get a table of transitions, which is quicker and far larger.
const TABLED_BYTES: usize = 1 << 14;
const FLAGS_PER_GRAM: usize = 32;

#[derive(Clone, Copy, Default)]
struct Gram {
    string: u32,
    skip: u8,
}

pub(super) struct Sieve {
    strings: Vec<Vec<u8>>,
    gram_len: usize,
    stride: usize,
    /// A word of flags for each bucket, where the buckets start in `grams`, and whether each string is sampled.
    flags: Vec<u64>,
    starts: Vec<u32>,
    grams: Vec<Gram>,
    is_sampled: Vec<bool>,
    /// With the numbers of its strings.
    automaton: Option<(AhoCorasick, Vec<u32>)>,
}

impl Sieve {
    /// No string may be empty.
    pub fn new(strings: Vec<Vec<u8>>) -> Result<Sieve> {
        let is_sampled = Vec::from_iter(strings.iter().map(|string| string.len() >= LEAST_SAMPLED));
        let shortest = strings.iter().map(Vec::len).filter(|&len| len >= LEAST_SAMPLED).min().unwrap_or(LEAST_SAMPLED);
        let gram_len = shortest.div_ceil(2).clamp(*GRAMS.start(), *GRAMS.end());
        let stride = MOST_STRIDE.min(shortest - gram_len + 1);
        let sampled =
            Vec::from_iter((0..).zip(&is_sampled).filter_map(|(string, &is_sampled)| is_sampled.then_some(string)));
        let buckets = (sampled.len() * stride * FLAGS_PER_GRAM).div_ceil(64);
        let (flags, starts, grams) =
            (vec![0; buckets], vec![0; buckets + 1], vec![Gram::default(); sampled.len() * stride]);
        let mut sieve = Sieve { strings, gram_len, stride, flags, starts, grams, is_sampled, automaton: None };
        sieve.fill(&sampled);

        let others = Vec::from_iter(
            (0..).zip(&sieve.is_sampled).filter_map(|(string, &is_sampled)| (!is_sampled).then_some(string)),
        );
        if !others.is_empty() {
            let strings = others.iter().map(|&string: &u32| &sieve.strings[string as usize]);
            let kind = (strings.clone().map(Vec::len).sum::<usize>() <= TABLED_BYTES).then_some(AhoCorasickKind::DFA);
            let automaton = AhoCorasick::builder().kind(kind).build(strings);
            sieve.automaton = Some((automaton.map_err(|error| Error::invalid(error.to_string()))?, others));
        }
        Ok(sieve)
    }

    /// Sorts the grams of the `sampled` strings into their buckets, and gives up those that are too full.
    fn fill(&mut self, sampled: &[u32]) {
        let all = || sampled.iter().flat_map(|&string| (0..self.stride as u8).map(move |skip| Gram { string, skip }));
        let place = |gram: Gram| (gram, self.hash(&self.strings[gram.string as usize][gram.skip.into()..]));
        let placed = Vec::from_iter(all().map(place));
        placed.iter().for_each(|&(_, (bucket, _))| self.starts[bucket] += 1);
        for &(gram, (bucket, flag)) in &placed {
            if self.starts[bucket] as usize > MOST_ALIKE {
                self.is_sampled[gram.string as usize] = false;
            } else {
                self.flags[bucket] |= flag;
            }
        }
        (1..self.starts.len()).for_each(|bucket| self.starts[bucket] += self.starts[bucket - 1]);
        for (gram, (bucket, _)) in placed {
            self.starts[bucket] -= 1;
            self.grams[self.starts[bucket] as usize] = gram;
        }
    }

    /// The bucket and the flag of the gram that starts `bytes`.
    #[inline(always)]
    fn hash(&self, bytes: &[u8]) -> (usize, u64) {
        let word = |at: usize| bytes[at..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word));
        let product =
            u128::from(word(0) ^ 0x243f_6a88_85a3_08d3) * u128::from(word(self.gram_len - 8) ^ 0x9e37_79b9_7f4a_7c15);
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((((hash >> 32) * self.flags.len() as u64) >> 32) as usize, 1 << (hash >> 26 & 63))
    }

    pub fn strings(&self) -> &[Vec<u8>] {
        &self.strings
    }

    /// Gives `take` the number and the offset of each occurrence in `bytes`, in no order, while it returns true.
    /// Returns whether it still does.
    pub fn find(&self, bytes: &[u8], mut take: impl FnMut(u32, u32) -> Result<bool>) -> Result<bool> {
        let end = if self.flags.is_empty() { 0 } else { (bytes.len() + 1).saturating_sub(self.gram_len) };
        for at in (0..end).step_by(self.stride) {
            let (bucket, flag) = self.hash(&bytes[at..]);
            if self.flags[bucket] & flag == 0 {
                continue;
            }
            for &Gram { string, skip } in &self.grams[self.starts[bucket] as usize..self.starts[bucket + 1] as usize] {
                let is_there = |&start: &usize| bytes[start..].starts_with(&self.strings[string as usize]);
                if let Some(start) = at.checked_sub(skip.into()).filter(is_there)
                    && self.is_sampled[string as usize]
                    && !take(string, start as u32)?
                {
                    return Ok(false);
                }
            }
        }
        let Some((automaton, strings)) = &self.automaton else { return Ok(true) };
        for hit in automaton.find_overlapping_iter(bytes) {
            if !take(strings[hit.pattern().as_usize()], hit.start() as u32)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_comparing_everywhere_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for least in [1, 15, 16, 17, 23, 31, 32, 60] {
            let bytes = Vec::from_iter((0..3000).map(|at| if at % 1000 < 100 { 0 } else { rng.u8(..3) }));
            let mut string = |_| bytes[rng.usize(..2900)..][..least + rng.usize(..4)].to_vec();
            let ends = [&bytes[..least], &bytes[3000 - least..]].map(Vec::from);
            let (sieve, mut found) = (Sieve::new((0..200).map(&mut string).chain(ends).collect()).unwrap(), Vec::new());
            let take = |string, at| {
                found.push((string, at));
                Ok(true)
            };
            assert!(sieve.find(&bytes, take).unwrap());
            found.sort_unstable();
            let everywhere = (0..202).flat_map(|string| (0..3000).map(move |at| (string, at)));
            let is_there =
                |&(string, at): &(u32, u32)| bytes[at as usize..].starts_with(&sieve.strings[string as usize]);
            assert_eq!(found, Vec::from_iter(everywhere.filter(is_there)));
        }
    }
}
