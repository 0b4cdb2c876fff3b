//! Lists, PCRE2, multiline searches and sketches, each against ripgrep's searcher on the original bytes.

use fastrand::Rng;
use grep_matcher::Matcher;
use grep_regex::RegexMatcherBuilder;
use grep_searcher::{BinaryDetection, SearcherBuilder};

use super::{Case, Event, Events, explained, generate};
use crate::Index;
use crate::grep::{Options, Query, Search};
use crate::tests::collections::{Documents, named};
use crate::tests::harness::{SMALL, index_of, plain};

/// What [`Search::report`] gives a sink, for the documents with a line.
fn reported(index: &Index, patterns: &[String], options: Options) -> Vec<Event> {
    let (mut search, mut events) = (Search::new(index, &Query::new(patterns, options).unwrap()).unwrap(), Vec::new());
    while let Some(entry) = search.next_document().unwrap() {
        let mut sink = Events(vec![Event::Document(entry.document().unwrap())]);
        search.report(&mut sink).unwrap();
        events.extend(sink.0);
    }
    events
}

fn searched(documents: &Documents, matcher: impl Matcher, is_multiline: bool) -> Vec<Event> {
    let (mut searcher, mut events) = (SearcherBuilder::new(), Vec::new());
    searcher.multi_line(is_multiline).binary_detection(BinaryDetection::quit(0));
    for ((_, bytes), document) in documents.iter().zip(0..) {
        let mut sink = Events(vec![Event::Document(document)]);
        searcher.build().search_reader(&matcher, &bytes[..], &mut sink).unwrap();
        if matches!(sink.0.get(1), Some(Event::Line { .. })) {
            events.extend(sink.0);
        }
    }
    events
}

/// Runs `check` on small collections in both layouts, and expects it to say often that it found something.
fn on_collections(check: impl Fn(&mut Rng, &Index, &Documents) -> bool) {
    let mut fruitful = 0;
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let documents = generate::documents(rng, 8);
        let index = index_of(&documents, SMALL[seed as usize % 2](rng));
        fruitful += (0..12).filter(|_| check(rng, &index, &documents)).count();
    }
    assert!(fruitful > 20, "only {fruitful} searches found anything");
}

#[test]
fn a_sink_gets_from_a_sketch_what_it_would_from_the_document() {
    on_collections(|rng, index, documents| {
        let case = Case::any(rng);
        let expected = case.expected(documents);
        assert_eq!(reported(index, &case.patterns, case.options()), expected, "{case:?}");
        !expected.is_empty()
    });
}

#[test]
fn a_multiline_search_misses_no_document() {
    on_collections(|rng, index, documents| {
        let joint = [r"\n", r"\s+", r"(?s:.*?)", r"(\n|a)", r"\r?\n\n?", "$\n^"][rng.usize(..6)];
        let patterns = [format!("{}{joint}{}", generate::regex(rng, 0), generate::regex(rng, 0))];
        let matcher = RegexMatcherBuilder::new().multi_line(true).build_many(&patterns).unwrap();
        let expected = searched(documents, matcher, true);
        assert_eq!(reported(index, &patterns, Options::default().multiline(true)), expected, "{patterns:?}");
        !expected.is_empty()
    });
}

#[test]
#[cfg(feature = "pcre2")]
fn the_outline_of_a_pcre2_pattern_misses_no_line() {
    const FORMS: &str = r"X XY (?=X)Y (?!X)Y X(?=.*Y) X(?<!foo)Y (?<=foo|a)X (?i)XY (?i:X)Y (X)\1 (?<n>X)\k{n}?Y (?>X)?+Y
        X\KY \Qa.\E?X \Qfoo\EX X{,2}Y (?x)X#Y X(*ACCEPT)Y X[]a[:digit:]]Y X\x61Y X\141?Y (?|X|Y)a (X)?(?(1)Y|a) X\E?Y X|Y";
    on_collections(|rng, index, documents| {
        let form = rng.choice(Vec::from_iter(FORMS.split_whitespace())).unwrap();
        let [x, y] = [(); 2].map(|()| format!("(?:{})", generate::regex(rng, 0)));
        let (patterns, is_multiline, ignore_case) = ([form.replace('X', &x).replace('Y', &y)], rng.bool(), rng.bool());
        let mut builder = grep_pcre2::RegexMatcherBuilder::new();
        builder.multi_line(true).utf(true).ucp(true).caseless(ignore_case).jit_if_available(true);
        let Ok(matcher) = builder.build_many(&patterns) else { return false };
        let options = Options::default().engine(crate::grep::Engine::Pcre2).ignore_case(ignore_case);
        let expected = searched(documents, matcher, is_multiline);
        assert_eq!(reported(index, &patterns, options.multiline(is_multiline)), expected, "{patterns:?}");
        !expected.is_empty()
    });
}

#[test]
fn certain_literals_reach_the_plan_from_every_engine() {
    let index = index_of(&named([b"common common\nrare\n".into()]), plain());
    let has_rare = |pattern, options| explained(&index, pattern, options).contains(r#"literal: "rare""#);
    assert!(has_rare(r"common\nrare", Options::default().multiline(true)));
    if cfg!(feature = "pcre2") {
        let options = || Options::default().engine(crate::grep::Engine::Auto);
        assert!(has_rare(r"^(?=.*common)(?=.*rare)", options()) && !has_rare(r"common(?!rare)", options()));
    }
}

#[test]
fn a_list_has_the_matches_of_the_regex_that_joins_it() {
    let index = index_of(&named([b"a".into()]), plain());
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let string = |rng: &mut Rng| String::from_iter((0..rng.usize(1..4)).map(|_| generate::word(rng)));
        let strings = Vec::from_iter((0..rng.usize(1..12)).map(|_| string(rng)));
        let options = Options::default().fixed_strings(true).ignore_case(rng.bool()).smart_case(rng.bool());
        let options = options.whole_words(rng.u8(..3) == 0).whole_lines(rng.u8(..6) == 0).crlf(rng.bool());
        let mut options = options.ascii_only(rng.u8(..4) == 0);
        let [list, regex] = [1, usize::MAX].map(|listed_strings| {
            options.tuning.listed_strings = listed_strings;
            Search::new(&index, &Query::new(&strings, options.clone()).unwrap()).unwrap().matcher()
        });
        for (_, text) in generate::documents(rng, 4) {
            let [found, expected] = [&list, &regex].map(|matcher| {
                let mut matches = Vec::new();
                let note = |found| {
                    matches.push(found);
                    true
                };
                matcher.find_iter(&text, note).map(|()| matches)
            });
            assert_eq!(found, expected, "{strings:?} with {options:?}");
        }
    }
}
