//! Duval's composed factorization in O(m) time, and the O(lg m) split points that follow from it.

use super::Order;

/// A maximal run of equal Lyndon factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ComposedFactor {
    start: usize,
    /// The length of one factor.
    period: usize,
    copies: usize,
    /// Whether what follows is a prefix of the factor, which makes `start` a significant suffix.
    significant: bool,
}

/// The composed Lyndon factors of `text`, left to right.
fn composed_factors<'a>(text: &'a [u8], order: &'a Order) -> impl Iterator<Item = ComposedFactor> + 'a {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next;
        let first = order.rank(*text.get(start)?);
        let (mut behind, mut ahead) = (start, start + 1);
        loop {
            if behind == start {
                // Larger bytes only lengthen the word, and they are the common case.
                ahead += text[ahead..].iter().take_while(|&&byte| order.rank(byte) > first).count();
            }
            let Some(&byte) = text.get(ahead) else { break };
            if byte == text[behind] {
                behind += 1;
            } else if order.rank(byte) > order.rank(text[behind]) {
                behind = start;
            } else {
                break;
            }
            ahead += 1;
        }
        let period = ahead - behind;
        let copies = (ahead - start) / period;
        next = start + copies * period;
        Some(ComposedFactor { start, period, copies, significant: ahead == text.len() })
    })
}

/// Every position at which an occurrence of `pattern` can cross from the left child of a Lyndon
/// tree node into the right one, in ascending order.
///
/// With Q the pattern less its first byte, these are the starts of Q's significant suffixes and of
/// its last single factor. The paper omits the last: `bbb` splits as (`bb`, `b`) in (`abb`, `b`).
pub(crate) fn split_points<'a>(pattern: &'a [u8], order: &'a Order) -> impl Iterator<Item = usize> + 'a {
    let rest = pattern.get(1..).unwrap_or_default();
    composed_factors(rest, order).filter(|factor| factor.significant).flat_map(move |factor| {
        let end = factor.start + factor.copies * factor.period;
        let last_single = (end == rest.len() && factor.copies > 1).then(|| 1 + end - factor.period);
        std::iter::once(1 + factor.start).chain(last_single)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_strings, is_lyndon, standard_cut};

    #[test]
    fn the_papers_example_has_its_factors_and_significant_suffixes() {
        let factors: Vec<_> = composed_factors(b"abacabadabacababa", &Order::natural())
            .map(|f| (f.start, f.period, f.copies, f.significant))
            .collect();
        assert_eq!(factors, [(0, 8, 1, false), (8, 4, 1, false), (12, 2, 2, true), (16, 1, 1, true)]);
    }

    #[test]
    fn the_last_single_factor_is_a_split_point() {
        assert_eq!(split_points(b"bbb", &Order::natural()).collect::<Vec<_>>(), [1, 2]);
    }

    #[test]
    fn no_primary_occurrence_in_a_short_lyndon_word_is_missed() {
        let order = Order::natural();
        let mut primaries = 0;
        for word in all_strings(b"ab", 14).chain(all_strings(b"abc", 9)) {
            if word.len() < 2 || !is_lyndon(&word) {
                continue;
            }
            let cut = standard_cut(&word);
            for (start, end) in (0..cut).flat_map(|start| (cut + 1..=word.len()).map(move |end| (start, end))) {
                assert!(split_points(&word[start..end], &order).any(|split| start + split == cut));
                primaries += 1;
            }
        }
        assert!(primaries > 90_000);
    }
}
