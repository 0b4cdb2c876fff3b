//! Patterns in the syntax of the `regex` crate: their tree, what it tells, and their compiled form.

use std::convert::Infallible;

use grep_regex::RegexMatcherBuilder;
use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::Options;
use super::matcher::Compiled;
use crate::error::{Error, ErrorKind, Result};

/// The largest compiled regex, which is ripgrep's.
const REGEX_BYTES: usize = 100 << 20;
/// What one thread's automaton may cache: so much for each byte of the patterns, within these bounds.
const CACHE_PER_BYTE: usize = 16 << 10;
const CACHE_BYTES: (usize, usize) = (8 << 20, 512 << 20);
/// Stands in for an empty list of patterns.
const NEVER: &str = "[a&&b]";

pub(super) fn malformed(message: impl ToString) -> Error {
    ErrorKind::Regex(message.to_string()).into()
}

fn regexes(patterns: &[String], options: &Options) -> Vec<String> {
    let to_regex = if options.fixed_strings { regex_syntax::escape } else { str::to_owned };
    if patterns.is_empty() { vec![NEVER.into()] } else { patterns.iter().map(|pattern| to_regex(pattern)).collect() }
}

/// The tree of all the patterns, and whether it ignores case.
pub(super) fn parse(patterns: &[String], options: &Options) -> Result<(Hir, bool)> {
    let patterns = regexes(patterns, options);
    let parse = |pattern: &String| ast::parse::Parser::new().parse(pattern).map_err(unparsed);
    let trees = patterns.iter().map(parse).collect::<Result<Vec<Ast>>>()?;
    let ignore_case = options.ignore_case || options.smart_case && is_lower_case(&trees);
    let mut translator = TranslatorBuilder::new();
    translator.utf8(false).case_insensitive(ignore_case).unicode(!options.ascii_only);
    let translate = |(pattern, tree): (&String, &Ast)| translator.build().translate(pattern, tree).map_err(malformed);
    Ok((Hir::alternation(patterns.iter().zip(&trees).map(translate).collect::<Result<_>>()?), ignore_case))
}

fn unparsed(error: ast::Error) -> Error {
    use ast::ErrorKind::{UnsupportedBackreference, UnsupportedLookAround};
    match error.kind() {
        UnsupportedBackreference | UnsupportedLookAround => malformed(format!("{error}, except by PCRE2 (-P)")),
        _ => malformed(error),
    }
}

/// Compiles the patterns of which [`parse`] gave `hir` and `ignore_case`.
pub(super) fn compile(patterns: &[String], hir: &Hir, ignore_case: bool, options: &Options) -> Result<Compiled> {
    let most = options.regex_bytes.unwrap_or(REGEX_BYTES);
    if options.regex_bytes.is_none() && least_bytes(hir) > most {
        return Err(malformed(format!("the compiled regex would pass {most} bytes; use smaller repeats")));
    }
    let cache = patterns.iter().map(String::len).sum::<usize>().saturating_mul(CACHE_PER_BYTE);
    let mut builder = RegexMatcherBuilder::new();
    builder.multi_line(true).case_insensitive(ignore_case).unicode(!options.ascii_only);
    builder.word(options.whole_words).whole_line(options.whole_lines);
    builder.size_limit(most).dfa_size_limit(options.cache_bytes.unwrap_or(cache.clamp(CACHE_BYTES.0, CACHE_BYTES.1)));
    builder.crlf(options.crlf);
    if options.multiline {
        builder.dot_matches_new_line(options.dot_matches_newline).line_terminator(None);
    } else if !options.crlf {
        builder.line_terminator(Some(options.line_end().as_byte()));
    }
    builder.build_many(&regexes(patterns, options)).map(Compiled::Regex).map_err(|error| match error.kind() {
        grep_regex::ErrorKind::NotAllowed(_) => {
            malformed(format!("{error}, since each line is matched alone; -U lets a match span lines"))
        }
        _ => malformed(error),
    })
}

/// Whether `hir` spells out a character that other encodings write differently.
pub(super) fn spells_non_ascii(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => str::from_utf8(&literal.0).is_ok_and(|text| !text.is_ascii()),
        HirKind::Class(Class::Unicode(class)) => class.iter().next().is_some_and(|low| !low.start().is_ascii()),
        kind => kind.subs().iter().any(spells_non_ascii),
    }
}

pub(super) fn spells_nul(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.contains(&0),
        kind => kind.subs().iter().any(spells_nul),
    }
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
