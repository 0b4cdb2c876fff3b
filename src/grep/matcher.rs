//! The compiled patterns, behind one interface whichever engine runs them.

use std::sync::{Arc, OnceLock};

use grep_matcher::{ByteSet, Captures, LineMatchKind, LineTerminator, Match, Matcher};

use super::list::StringList;
use crate::error::{ErrorKind, Result};

#[derive(Clone)]
pub(super) enum Compiled {
    Regex(grep_regex::RegexMatcher),
    StringList(Arc<StringList>),
    #[cfg(feature = "pcre2")]
    Pcre2(grep_pcre2::RegexMatcher),
}

/// The patterns of a search as a [`grep_matcher::Matcher`], which ripgrep's printers ask for.
#[derive(Clone)]
pub struct PatternMatcher {
    compiled: Compiled,
    /// Why PCRE2 first gave up on some text. The clones on other threads share it.
    failure: Arc<OnceLock<String>>,
}

/// The groups of one match of a [`PatternMatcher`].
#[derive(Clone, Debug, Default)]
pub struct Groups {
    /// Only the field of the engine in use is set.
    of_regex: Option<grep_regex::RegexCaptures>,
    of_list: Option<Match>,
    #[cfg(feature = "pcre2")]
    of_pcre2: Option<grep_pcre2::RegexCaptures>,
}

impl PatternMatcher {
    pub(super) fn new(compiled: Compiled) -> PatternMatcher {
        PatternMatcher { compiled, failure: Arc::default() }
    }

    /// A clone that knows of no failure, for another search.
    pub(super) fn afresh(&self) -> PatternMatcher {
        PatternMatcher::new(self.compiled.clone())
    }

    /// Fails if any text could not be judged. A line that it happens to counts as unselected meanwhile.
    pub(super) fn check(&self) -> Result<()> {
        let failure = |cause| ErrorKind::Regex(format!("{cause}; simplify the pattern, or do without PCRE2")).into();
        self.failure.get().map(failure).map_or(Ok(()), Err)
    }

    #[cfg(feature = "pcre2")]
    fn fail(&self, cause: grep_pcre2::Error) -> &'static str {
        self.failure.get_or_init(|| cause.to_string());
        "PCRE2 gave up"
    }
}

const INFALLIBLE: &str = "this engine cannot fail";

impl Matcher for PatternMatcher {
    type Captures = Groups;
    type Error = &'static str;

    #[inline]
    fn find_at(&self, haystack: &[u8], at: usize) -> Result<Option<Match>, Self::Error> {
        match &self.compiled {
            Compiled::Regex(regex) => regex.find_at(haystack, at).or(Err(INFALLIBLE)),
            Compiled::StringList(list) => Ok(list.find_at(haystack, at)),
            #[cfg(feature = "pcre2")]
            Compiled::Pcre2(regex) => regex.find_at(haystack, at).map_err(|cause| self.fail(cause)),
        }
    }

    #[inline]
    fn shortest_match_at(&self, haystack: &[u8], at: usize) -> Result<Option<usize>, Self::Error> {
        match &self.compiled {
            Compiled::Regex(regex) => regex.shortest_match_at(haystack, at).or(Err(INFALLIBLE)),
            _ => Ok(self.find_at(haystack, at)?.map(|found| found.end())),
        }
    }

    #[inline]
    fn find_candidate_line(&self, haystack: &[u8]) -> Result<Option<LineMatchKind>, Self::Error> {
        match &self.compiled {
            Compiled::Regex(regex) => regex.find_candidate_line(haystack).or(Err(INFALLIBLE)),
            _ => Ok(self.shortest_match(haystack)?.map(LineMatchKind::Confirmed)),
        }
    }

    fn new_captures(&self) -> Result<Groups, Self::Error> {
        Ok(match &self.compiled {
            Compiled::Regex(regex) => Groups { of_regex: regex.new_captures().ok(), ..Groups::default() },
            Compiled::StringList(_) => Groups::default(),
            #[cfg(feature = "pcre2")]
            Compiled::Pcre2(regex) => Groups { of_pcre2: regex.new_captures().ok(), ..Groups::default() },
        })
    }

    fn captures_at(&self, haystack: &[u8], at: usize, groups: &mut Groups) -> Result<bool, Self::Error> {
        match (&self.compiled, groups) {
            (Compiled::Regex(regex), Groups { of_regex: Some(groups), .. }) => {
                regex.captures_at(haystack, at, groups).or(Err(INFALLIBLE))
            }
            #[cfg(feature = "pcre2")]
            (Compiled::Pcre2(regex), Groups { of_pcre2: Some(groups), .. }) => {
                regex.captures_at(haystack, at, groups).map_err(|cause| self.fail(cause))
            }
            (_, groups) => {
                *groups = Groups { of_list: self.find_at(haystack, at)?, ..Groups::default() };
                Ok(groups.of_list.is_some())
            }
        }
    }

    fn capture_count(&self) -> usize {
        self.new_captures().map_or(0, |groups| groups.len())
    }

    fn capture_index(&self, name: &str) -> Option<usize> {
        match &self.compiled {
            Compiled::Regex(regex) => regex.capture_index(name),
            Compiled::StringList(_) => None,
            #[cfg(feature = "pcre2")]
            Compiled::Pcre2(regex) => regex.capture_index(name),
        }
    }

    #[inline]
    fn non_matching_bytes(&self) -> Option<&ByteSet> {
        if let Compiled::Regex(regex) = &self.compiled { regex.non_matching_bytes() } else { None }
    }

    #[inline]
    fn line_terminator(&self) -> Option<LineTerminator> {
        match &self.compiled {
            Compiled::Regex(regex) => regex.line_terminator(),
            Compiled::StringList(list) => Some(list.line_end),
            #[cfg(feature = "pcre2")]
            Compiled::Pcre2(_) => None,
        }
    }
}

impl Captures for Groups {
    fn len(&self) -> usize {
        #[cfg(feature = "pcre2")]
        if let Some(groups) = &self.of_pcre2 {
            return groups.len();
        }
        self.of_regex.as_ref().map_or(1, Captures::len)
    }

    fn get(&self, group: usize) -> Option<Match> {
        #[cfg(feature = "pcre2")]
        if let Some(groups) = &self.of_pcre2 {
            return groups.get(group);
        }
        self.of_regex.as_ref().map_or(self.of_list.filter(|_| group == 0), |groups| groups.get(group))
    }
}

impl std::fmt::Debug for PatternMatcher {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PatternMatcher").finish_non_exhaustive()
    }
}
