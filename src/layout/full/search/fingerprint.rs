//! Karp-Rabin fingerprints of a string's prefixes, modulo 2^61 - 1, with seven bytes to a digit.

use crate::layout::full::grammar::word_at;

/// Forks and tries know this many bytes of each string, so no prefix is longer.
pub(super) const FORKED_BYTES: usize = 255;
pub(super) const PRIME: u64 = (1 << 61) - 1;
const DIGIT: usize = 7;

/// `value * base + digit`, for `value` and `base` below the prime.
#[inline(always)]
fn extend(value: u64, base: u64, digit: u64) -> u64 {
    let sum = u128::from(value) * u128::from(base) + u128::from(digit);
    let folded = (sum as u64 & PRIME) + (sum >> 61) as u64;
    if folded >= PRIME { folded - PRIME } else { folded }
}

pub(super) struct Prefixes<'a> {
    /// The string, and at least eight bytes after it.
    padded: &'a [u8],
    base: u64,
    /// The value of the first `i` whole digits, for `i` up to `known`.
    whole: [u64; FORKED_BYTES / DIGIT + 1],
    known: usize,
}

impl<'a> Prefixes<'a> {
    #[inline(always)]
    pub fn new(padded: &'a [u8], base: u64) -> Self {
        Prefixes { padded, base, whole: [0; _], known: 0 }
    }

    /// The fingerprint of the first `len` bytes. The last digit ends in a one bit.
    #[inline(always)]
    pub fn of(&mut self, len: usize) -> u64 {
        let digit = |number: usize, bytes: usize| word_at(self.padded, number * DIGIT) & ((1 << (8 * bytes)) - 1);
        let (digits, rest) = (len / DIGIT, len % DIGIT);
        while self.known < digits {
            self.whole[self.known + 1] = extend(self.whole[self.known], self.base, digit(self.known, DIGIT));
            self.known += 1;
        }
        let value = extend(self.whole[digits], self.base, digit(digits, rest) | 1 << (8 * rest));
        extend(value, self.base, len as u64)
    }
}
