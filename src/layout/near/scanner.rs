//! Finds several probes in plain bytes, in one pass.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::Probe;
use crate::error::Result;
use crate::layout::sieve::Sieve;

/// So many candidates are handed over at a time, and those of one position more.
const CANDIDATES: usize = 1 << 16;

/// A place at which a seed may stand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Candidate {
    pub probe: u32,
    pub at: u32,
    pub seed: u32,
}

pub(crate) struct Scanner<'a> {
    pub probes: &'a [Probe],
    /// The strings that are looked for, and the probes and seeds that each stands for.
    sieve: Sieve,
    owners: Vec<Vec<(u32, u32)>>,
    seedless: Vec<u32>,
    /// Whether the strings have `T` for `U`, so that the bytes must have it too.
    folds_u: bool,
}

fn fold_u(bytes: &[u8]) -> Cow<'_, [u8]> {
    match memchr::memchr(b'U', bytes) {
        Some(_) => bytes.iter().map(|&byte| if byte == b'U' { b'T' } else { byte }).collect(),
        None => bytes.into(),
    }
}

impl<'a> Scanner<'a> {
    /// A scanner for the probes with these `numbers`.
    pub fn new(probes: &'a [Probe], numbers: impl IntoIterator<Item = u32>) -> Result<Scanner<'a>> {
        let (seedless, seeded): (Vec<u32>, Vec<u32>) =
            numbers.into_iter().partition(|&number| probes[number as usize].is_seedless());
        let folds_u = seeded.iter().any(|&number| probes[number as usize].accepts_u());
        let mut strings = BTreeMap::<Vec<u8>, Vec<_>>::new();
        for (number, probe) in seeded.into_iter().map(|number| (number, &probes[number as usize])) {
            for seed in 0..probe.seeds.len() {
                for string in probe.spellings(seed, |byte| byte != b'U').expect("without U, a seed has few") {
                    let string = if folds_u { fold_u(&string).into() } else { string };
                    strings.entry(string).or_default().push((number, seed as u32));
                }
            }
        }
        let (strings, owners) = strings.into_iter().unzip();
        Ok(Scanner { probes, sieve: Sieve::new(strings)?, owners, seedless, folds_u })
    }

    /// Some strings of which every hit holds one, if there are such.
    pub fn certain(&self) -> Option<&[Vec<u8>]> {
        (self.seedless.is_empty() && !self.folds_u).then(|| self.sieve.strings())
    }

    /// Gives `take` all candidates in `bytes`, some of one probe at a time and those in order, while it returns true.
    pub fn candidates(&self, bytes: &[u8], mut take: impl FnMut(&[Candidate]) -> Result<bool>) -> Result<()> {
        let mut give = |found: &mut Vec<Candidate>| {
            crate::stop::check()?;
            found.sort_unstable();
            let wants_more = found.chunk_by(|a, b| a.probe == b.probe).try_fold(true, |go, run| Ok(go && take(run)?));
            found.clear();
            wants_more
        };
        let (mut found, folded) = (Vec::new(), if self.folds_u { fold_u(bytes) } else { bytes.into() });
        let wants_more = self.sieve.find(&folded, |string, at| {
            found.extend(self.owners[string as usize].iter().map(|&(probe, seed)| Candidate { probe, at, seed }));
            Ok(found.len() < CANDIDATES || give(&mut found)?)
        })?;
        if !wants_more {
            return Ok(());
        }
        for &probe in &self.seedless {
            for start in (0..bytes.len()).step_by(CANDIDATES) {
                found.extend((start..bytes.len()).take(CANDIDATES).map(|at| Candidate {
                    probe,
                    at: at as u32,
                    seed: 0,
                }));
                if !give(&mut found)? {
                    return Ok(());
                }
            }
        }
        give(&mut found).map(drop)
    }

    /// Where the place of a candidate starts, which may be before the bytes do.
    #[inline]
    pub fn start(&self, candidate: Candidate) -> i64 {
        i64::from(candidate.at) - self.probes[candidate.probe as usize].seeds[candidate.seed as usize].start as i64
    }

    /// The offset and distance of a candidate's place, if that lies within `bytes` and is a hit.
    #[inline]
    pub fn judge(&self, bytes: &[u8], candidate: Candidate) -> Option<(u32, u32)> {
        let (probe, start) = (&self.probes[candidate.probe as usize], usize::try_from(self.start(candidate)).ok()?);
        Some((start as u32, probe.judge(bytes.get(start..start + probe.len())?, candidate.seed as usize)?))
    }

    /// Gives `take` the probe, offset and distance of each hit in `bytes`, in no order, while it returns true.
    pub fn scan(&self, bytes: &[u8], mut take: impl FnMut(u32, u32, u32) -> Result<bool>) -> Result<()> {
        self.candidates(bytes, |candidates| {
            let mut hits = candidates.iter().filter_map(|&candidate| self.judge(bytes, candidate));
            hits.try_fold(true, |go, (offset, distance)| Ok(go && take(candidates[0].probe, offset, distance)?))
        })
    }
}
