//! Finds any of many plain strings, with the results of a regex that joins them by `|`.
//!
//! Such a regex is slow to compile and to run, above all if it ignores case. Here one Aho-Corasick
//! automaton lists the occurrences, and the leftmost that meets `-w` or `-x` wins. The automaton itself
//! ignores the case of ASCII letters. Other letters are *folded*, in patterns and text alike, to the
//! least character of their case class: the Kelvin sign to `K`, and `é` to `É`.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use grep_matcher::{LineTerminator, Match};
use regex_automata::util::look::{Look, LookMatcher};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Options;

/// Up to so many bytes of patterns, a full table of transitions is quick to fill.
const TABLE_BYTES: usize = 16 << 10;
/// Text is folded in stretches that double from the first length to the last, so that a near match costs little.
const STRETCHES: (usize, usize) = (128, 16 << 10);
/// No character is more than so many times as long as the one that it folds to.
const SHRINKAGE: usize = 4;

pub(super) struct StringList {
    automaton: AhoCorasick,
    /// What each character outside ASCII folds to, if it is another case of one in the patterns.
    folds: FxHashMap<char, char>,
    /// What must hold at the start and at the end of a match.
    bounds: Option<[Look; 2]>,
    looks: LookMatcher,
    pub line_end: LineTerminator,
}

impl StringList {
    /// Whether `strings` are many, and each of them matches only within a line.
    pub fn suits(strings: &[String], options: &Options) -> bool {
        let is_special = |letter| !options.fixed_strings && regex_syntax::is_meta_character(letter);
        let is_odd = |letter| matches!(letter, '\0' | '\n' | '\r') || is_special(letter);
        strings.len() >= options.tuning.listed_strings
            && !(options.null_data || options.multiline && options.whole_lines || options.regex_bytes.is_some())
            && strings.iter().all(|string| !string.is_empty() && !string.contains(is_odd))
    }

    pub fn new(
        strings: &[String],
        ignore_case: bool,
        options: &Options,
    ) -> Result<StringList, aho_corasick::BuildError> {
        let folds = if ignore_case && !options.ascii_only { folds_of(strings) } else { FxHashMap::default() };
        let fold = |string: &String| match string.is_ascii() {
            true => string.clone(),
            false => string.chars().map(|letter| *folds.get(&letter).unwrap_or(&letter)).collect(),
        };
        let is_small = strings.iter().map(String::len).sum::<usize>() <= TABLE_BYTES;
        let mut builder = AhoCorasick::builder();
        builder.kind(Some(if is_small { AhoCorasickKind::DFA } else { AhoCorasickKind::ContiguousNFA }));
        let automaton = builder.ascii_case_insensitive(ignore_case).build(strings.iter().map(fold))?;
        let bounds = match (options.whole_lines, options.whole_words) {
            (true, _) if options.crlf => Some([Look::StartCRLF, Look::EndCRLF]),
            (true, _) => Some([Look::StartLF, Look::EndLF]),
            (_, true) if options.ascii_only => Some([Look::WordStartHalfAscii, Look::WordEndHalfAscii]),
            (_, true) => Some([Look::WordStartHalfUnicode, Look::WordEndHalfUnicode]),
            _ => None,
        };
        Ok(StringList { automaton, folds, bounds, looks: LookMatcher::new(), line_end: options.line_end() })
    }

    pub fn find_at(&self, text: &[u8], mut at: usize) -> Option<Match> {
        if self.folds.is_empty() {
            return self.leftmost(text, &text[at..], |offset| at + offset);
        }
        let reach = SHRINKAGE * self.automaton.max_pattern_len();
        let mut step = STRETCHES.0.max(reach);
        while at < text.len() {
            let stretch = &text[at..text.len().min(at + step + reach)];
            let found = if stretch.is_ascii() {
                self.leftmost(text, stretch, |offset| at + offset)
            } else {
                let (folded, origins) = self.fold(stretch);
                self.leftmost(text, &folded, |offset| at + origins[offset])
            };
            // A match that starts later may have a rival that the stretch cuts off.
            if found.is_some_and(|found| found.start() < at + step) {
                return found;
            }
            at += step;
            step *= if step < STRETCHES.1 { 2 } else { 1 };
        }
        None
    }

    /// The first match in `part`, whose offsets `origin` turns into those of `text`. Of several that
    /// start together, it is that of the earliest pattern.
    fn leftmost(&self, text: &[u8], part: &[u8], origin: impl Fn(usize) -> usize) -> Option<Match> {
        let in_text = |found: aho_corasick::Match| Match::new(origin(found.start()), origin(found.end()));
        let is_bounded = |found: Match| {
            self.bounds.is_none_or(|[start, end]| {
                self.looks.matches(start, text, found.start()) && self.looks.matches(end, text, found.end())
            })
        };
        let mut occurrences = self.automaton.find_overlapping_iter(part);
        let first = occurrences.find(|&found| is_bounded(in_text(found)))?;
        // Occurrences come in order of their ends, so a rival ends no earlier and lies close by.
        let longest = self.automaton.max_pattern_len();
        let near = first.end().saturating_sub(longest)..part.len().min(first.start() + longest);
        let rivals = self.automaton.find_overlapping_iter(aho_corasick::Input::new(part).span(near));
        let rivals = rivals.filter(|&found| found.start() <= first.start() && is_bounded(in_text(found)));
        rivals.min_by_key(|found| (found.start(), found.pattern())).map(in_text)
    }

    /// `bytes` folded, and for each offset in the result that in `bytes`.
    fn fold(&self, bytes: &[u8]) -> (Vec<u8>, Vec<usize>) {
        let (mut folded, mut origins, mut at) = (Vec::with_capacity(bytes.len()), Vec::with_capacity(bytes.len()), 0);
        for chunk in bytes.utf8_chunks() {
            for letter in chunk.valid().chars() {
                let least = if letter.is_ascii() { letter } else { *self.folds.get(&letter).unwrap_or(&letter) };
                folded.extend_from_slice(least.encode_utf8(&mut [0; 4]).as_bytes());
                origins.resize(folded.len(), at);
                at += letter.len_utf8();
            }
            folded.extend_from_slice(chunk.invalid());
            origins.resize(folded.len(), at);
            at += chunk.invalid().len();
        }
        origins.push(at);
        (folded, origins)
    }
}

fn folds_of(strings: &[String]) -> FxHashMap<char, char> {
    let mut folds = FxHashMap::default();
    for letter in strings.iter().flat_map(|string| string.chars()).collect::<FxHashSet<char>>() {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]);
        class.case_fold_simple();
        let least = class.ranges()[0].start();
        let others = class.iter().flat_map(|range| range.start()..=range.end()).skip(1);
        folds.extend(others.filter(|other| !other.is_ascii()).map(|other| (other, least)));
    }
    folds
}
