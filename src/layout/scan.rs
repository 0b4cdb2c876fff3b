//! Finds every occurrence in plain bytes, overlapping ones included, in linear time.

use memchr::memmem::Finder;

/// The offsets in `haystack`, below `own`, at which the finder's needle starts.
pub(crate) fn scan<'a>(finder: &'a Finder, haystack: &'a [u8], own: usize) -> impl Iterator<Item = u32> + 'a {
    let needle = finder.needle();
    let haystack = &haystack[..haystack.len().min(own + needle.len() - 1)];
    // The last match, and its distance from the one before if the two overlap.
    let mut last: Option<(usize, Option<usize>)> = None;
    std::iter::from_fn(move || {
        last = Some(match last {
            None => (finder.find(haystack)?, None),
            // In a run of matches, only the bytes that the next one adds need comparing.
            Some((at, Some(period))) if haystack[at + needle.len()..].starts_with(&needle[needle.len() - period..]) => {
                (at + period, Some(period))
            }
            Some((at, _)) => {
                let distance = 1 + finder.find(&haystack[at + 1..])?;
                (at + distance, (distance < needle.len()).then_some(distance))
            }
        });
        last.map(|(at, _)| at as u32)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::all_strings;

    #[test]
    fn scanning_agrees_with_comparing_at_every_offset() {
        for needle in all_strings(b"ab", 5) {
            let finder = Finder::new(&needle);
            for haystack in all_strings(b"ab", 11) {
                let expected = (0..haystack.len().min(9)).filter(|&at| haystack[at..].starts_with(&needle));
                assert!(scan(&finder, &haystack, 9).map(|at| at as usize).eq(expected));
            }
        }
    }
}
