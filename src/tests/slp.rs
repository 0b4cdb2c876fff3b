//! The grammar, against the paper's example and its second construction, from a suffix array.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::collections::{any_text, counter, named};
use super::harness::{index_of, plain};
use crate::lyndon::Order;
use crate::testing::{all_strings, is_lyndon};
use crate::{Slp, Symbol};

/// Bytes moved up by one, so that zero can be the terminator.
type Word = Vec<u16>;

/// The two factors of each node of a Lyndon word's tree. A node splits at the smallest suffix of
/// the whole word that starts inside it.
fn rules_by_suffix_array(word: &[u16]) -> BTreeSet<(Word, Word)> {
    let mut suffixes: Vec<usize> = (0..word.len()).collect();
    suffixes.sort_by_key(|&start| &word[start..]);
    let mut ranks = vec![0; word.len()];
    suffixes.iter().enumerate().for_each(|(rank, &start)| ranks[start] = rank);
    let (mut rules, mut pending) = (BTreeSet::new(), vec![(0, word.len())]);
    while let Some((start, end)) = pending.pop() {
        if let Some(cut) = (start + 1..end).min_by_key(|&at| ranks[at]) {
            rules.insert((word[start..cut].to_vec(), word[cut..end].to_vec()));
            pending.extend([(start, cut), (cut, end)]);
        }
    }
    rules
}

fn rules_of(slp: &Slp) -> BTreeSet<(Word, Word)> {
    let mut rules: Vec<(Word, Word)> = Vec::new();
    for rule in slp.rules() {
        let word = |symbol| match symbol {
            Symbol::Terminator => vec![0],
            Symbol::Byte(byte) => vec![u16::from(byte) + 1],
            Symbol::Rule(number) => [&rules[number].0[..], &rules[number].1].concat(),
        };
        rules.push((word(rule.left), word(rule.right)));
    }
    rules.into_iter().collect()
}

fn samples() -> impl Iterator<Item = Vec<u8>> {
    let seeded = (0..150).map(|seed| any_text(&mut Rng::with_seed(seed), 400));
    all_strings(b"ab", 11).chain(all_strings(b"abc", 7)).chain(seeded)
}

#[test]
fn the_papers_example_has_the_papers_sizes() {
    let sizes = Slp::new(b"aababaababb").unwrap().sizes();
    assert_eq!((sizes.binary_rules, sizes.slp_size, sizes.ag_size), (7, 16, 9));
}

#[test]
fn the_grammar_is_the_one_that_a_suffix_array_gives() {
    for text in samples() {
        let terminator = (!is_lyndon(&text)).then_some(0);
        let word: Word = terminator.into_iter().chain(text.iter().map(|&byte| u16::from(byte) + 1)).collect();
        let (slp, expected) = (Slp::new(&text).unwrap(), rules_by_suffix_array(&word));
        assert_eq!((slp.rules().len(), rules_of(&slp)), (expected.len(), expected));
    }
}

#[test]
fn an_index_without_folds_has_the_rules_that_a_suffix_array_gives() {
    let order = Order::tuned();
    for seed in 0..40 {
        // The leading line feeds make the text one Lyndon word, so that no terminator is needed.
        let text = [&[b'\n'; 500][..], b"a", &any_text(&mut Rng::with_seed(seed), 400), b" "].concat();
        let word: Word = text.iter().map(|&byte| order.rank(byte).into()).collect();
        let mut options = plain();
        options.scale.shape.plain_levels = 1024;
        let rules = index_of(&named([text]), options).info().unwrap().rules;
        assert_eq!(rules, rules_by_suffix_array(&word).len() as u64);
    }
}

#[test]
fn the_lyndon_array_has_the_longest_lyndon_word_at_each_position() {
    let mut tall = counter(300);
    tall.iter_mut().for_each(|byte| *byte = Order::tuned().rank(*byte));
    for text in samples().chain([tall]) {
        // That word ends where the next smaller suffix starts.
        let longest = |at: usize| (at + 1..=text.len()).position(|next| text[next..] < text[at..]).unwrap() as u64 + 1;
        let (slp, expected) = (Slp::new(&text).unwrap(), Vec::from_iter((0..text.len()).map(longest)));
        assert_eq!(slp.lyndon_array().collect::<Vec<_>>(), expected);
        assert!((0..=text.len()).all(|at| slp.lyndon_at(at as u64) == expected.get(at).copied()));
    }
}
