//! Compares `grep` with ripgrep's searcher run on the original bytes.

mod engines;
mod generate;

use std::io;
use std::ops::ControlFlow;

use fastrand::Rng;
use grep_matcher::LineTerminator;
use grep_regex::RegexMatcherBuilder;
use grep_searcher::{BinaryDetection, Encoding, Searcher, SearcherBuilder, Sink, SinkContext, SinkFinish, SinkMatch};

use super::collections::{self, Documents, named};
use super::harness::{SMALL, index_of, plain, plain_compact};
use crate::grep::{Options, Query, Search, WorkSizes};
use crate::layout::Thresholds;
use crate::{BuildOptions, ErrorKind, Index};

#[derive(Debug, PartialEq, Eq)]
enum Event {
    Document(u64),
    Line { number: u64, offset: u64, is_context: bool, text: String },
    Binary(u64),
}

fn line_event(number: u64, offset: u64, is_context: bool, bytes: &[u8]) -> Event {
    Event::Line { number, offset, is_context, text: bytes.escape_ascii().to_string() }
}

#[derive(Debug, Default)]
struct Case {
    patterns: Vec<String>,
    fixed: bool,
    ignore_case: bool,
    smart_case: bool,
    words: bool,
    lines: bool,
    invert: bool,
    crlf: bool,
    text: bool,
    every_document: bool,
    encoding: Option<&'static str>,
    context: (usize, usize),
    max_count: Option<u64>,
}

impl Case {
    fn of(pattern: &str) -> Case {
        Case { patterns: vec![pattern.into()], ..Case::default() }
    }

    fn any(rng: &mut Rng) -> Case {
        let [
            fixed,
            ignore_case,
            smart_case,
            words,
            lines,
            invert,
            crlf,
            text,
            every_document,
            decodes,
            context,
            limit,
            many,
        ] = [10, 5, 5, 8, 12, 8, 5, 4, 8, 6, 3, 5, 5].map(|odds| rng.u8(..odds) == 0);
        let pattern = |_| if fixed { generate::word(rng).into() } else { generate::regex(rng, 2) };
        let patterns: Vec<String> = (0..if many { 3 } else { 1 }).map(pattern).collect();
        Case {
            crlf: crlf && !patterns.iter().any(|pattern| generate::may_match_empty(pattern)),
            patterns,
            encoding: decodes.then(|| ["none", "latin1", "utf-8", "utf-16le", "sjis"][rng.usize(..5)]),
            context: if context { (rng.usize(..4), rng.usize(..4)) } else { (0, 0) },
            // The searcher runs past its limit when it inverts and adds context.
            max_count: (limit && !(invert && context)).then(|| rng.u64(1..4)),
            ..Case { fixed, ignore_case, smart_case, words, lines, invert, text, every_document, ..Case::default() }
        }
    }

    fn options(&self) -> Options {
        let options =
            Options::default().fixed_strings(self.fixed).ignore_case(self.ignore_case).smart_case(self.smart_case);
        let options = options.whole_words(self.words).whole_lines(self.lines).invert(self.invert).crlf(self.crlf);
        let options = options.binary_as_text(self.text).encoding(self.encoding.unwrap_or("auto"));
        let options = options.context(self.context.0, self.context.1).every_document(self.every_document);
        self.max_count.into_iter().fold(options, Options::max_count)
    }

    fn found(&self, index: &Index, tuning: WorkSizes) -> Vec<Event> {
        let mut options = self.options().threads(3);
        options.tuning = tuning;
        let mut search = Search::new(index, &Query::new(&self.patterns, options).unwrap()).unwrap();
        let mut events = Vec::new();
        while let Some(entry) = search.next_document().unwrap() {
            events.push(Event::Document(entry.document().unwrap()));
            let ending = search.lines(|line| {
                events.push(line_event(line.number(), line.offset(), line.is_context(), line.bytes()));
                ControlFlow::Continue(())
            });
            events.extend(ending.unwrap().binary_offset.map(Event::Binary));
        }
        events
    }

    fn expected(&self, documents: &Documents) -> Vec<Event> {
        let (mut matcher, mut searcher) = (RegexMatcherBuilder::new(), SearcherBuilder::new());
        matcher
            .multi_line(true)
            .line_terminator(Some(b'\n'))
            .fixed_strings(self.fixed)
            .word(self.words)
            .whole_line(self.lines);
        matcher.case_insensitive(self.ignore_case).case_smart(self.smart_case);
        searcher.invert_match(self.invert).max_matches(self.max_count).bom_sniffing(self.encoding != Some("none"));
        searcher.before_context(self.context.0).after_context(self.context.1);
        searcher.encoding(self.encoding.and_then(|label| Encoding::new(label).ok()));
        searcher.binary_detection(if self.text { BinaryDetection::none() } else { BinaryDetection::quit(0) });
        if self.crlf {
            matcher.crlf(true);
            searcher.line_terminator(LineTerminator::crlf());
        }
        let (matcher, mut events) = (matcher.build_many(&self.patterns).unwrap(), Vec::new());
        for ((_, bytes), document) in documents.iter().zip(0..) {
            let mut sink = Events(vec![Event::Document(document)]);
            searcher.build().search_reader(&matcher, &bytes[..], &mut sink).unwrap();
            if self.every_document || matches!(sink.0.get(1), Some(Event::Line { .. })) {
                events.extend(sink.0);
            }
        }
        events
    }

    /// Checks every plan, and returns how many events there are.
    fn check(&self, index: &Index, documents: &Documents) -> usize {
        let (expected, usual) = (self.expected(documents), WorkSizes::default());
        let thresholds = |rules_per_located, rules_per_narrowing, narrowing_blocks, kept_bytes| Thresholds {
            rules_per_located,
            rules_per_narrowing,
            narrowing_blocks,
            kept_bytes,
        };
        let locating = WorkSizes { thresholds: thresholds(1, 4, usize::MAX, 1 << 20), bytes_per_hit: 1, ..usual };
        let narrowing = WorkSizes { thresholds: thresholds(u64::MAX, 1, 3, 300), kept_bytes: 300, ..usual };
        let scanning =
            WorkSizes { thresholds: thresholds(u64::MAX, u64::MAX, 0, 1 << 20), bytes_per_thread: 1, ..usual };
        for tuning in [locating, narrowing, scanning] {
            let found = self.found(index, tuning);
            let at = found.iter().zip(&expected).take_while(|(a, b)| a == b).count();
            let document = expected[..at].iter().rfind(|event| matches!(event, Event::Document(_)));
            assert_eq!(found.get(at), expected.get(at), "in {document:?} of {self:?} with {tuning:?}");
        }
        expected.len()
    }
}

struct Events(Vec<Event>);

impl Sink for Events {
    type Error = io::Error;

    fn matched(&mut self, _: &Searcher, line: &SinkMatch) -> io::Result<bool> {
        self.0.push(line_event(line.line_number().unwrap(), line.absolute_byte_offset(), false, line.bytes()));
        Ok(true)
    }

    fn context(&mut self, _: &Searcher, line: &SinkContext) -> io::Result<bool> {
        self.0.push(line_event(line.line_number().unwrap(), line.absolute_byte_offset(), true, line.bytes()));
        Ok(true)
    }

    fn finish(&mut self, _: &Searcher, finish: &SinkFinish) -> io::Result<()> {
        self.0.extend(finish.binary_byte_offset().map(Event::Binary));
        Ok(())
    }
}

#[test]
fn generated_searches_agree_with_ripgreps_searcher_in_the_full_layout() {
    check_generated(plain, SMALL[0]);
}

#[test]
fn generated_searches_agree_with_ripgreps_searcher_in_the_compact_layout() {
    check_generated(plain_compact, SMALL[1]);
}

fn check_generated(plain: fn() -> BuildOptions, small: fn(&mut Rng) -> BuildOptions) {
    let mut fruitful = 0;
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let documents = generate::documents(&mut rng, 8);
        let index = index_of(&documents, if seed % 4 == 0 { plain() } else { small(&mut rng) });
        fruitful += (0..8).filter(|_| Case::any(&mut rng).check(&index, &documents) > 8).count();
    }
    assert!(fruitful > 300, "only {fruitful} searches found much");
}

#[test]
fn hard_grammars_give_the_same_lines() {
    for seed in 0..160 {
        let mut rng = Rng::with_seed(seed);
        let mut documents = collections::any_collection(&mut rng, 1500);
        documents.push((b"e".into(), collections::runs(&mut rng, b"\n\nab", 2000)));
        let index = index_of(&documents, SMALL[usize::from(seed >= 80)](&mut rng));
        for pattern in ["", "^$", "ab", "a?abab", "^[abz]", "(b|q|T)$", r"\Aa|b\z"] {
            Case { text: true, encoding: Some("none"), ..Case::of(pattern) }.check(&index, &documents);
        }
    }
}

#[test]
fn lines_before_a_late_nul_byte_are_reported() {
    let late = [b"some text\n".repeat(8000), b"\0text\n".into()].concat();
    let documents = named([late, b"t\nx\0".into(), b"t\n\0".into(), b"text\n\0".into()]);
    let found = Case::of("t").found(&index_of(&documents, plain()), WorkSizes::default());
    assert_eq!(found, Case::of("t").expected(&documents));
    let rest: Vec<_> = found.iter().filter(|event| !matches!(event, Event::Line { .. })).collect();
    assert_eq!(rest, [&Event::Document(0), &Event::Binary(80_000), &Event::Document(1), &Event::Binary(3)]);
}

fn explained(index: &Index, pattern: &str, options: Options) -> String {
    Search::new(index, &Query::new([pattern], options).unwrap()).unwrap().explain()
}

#[test]
fn the_plan_takes_the_rarest_literals_that_occur() {
    let text = "common words, common Token\n".repeat(50) + "common rare\nTOKEN\n";
    let index = index_of(&named([text.into_bytes()]), plain());
    let literals = |pattern| {
        let plan = explained(&index, pattern, Options::default());
        plan.lines().filter_map(|line| line.strip_prefix("literal: ")).collect::<Vec<_>>().join("; ")
    };
    assert_eq!(literals(r"common\s+rare"), r#""rare", count 1"#);
    assert_eq!(literals(r"(rare\w*|TOKEN\d+|absent)\s*"), r#""TOKEN", count 1; "rare", count 1"#);
    assert_eq!(literals("(?i)token"), r#""TOKEN", count 1; "Token", count 50"#);
    assert_eq!(literals("common.*absent"), "none of those required occurs");
    assert_eq!(literals(r"rare|\w+"), "");
    let folded = explained(&index, "token", Options::default().ignore_case(true));
    assert_eq!(folded, explained(&index, "(?i)token", Options::default()));
}

#[test]
fn a_rare_literal_opens_few_blocks_in_any_case() {
    let rng = &mut Rng::with_seed(1);
    let text = [&super::compact::prose(rng, 2 << 20)[..], "a \u{212a}eyStroke_42\n".as_bytes()].concat();
    let (documents, case) = (named([text]), Case { ignore_case: true, ..Case::of(r"keystroke_\d+") });
    let index = index_of(&documents, plain_compact());
    assert_eq!(case.check(&index, &documents), 2);
    let plan = explained(&index, &case.patterns[0], case.options());
    assert!((1..4).any(|blocks| plan.starts_with(&format!("plan: scan the {blocks} of 3"))), "{plan}");
}

#[test]
fn bad_patterns_are_refused_and_none_match_nothing() {
    for (pattern, message) in [("a(", "unclosed group"), (r"a\nb", "not allowed"), (r"\w{1000}{1000}", "would pass")] {
        let error = Query::new([pattern], Options::default()).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Regex(text) if text.contains(message)), "{error}");
    }
    let index = index_of(&named([b"a\n\n".into()]), plain());
    assert_eq!(Case { ignore_case: true, ..Case::default() }.found(&index, WorkSizes::default()), []);
    assert_eq!(Case { invert: true, ..Case::default() }.found(&index, WorkSizes::default()).len(), 3);
    assert_eq!(Case { max_count: Some(0), ..Case::of("a") }.found(&index, WorkSizes::default()), []);
}
