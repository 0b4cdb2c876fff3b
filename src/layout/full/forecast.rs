//! Predicts the size of the full layout without parsing.
//!
//! Its size follows the number of distinct stretches of 32 bytes. Those are counted by keeping the
//! ones whose hashes are least: if n distinct hashes lie in the lowest 1/2^k of their range, there are
//! about n 2^k in all. The result depends on the set of texts alone, not on their order.

use rustc_hash::FxHashSet;

use crate::layout::rolling::roll;

/// With this many samples the count is right to within about 2%.
const MOST_SAMPLES: usize = 1 << 13;
const LEAST_THINNING: u32 = 6;
/// Source text, logs and bacterial genomes take about 3 to 3.7 bytes a stretch.
const BYTES_PER_FOUR_STRETCHES: u64 = 13;
const BYTES_PER_RULE: u64 = 16;
/// What a segment of nothing takes.
const FIXED_BYTES: u64 = 8 << 10;

pub(crate) struct Forecast {
    samples: FxHashSet<u64>,
    /// The samples are all the hashes with so many leading zeros.
    thinning: u32,
}

impl Default for Forecast {
    fn default() -> Forecast {
        Forecast { samples: FxHashSet::default(), thinning: LEAST_THINNING }
    }
}

impl Forecast {
    /// An empty forecast, which skips the hashes that this one no longer wants.
    pub fn branch(&self) -> Forecast {
        Forecast { samples: FxHashSet::default(), thinning: self.thinning }
    }

    pub fn add_text(&mut self, text: &[u8]) {
        let (mut hash, mut limit) = (0, u64::MAX >> self.thinning);
        for &byte in text {
            hash = roll(hash, byte, 2);
            if hash <= limit {
                self.insert(hash);
                limit = u64::MAX >> self.thinning;
            }
        }
    }

    pub fn absorb(&mut self, branch: Forecast) {
        self.thin_to(branch.thinning);
        branch.samples.into_iter().for_each(|hash| self.insert(hash));
    }

    #[cold]
    fn insert(&mut self, hash: u64) {
        if hash.leading_zeros() >= self.thinning {
            self.samples.insert(hash);
        }
        while self.samples.len() > MOST_SAMPLES {
            self.thin_to(self.thinning + 1);
        }
    }

    fn thin_to(&mut self, thinning: u32) {
        if thinning > self.thinning {
            self.thinning = thinning;
            self.samples.retain(|hash| hash.leading_zeros() >= thinning);
        }
    }

    /// The size of a segment that has all the texts.
    pub fn bytes(&self) -> u64 {
        FIXED_BYTES
            .saturating_add(((self.samples.len() as u64) << self.thinning).saturating_mul(BYTES_PER_FOUR_STRETCHES) / 4)
    }

    pub fn rules(&self) -> u64 {
        self.bytes() / BYTES_PER_RULE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_forecast_counts_distinct_stretches_in_any_order() {
        let mut rng = fastrand::Rng::with_seed(4);
        let texts: Vec<Vec<u8>> = (0..8).map(|_| (0..250_000).map(|_| rng.u8(..4)).collect()).collect();
        let (mut forwards, mut backwards) = (Forecast::default(), Forecast::default());
        texts.iter().for_each(|text| forwards.add_text(text));
        for text in texts.iter().rev().chain(&texts) {
            let mut branch = backwards.branch();
            branch.add_text(text);
            backwards.absorb(branch);
        }
        assert_eq!(forwards.bytes(), backwards.bytes());
        assert!(forwards.bytes().abs_diff(500_000 * BYTES_PER_FOUR_STRETCHES) < 25_000 * BYTES_PER_FOUR_STRETCHES);
    }
}
