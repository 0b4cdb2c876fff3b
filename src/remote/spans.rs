//! Turns the ranges that are wanted into those that are requested, and back.

use std::ops::Range;

/// The headers of a request and its reply are about as long as this.
const FREE_GAP: u64 = 1 << 10;
/// A gap of up to so many bytes is fetched in vain if that saves a round trip.
const WIDEST_GAP: u64 = 8 << 10;
/// A longer span is cut, so that several connections share it.
const LONGEST_SPAN: u64 = 1 << 20;

/// Ascending spans that cover `wanted`. The narrowest gaps are closed until there are only `at_once` spans.
pub(super) fn join(wanted: impl Iterator<Item = Range<u64>>, at_once: usize) -> Vec<Range<u64>> {
    let mut spans: Vec<_> = wanted.filter(|range| !range.is_empty()).collect();
    spans.sort_unstable_by_key(|span| span.start);
    close_gaps(&mut spans, FREE_GAP);
    let mut gaps: Vec<u64> = spans.windows(2).map(|pair| pair[1].start - pair[0].end).collect();
    gaps.sort_unstable();
    if let Some(last_closed) = gaps.len().checked_sub(at_once) {
        close_gaps(&mut spans, gaps[last_closed].min(WIDEST_GAP));
    }
    let cut = |span: Range<u64>| {
        span.clone().step_by(LONGEST_SPAN as usize).map(move |at| at..span.end.min(at + LONGEST_SPAN))
    };
    spans.into_iter().flat_map(cut).collect()
}

fn close_gaps(spans: &mut Vec<Range<u64>>, widest: u64) {
    spans.dedup_by(|next, kept| {
        let is_near = next.start.saturating_sub(kept.end) <= widest;
        if is_near {
            kept.end = kept.end.max(next.end);
        }
        is_near
    });
}

/// Fills `out` from `offset`, given the bytes of each span. None if those do not cover it.
pub(super) fn copy_out(spans: &[Range<u64>], bytes: &[Vec<u8>], mut offset: u64, mut out: &mut [u8]) -> Option<()> {
    let mut number = spans.partition_point(|span| span.end <= offset);
    while !out.is_empty() {
        let held = bytes.get(number)?.get(offset.checked_sub(spans[number].start)? as usize..)?;
        let part;
        (part, out) = out.split_at_mut(out.len().min(held.len()));
        part.copy_from_slice(&held[..part.len()]);
        (offset, number) = (offset + part.len() as u64, number + 1);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_wanted_byte_comes_back_and_few_others_are_fetched() {
        let mut rng = fastrand::Rng::with_seed(1);
        let file: Vec<u8> = (0..5 << 20).map(|_| rng.u8(..)).collect();
        for _ in 0..100 {
            let (count, reach) = (rng.usize(..60), rng.u64(1..2 << 20));
            let range = |_| {
                let start = rng.u64(..reach);
                start..start + if rng.u8(..40) == 0 { rng.u64(..3 << 20) } else { rng.u64(..3000) }
            };
            let wanted: Vec<_> = (0..count).map(range).collect();
            let spans = join(wanted.iter().cloned(), 4);
            let bytes: Vec<_> =
                spans.iter().map(|span| file[span.start as usize..span.end as usize].to_vec()).collect();
            for range in &wanted {
                let mut out = vec![0; (range.end - range.start) as usize];
                copy_out(&spans, &bytes, range.start, &mut out).unwrap();
                assert!(out == file[range.start as usize..range.end as usize]);
            }
            let total = |ranges: &[Range<u64>]| ranges.iter().map(|range| range.end - range.start).sum::<u64>();
            assert!(total(&spans) <= total(&wanted) + WIDEST_GAP * count as u64);
            assert!(spans.windows(2).all(|pair| pair[0].end <= pair[1].start));
        }
    }

    #[test]
    fn gaps_are_closed_only_to_save_round_trips() {
        let wanted = || [0..10, 3000..3010, 8000..8010, 90_000..90_010].into_iter();
        assert_eq!(join(wanted(), 4), Vec::from_iter(wanted()));
        assert_eq!(join(wanted(), 3), [0..3010, 8000..8010, 90_000..90_010]);
        assert_eq!(join(wanted(), 1), [0..8010, 90_000..90_010]);
    }
}
