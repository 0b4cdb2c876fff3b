//! A pattern that tolerates mismatches and has positions that accept several letters, and its seeds.

use std::ops::Range;

/// The most strings that one seed may stand for.
const MOST_SPELLINGS: u32 = 32;
/// A seed must say as much as two plain letters do, counted in bits of DNA.
const LEAST_BITS: u32 = 4;
const U: u32 = 1 << (b'U' - b'A');

/// What one position accepts.
#[derive(Clone, Copy)]
pub(crate) struct Letter {
    byte: u8,
    /// A bit for each other capital letter, `A` lowest. It has `U` only if `T` is accepted too.
    others: u32,
}

impl Letter {
    /// `byte`, or one of the capital letters of `others`. Those may include `U` only after a `T`.
    pub fn new(byte: u8, others: &[u8]) -> Letter {
        Letter { byte, others: others.iter().fold(0, |all, letter| all | 1 << (letter - b'A')) }
    }

    #[inline(always)]
    fn accepts(self, byte: u8) -> bool {
        (byte == self.byte) | (self.others.unbounded_shr(byte.wrapping_sub(b'A').into()) & 1 != 0)
    }

    fn bytes(self) -> impl Iterator<Item = u8> {
        [self.byte].into_iter().chain((b'A'..=b'Z').filter(move |letter| self.others >> (letter - b'A') & 1 != 0))
    }

    /// How many bases it stands for.
    fn choices(self) -> u32 {
        1 + (self.others & !U).count_ones()
    }

    fn bits(self) -> u32 {
        [2, 1].get(self.choices() as usize - 1).copied().unwrap_or(0)
    }
}

#[derive(Clone)]
pub(crate) struct Probe {
    letters: Vec<Letter>,
    most: u32,
    /// One in each part. If some part has none worth looking for, there is only an empty one, which
    /// is found everywhere.
    pub seeds: Vec<Range<usize>>,
}

impl Probe {
    /// A seed has at most `longest` bytes, and no line feed before its last. `most` is below the length.
    pub fn new(letters: Vec<Letter>, most: u32, longest: usize) -> Probe {
        let border = |part: u32| part as usize * letters.len() / (most as usize + 1);
        let seeds = (0..=most).map(|part| best_seed(&letters, border(part)..border(part + 1), longest));
        // Seeds that together stand at most places cost more than looking at each place once.
        let chance =
            |seed: &Range<usize>| 0.5f64.powi(letters[seed.clone()].iter().map(|letter| letter.bits() as i32).sum());
        let seeds = seeds.collect::<Option<Vec<_>>>().filter(|seeds| seeds.iter().map(chance).sum::<f64>() <= 0.5);
        let seeds = seeds.unwrap_or_else(|| vec![Range::default()]);
        Probe { letters, most, seeds }
    }

    pub fn len(&self) -> usize {
        self.letters.len()
    }

    pub fn is_seedless(&self) -> bool {
        self.seeds[0].is_empty()
    }

    /// Whether it takes a `U` for a `T` somewhere.
    pub fn accepts_u(&self) -> bool {
        self.letters.iter().any(|letter| letter.others & U != 0)
    }

    /// The strings that a seed stands for and that have only bytes which `occur`. None if they are too many.
    pub fn spellings(&self, seed: usize, occurs: impl Fn(u8) -> bool) -> Option<Vec<Vec<u8>>> {
        self.letters[self.seeds[seed].clone()].iter().try_fold(vec![Vec::new()], |mut all, letter| {
            if letter.others == 0 {
                all.iter_mut().for_each(|start| start.push(letter.byte));
                return Some(all);
            }
            let bytes = letter.bytes().filter(|&byte| occurs(byte));
            let all = Vec::from_iter(bytes.flat_map(|byte| all.iter().map(move |start| [start, &[byte][..]].concat())));
            (all.len() <= MOST_SPELLINGS as usize).then_some(all)
        })
    }

    /// The mismatches of `bytes` with the pattern from `skip` on, unless they are too many.
    #[inline]
    pub fn distance(&self, skip: usize, bytes: &[u8]) -> Option<u32> {
        self.letters[skip..].chunks(8).zip(bytes.chunks(8)).try_fold(0, |distance, (letters, bytes)| {
            let misses: u32 = letters.iter().zip(bytes).map(|(letter, &byte)| u32::from(!letter.accepts(byte))).sum();
            Some(distance + misses).filter(|&distance| distance <= self.most)
        })
    }

    /// The distance of a `place` as long as the pattern, if it is a hit and `seed` is the first that is intact there.
    #[inline]
    pub fn judge(&self, place: &[u8], seed: usize) -> Option<u32> {
        let is_intact = |range: &Range<usize>| range.clone().all(|at| self.letters[at].accepts(place[at]));
        self.distance(0, place).filter(|_| self.seeds.iter().position(is_intact) == Some(seed))
    }
}

/// The stretch of `part` that says most.
fn best_seed(letters: &[Letter], part: Range<usize>, longest: usize) -> Option<Range<usize>> {
    let (mut best, mut most_bits) = (None, LEAST_BITS - 1);
    for start in part.clone().filter(|&start| letters[start].bits() > 0) {
        let (mut spellings, mut bits) = (1, 0);
        for (letter, end) in letters[start..part.end].iter().take(longest).zip(start + 1..) {
            (spellings, bits) = (spellings * letter.choices(), bits + letter.bits());
            if spellings > MOST_SPELLINGS {
                break;
            } else if bits > most_bits {
                (best, most_bits) = (Some(start..end), bits);
            }
            if letter.byte == b'\n' {
                break;
            }
        }
    }
    best
}
