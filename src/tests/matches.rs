//! Mismatches, IUPAC codes and strands, against brute force.

use fastrand::Rng;

use super::collections::*;
use super::harness::*;
use crate::{BuildOptions, Index, Match, MatchOptions, Result};

#[derive(Clone, Copy, Default)]
struct Rules {
    most: u32,
    iupac: bool,
    both: bool,
}

const CODES: [&str; 16] = [
    "A=A", "C=C", "G=G", "T=TU", "U=TU", "R=AG", "Y=CTU", "K=GTU", "M=AC", "S=CG", "W=ATU", "B=CGTU", "V=ACG",
    "D=AGTU", "H=ACTU", "N=ACGTU",
];

impl Rules {
    fn options(self) -> MatchOptions {
        MatchOptions::default().mismatches(self.most).iupac(self.iupac).both_strands(self.both)
    }

    fn brute_force(self, documents: &Documents, number: usize, forward: &[u8]) -> Vec<Match> {
        let reverse = self.both.then(|| crate::reverse_complement(forward).unwrap());
        let is_undecided = !forward.contains(&b'T') && !forward.contains(&b'U');
        let mut found = Vec::new();
        for ((_, bytes), document) in documents.iter().zip(0..) {
            for (place, offset) in bytes.windows(forward.len()).zip(0..) {
                for (pattern, is_reverse) in [(Some(forward), false), (reverse.as_deref(), true)] {
                    let differs = |&(&wanted, &byte): &(&u8, &u8)| match self.iupac {
                        true => !CODES
                            .iter()
                            .any(|code| code.as_bytes()[0] == wanted && code.as_bytes()[2..].contains(&byte)),
                        false => wanted != byte && !(is_reverse && is_undecided && (wanted, byte) == (b'T', b'U')),
                    };
                    let Some(pattern) = pattern else { continue };
                    let distance =
                        pattern.iter().zip(place).filter(differs).take(self.most as usize + 1).count() as u32;
                    found.extend((distance <= self.most).then_some(Match {
                        pattern: number,
                        document,
                        offset,
                        is_reverse,
                        distance,
                    }));
                }
            }
        }
        found
    }

    fn check(self, index: &Index, documents: &Documents, patterns: &[Vec<u8>]) {
        let each = Vec::from_iter(
            patterns.iter().enumerate().map(|(number, pattern)| self.brute_force(documents, number, pattern)),
        );
        let counts = Vec::from_iter(each.iter().map(|found| found.len() as u64));
        assert_eq!(index.count_matches(patterns, self.options()).unwrap(), counts, "{:?}", self.options());
        for most in [0, 30, 1 << 20] {
            let found: Result<Vec<_>> =
                index.matches(patterns, self.options()).unwrap().sorting_at_most(most).collect();
            assert!(found.unwrap() == each.concat(), "{:?}, sorting {most}", self.options());
        }
        // Alone, a pattern is found by its seeds where a crowd would be scanned for.
        for (pattern, found) in patterns.iter().zip(&each) {
            assert_eq!(index.count_matches([pattern], self.options()).unwrap(), [found.len() as u64]);
            let without =
                (0..documents.len() as u64).filter(|&document| found.iter().all(|at| at.document != document));
            assert_eq!(index.documents_without(pattern, self.options()).unwrap(), Vec::from_iter(without));
        }
    }
}

fn any_options(rng: &mut Rng, seed: u64) -> BuildOptions {
    [small, small_compact, small, |_: &mut Rng| plain(), |_: &mut Rng| plain_compact()][seed as usize % 5](rng)
}

/// Stretches of the documents with a few of `letters` put in, each longer than `most`.
fn patterns(rng: &mut Rng, documents: &Documents, letters: &[u8], most: u32) -> Vec<Vec<u8>> {
    let pattern = |_| {
        let bytes = &documents[rng.usize(..documents.len())].1;
        let len = most as usize + [1, 4, 12, 24, 70][rng.usize(..5)];
        let mut pattern = Vec::from_iter(bytes[rng.usize(..=bytes.len())..].iter().copied().take(len));
        pattern.resize(len, letters[0]);
        (0..rng.usize(..4)).for_each(|_| pattern[rng.usize(..len)] = letters[rng.usize(..letters.len())]);
        pattern
    };
    (0..if most == 0 { 18 } else { 6 }).map(pattern).collect()
}

#[test]
fn mismatches_are_exact_in_any_text() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let documents = any_collection(rng, 1500);
        let index = index_of(&documents, any_options(rng, seed)).with_threads(1 + seed as usize % 2);
        let most = rng.u32(..4);
        Rules { most, ..Rules::default() }.check(&index, &documents, &patterns(rng, &documents, b"ab\n", most));
    }
}

#[test]
fn codes_and_strands_are_exact_in_dna_in_rna_and_in_both() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let alphabet = [&b"ACGT"[..], b"ACGU", b"ACGTACGTUNR"][rng.usize(..3)];
        let mut genome = [random(rng, alphabet, 900), runs(rng, alphabet, 200)].concat();
        let mut version = |_| {
            let len = genome.len();
            (0..4).for_each(|_| genome[rng.usize(..len)] = alphabet[rng.usize(..alphabet.len())]);
            genome[rng.usize(..50)..].to_vec()
        };
        let documents = named((0..5).map(&mut version));
        let file = documents.iter().flat_map(|(id, sequence)| [b">", &id[..], b"\n", sequence, b"\n"].concat());
        let index = index_of(&vec![(b"g.fa".into(), file.collect())], any_options(rng, seed).fasta(true));
        let rules = Rules { most: rng.u32(..3), iupac: rng.bool(), both: rng.bool() };
        rules.check(&index, &documents, &patterns(rng, &documents, b"ACGTURYKMSWBVDHNN", rules.most));
    }
}

#[test]
fn what_cannot_be_searched_for_is_refused_before_any_match() {
    let (index, options) = (index_of(&named([b"ACGT".to_vec()]), plain()), MatchOptions::default());
    let refusal = |pattern: &[u8], options| index.matches([b"ACG", pattern], options).unwrap_err().to_string();
    assert!(refusal(b"AC", options.mismatches(2)).contains("matches everywhere"));
    assert!(refusal(&[b'A'; 70_000], options.mismatches(1)).contains("length"));
    assert!(refusal(b"", options).contains("empty"));
    assert!(refusal(b"AC", options.iupac(true)).contains("--fasta"));
    assert!(options.iupac(true).check("ACE").unwrap_err().to_string().contains("'E' is not an IUPAC"));
}
