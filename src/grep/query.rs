//! Compiles patterns into a matcher, and into the syntax tree that planning reads.

use std::borrow::Cow;
use std::sync::Arc;

use grep_matcher::Matcher;
use regex_syntax::hir::Hir;

use super::decoding::Decoding;
use super::list::StringList;
use super::matcher::Compiled;
use super::selector::Selector;
use super::syntax::{self, malformed};
use super::{Engine, Options, PatternMatcher};
use crate::catalog::Text;
use crate::error::Result;

/// What the planner can know of the patterns.
enum Outline {
    Tree(Hir),
    /// They are a [`StringList`], whose tree is made only if the planner can afford to read it.
    Listed,
    /// They are PCRE2's. Every match comes with one of this regex, if there is one.
    #[cfg(feature = "pcre2")]
    Loose(Option<Hir>),
}

/// Compiled patterns and their options. A line matches if any of the patterns does.
///
/// The syntax is that of the [`regex`](https://docs.rs/regex) crate, with Unicode, unless
/// [`Options::engine`] says otherwise. No match crosses the end of a line without [`Options::multiline`].
#[derive(Clone)]
pub struct Query {
    patterns: Arc<[String]>,
    outline: Arc<Outline>,
    pub(super) options: Options,
    pub(super) selector: Selector,
    pub(super) decoding: Decoding,
    /// Whether a match may have several lines.
    pub(super) spans_lines: bool,
    /// Whether a line can be judged alone. Otherwise the index only chooses documents, and those are streamed.
    pub(super) is_by_line: bool,
}

impl Query {
    /// Compiles `patterns`. A malformed or oversized one gives [`ErrorKind::Regex`](crate::ErrorKind::Regex).
    pub fn new(patterns: impl IntoIterator<Item = impl AsRef<str>>, options: Options) -> Result<Query> {
        Query::compile(patterns.into_iter().map(|pattern| pattern.as_ref().to_owned()).collect(), options)
    }

    pub(super) fn ignoring_case(&self) -> Result<Query> {
        Query::compile(Arc::clone(&self.patterns), self.options.clone().ignore_case(true))
    }

    fn compile(patterns: Arc<[String]>, mut options: Options) -> Result<Query> {
        options.crlf &= !options.null_data;
        options.binary_as_text |= options.null_data;
        let decoding = Decoding::new(options.encoding.as_deref().unwrap_or("auto"))?;
        let (compiled, outline) = match options.engine {
            Engine::Default => by_default_engine(&patterns, &options)?,
            Engine::Pcre2 => by_pcre2(&patterns, &options)?,
            Engine::Auto => by_default_engine(&patterns, &options).or_else(|first| {
                by_pcre2(&patterns, &options).map_err(|second| malformed(format!("{first}\nand {second}")))
            })?,
        };
        let matcher = PatternMatcher::new(compiled);
        let never_has_end = matcher.non_matching_bytes().is_some_and(|set| set.contains(options.line_end().as_byte()));
        let stays_in_line = matcher.line_terminator().is_some() || options.multiline && never_has_end;
        let spans_lines = options.multiline && !stays_in_line;
        // Such a matcher may take part of a line's end, and only ripgrep's searcher knows when it gets to see that.
        let sees_line_ends = options.crlf && matcher.line_terminator().is_none();
        let is_by_line =
            !(spans_lines || sees_line_ends || options.null_data || options.passthru || options.stop_on_nonmatch);
        let selector = Selector { matcher, crlf: options.crlf, invert: options.invert, stays_in_line };
        Ok(Query { patterns, outline: outline.into(), options, selector, decoding, spans_lines, is_by_line })
    }

    /// A regex that matches wherever the patterns do, unless reading it would take more than so many counts.
    pub(super) fn outline(&self, probes: usize) -> Result<Option<Cow<'_, Hir>>> {
        Ok(match &*self.outline {
            Outline::Tree(hir) => Some(Cow::Borrowed(hir)),
            Outline::Listed if self.patterns.len() > probes => None,
            Outline::Listed => Some(Cow::Owned(syntax::parse(&self.patterns, &self.options)?.0)),
            #[cfg(feature = "pcre2")]
            Outline::Loose(hir) => hir.as_ref().map(Cow::Borrowed),
        })
    }

    /// Whether a document that has this text is passed over from there on.
    pub(super) fn is_binary(&self, text: Text) -> bool {
        text.has(Text::HAS_NUL) && !self.options.binary_as_text
    }

    /// The patterns, for finding their matches in any bytes.
    pub fn matcher(&self) -> PatternMatcher {
        self.selector.matcher.afresh()
    }

    /// Whether the patterns ask for a character that other encodings write differently.
    pub(super) fn needs_utf8(&self) -> bool {
        self.patterns.iter().any(|pattern| !pattern.is_ascii())
            || matches!(&*self.outline, Outline::Tree(hir) if syntax::spells_non_ascii(hir))
    }

    /// Whether a pattern for the default engine spells out a NUL byte, though documents that hold one are
    /// taken as binary. ripgrep refuses such a search.
    pub fn seeks_nul_in_vain(&self) -> bool {
        !self.options.binary_as_text && matches!(&*self.outline, Outline::Tree(hir) if syntax::spells_nul(hir))
    }
}

fn by_default_engine(patterns: &[String], options: &Options) -> Result<(Compiled, Outline)> {
    if StringList::suits(patterns, options) {
        let is_lower_case = || !patterns.iter().any(|pattern| pattern.contains(char::is_uppercase));
        let list = StringList::new(patterns, options.ignore_case || options.smart_case && is_lower_case(), options);
        return Ok((Compiled::StringList(list.map_err(malformed)?.into()), Outline::Listed));
    }
    let (hir, ignore_case) = syntax::parse(patterns, options)?;
    Ok((syntax::compile(patterns, &hir, ignore_case, options)?, Outline::Tree(hir)))
}

#[cfg(feature = "pcre2")]
fn by_pcre2(patterns: &[String], options: &Options) -> Result<(Compiled, Outline)> {
    let compiled = super::pcre::compile(patterns, options).map_err(malformed)?;
    Ok((compiled, Outline::Loose(super::pcre::outline(patterns, options))))
}

#[cfg(not(feature = "pcre2"))]
fn by_pcre2(_: &[String], _: &Options) -> Result<(Compiled, Outline)> {
    Err(malformed("PCRE2 is not in this build of Lyndex; turn on its Cargo feature `pcre2`"))
}

impl std::fmt::Debug for Query {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Query").field("patterns", &self.patterns).finish_non_exhaustive()
    }
}
