//! Definitions taken straight from the paper, for tests to compare with.

/// Every string over `alphabet` of one to `max_len` letters.
pub(crate) fn all_strings(alphabet: &'static [u8], max_len: u32) -> impl Iterator<Item = Vec<u8>> {
    let base = alphabet.len();
    let spell = move |number: usize, len| (0..len).map(|at| alphabet[number / base.pow(at) % base]).collect();
    (1..=max_len).flat_map(move |len| (0..base.pow(len)).map(move |number| spell(number, len)))
}

/// Whether `word` is smaller than each of its proper suffixes.
pub(crate) fn is_lyndon<T: Ord>(word: &[T]) -> bool {
    (1..word.len()).all(|start| word < &word[start..])
}

/// Where the longest proper suffix that is a Lyndon word starts.
pub(crate) fn standard_cut(word: &[u8]) -> usize {
    (1..word.len()).find(|&start| is_lyndon(&word[start..])).unwrap()
}
