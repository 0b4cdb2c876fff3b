//! Compiles patterns into a test of one line, and into the syntax tree that planning reads.

use std::convert::Infallible;

use encoding_rs::Encoding;
use grep_matcher::{LineMatchKind, Matcher};
use grep_regex::{RegexMatcher, RegexMatcherBuilder};
use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::Options;
use crate::catalog::Text;
use crate::error::{Error, ErrorKind, Result};
use crate::layout::Select;

/// The largest compiled regex, which is ripgrep's.
const REGEX_BYTES: usize = 100 << 20;
/// What one thread's automaton may cache.
const AUTOMATON_BYTES: usize = 8 << 20;
/// Stands in for an empty list of patterns.
const NEVER: &str = "[a&&b]";

/// Compiled patterns and their options. A line matches if any of the patterns does.
///
/// The syntax is that of the [`regex`](https://docs.rs/regex) crate, with Unicode. No match
/// crosses the end of a line.
#[derive(Clone)]
pub struct Query {
    /// Each is a regex, even if it was given as a fixed string.
    patterns: Vec<String>,
    pub(super) options: Options,
    pub(super) selector: Selector,
    pub(super) hir: Hir,
    pub(super) decoding: Decoding,
}

impl Query {
    /// Compiles `patterns`. A malformed or oversized one gives [`ErrorKind::Regex`].
    pub fn new(patterns: impl IntoIterator<Item = impl AsRef<str>>, options: Options) -> Result<Query> {
        let to_regex = if options.fixed_strings { regex_syntax::escape } else { str::to_owned };
        let mut patterns: Vec<String> = patterns.into_iter().map(|pattern| to_regex(pattern.as_ref())).collect();
        if patterns.is_empty() {
            patterns.push(NEVER.into());
        }
        Query::compile(patterns, options)
    }

    pub(super) fn ignoring_case(&self) -> Result<Query> {
        Query::compile(self.patterns.clone(), self.options.clone().ignore_case(true))
    }

    fn compile(patterns: Vec<String>, options: Options) -> Result<Query> {
        let decoding = Decoding::new(options.encoding.as_deref().unwrap_or("auto"))?;
        let parse = |pattern: &String| ast::parse::Parser::new().parse(pattern).map_err(malformed);
        let trees = patterns.iter().map(parse).collect::<Result<Vec<Ast>>>()?;
        let ignore_case = options.ignore_case || options.smart_case && is_lower_case(&trees);
        let mut translator = TranslatorBuilder::new();
        translator.utf8(false).case_insensitive(ignore_case);
        let translate =
            |(pattern, tree): (&String, &Ast)| translator.build().translate(pattern, tree).map_err(malformed);
        let hir = Hir::alternation(patterns.iter().zip(&trees).map(translate).collect::<Result<_>>()?);
        if least_bytes(&hir) > REGEX_BYTES {
            return Err(malformed(format!("the compiled regex would pass {REGEX_BYTES} bytes; use smaller repeats")));
        }

        let mut builder = RegexMatcherBuilder::new();
        builder.multi_line(true).case_insensitive(ignore_case).line_terminator(Some(b'\n'));
        builder.word(options.whole_words).whole_line(options.whole_lines);
        builder.size_limit(REGEX_BYTES).dfa_size_limit(AUTOMATON_BYTES);
        if options.crlf {
            builder.crlf(true);
        }
        let matcher = builder.build_many(&patterns).map_err(|error| match error.kind() {
            grep_regex::ErrorKind::NotAllowed(_) => malformed(format!("{error}, since each line is matched alone")),
            _ => malformed(error),
        })?;
        let selector = Selector { matcher, crlf: options.crlf, invert: options.invert };
        Ok(Query { patterns, options, selector, hir, decoding })
    }

    /// Whether the patterns ask for a character that other encodings write differently.
    pub(super) fn needs_utf8(&self) -> bool {
        fn spells(hir: &Hir) -> bool {
            match hir.kind() {
                HirKind::Literal(literal) => str::from_utf8(&literal.0).is_ok_and(|text| !text.is_ascii()),
                HirKind::Class(Class::Unicode(class)) => class.iter().next().is_some_and(|low| !low.start().is_ascii()),
                kind => kind.subs().iter().any(spells),
            }
        }
        self.patterns.iter().any(|pattern| !pattern.is_ascii()) || spells(&self.hir)
    }
}

impl std::fmt::Debug for Query {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Query").field("patterns", &self.patterns).finish_non_exhaustive()
    }
}

fn malformed(message: impl ToString) -> Error {
    ErrorKind::Regex(message.to_string()).into()
}

/// A lower bound on the compiled size, which spares compiling up to the limit only to fail there.
fn least_bytes(hir: &Hir) -> usize {
    const TRANSITION: usize = 8;
    match hir.kind() {
        HirKind::Literal(_) => TRANSITION,
        HirKind::Class(Class::Unicode(class)) => TRANSITION * class.ranges().len(),
        HirKind::Class(_) | HirKind::Look(_) => TRANSITION,
        HirKind::Repetition(repeat) => {
            least_bytes(&repeat.sub).saturating_mul(repeat.max.unwrap_or(repeat.min) as usize)
        }
        kind => kind.subs().iter().map(least_bytes).fold(0, usize::saturating_add),
    }
}

/// Smart case's test: the patterns spell out some character, and no capital.
fn is_lower_case(trees: &[Ast]) -> bool {
    struct Spelled<'a>(&'a mut Vec<char>);

    impl ast::Visitor for Spelled<'_> {
        type Output = ();
        type Err = Infallible;

        fn finish(self) -> Result<(), Infallible> {
            Ok(())
        }

        fn visit_pre(&mut self, tree: &Ast) -> Result<(), Infallible> {
            if let Ast::Literal(literal) = tree {
                self.0.push(literal.c);
            }
            Ok(())
        }

        fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
            match item {
                ClassSetItem::Literal(literal) => self.0.push(literal.c),
                ClassSetItem::Range(range) => self.0.extend([range.start.c, range.end.c]),
                _ => {}
            }
            Ok(())
        }
    }

    let mut letters = Vec::new();
    for tree in trees {
        let Ok(()) = ast::visit(tree, Spelled(&mut letters));
    }
    !letters.is_empty() && !letters.iter().any(|letter| letter.is_uppercase())
}

/// Decides whether a line is selected. A clone has its own cache, which suits another thread.
#[derive(Clone)]
pub(super) struct Selector {
    pub matcher: RegexMatcher,
    pub crlf: bool,
    pub invert: bool,
}

impl Select for Selector {
    #[inline]
    fn selects(&self, line: &[u8]) -> bool {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let line = line.strip_suffix(b"\r").filter(|_| self.crlf).unwrap_or(line);
        matches!(self.matcher.is_match(line), Ok(true)) != self.invert
    }

    #[inline]
    fn candidate(&self, lines: &[u8]) -> Option<(usize, bool)> {
        // A regex with `\A` or `\z` has no line terminator, and must be shown one line at a time.
        if self.invert || self.matcher.line_terminator().is_none() {
            return Some((0, false));
        }
        match self.matcher.find_candidate_line(lines).ok()?? {
            LineMatchKind::Candidate(at) => Some((at, false)),
            // The matcher would take the carriage return of a line's end for part of the line.
            LineMatchKind::Confirmed(at) => Some((at, !self.crlf)),
        }
    }
}

/// How a document's bytes become the UTF-8 that is searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Decoding {
    None,
    ByMark,
    From(&'static Encoding),
}

impl Decoding {
    fn new(label: &str) -> Result<Decoding> {
        match label {
            "none" => Ok(Decoding::None),
            "auto" => Ok(Decoding::ByMark),
            _ => Encoding::for_label_no_replacement(label.as_bytes()).map(Decoding::From).ok_or_else(|| {
                Error::invalid(format!("unknown encoding '{label}'; give a label such as latin1, utf-16le or sjis"))
            }),
        }
    }

    /// Whether decoding may change a text by more than dropping a UTF-8 byte-order mark.
    pub fn changes(self, text: Text, is_first: bool) -> bool {
        match self {
            Decoding::None => false,
            Decoding::ByMark => is_first && text.has(Text::STARTS_WITH_UTF16_MARK),
            Decoding::From(encoding) if encoding == encoding_rs::UTF_8 => {
                text.has(Text::NOT_UTF8 | Text::STARTS_WITH_UTF8_MARK)
            }
            Decoding::From(encoding) => !encoding.is_ascii_compatible() || text.has(Text::NOT_ASCII),
        }
    }
}
