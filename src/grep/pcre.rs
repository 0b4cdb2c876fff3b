//! Patterns in PCRE2's syntax: compiling them, and an *outline* of them for the planner.
//!
//! The outline is a plain regex with no more literals than are certain. Whatever is not a literal, a group,
//! an alternative or a repeat becomes "any bytes", and syntax that might change how the rest is read gives no
//! outline at all. What a look-around asks for lies in the same line or document, so it counts:
//! `(?<=port=)\d+(?!x)` has the outline `ANY port= ANY`.

use std::str::Chars;

use regex_syntax::ParserBuilder;
use regex_syntax::hir::Hir;

use super::Options;
use super::matcher::Compiled;

const ANY: &str = "(?s-u:.*)";
const DEEPEST: usize = 40;
/// ripgrep's bound on the stack of a compiled match.
const STACK_BYTES: usize = 10 << 20;

pub(super) fn compile(patterns: &[String], options: &Options) -> Result<Compiled, grep_pcre2::Error> {
    let mut builder = grep_pcre2::RegexMatcherBuilder::new();
    builder.multi_line(true).fixed_strings(options.fixed_strings).crlf(options.crlf);
    builder.caseless(options.ignore_case).case_smart(options.smart_case);
    builder.word(options.whole_words).whole_line(options.whole_lines);
    builder.utf(!options.ascii_only).ucp(!options.ascii_only).dotall(options.multiline && options.dot_matches_newline);
    builder.jit_if_available(cfg!(target_pointer_width = "64")).max_jit_stack_size(Some(STACK_BYTES));
    builder.build_many(patterns).map(Compiled::Pcre2)
}

/// An outline of patterns that PCRE2 has accepted.
pub(super) fn outline(patterns: &[String], options: &Options) -> Option<Hir> {
    let outline_one = |pattern: &String| {
        let escaped = options.fixed_strings.then(|| regex_syntax::escape(pattern));
        let rest = escaped.as_ref().unwrap_or(pattern).chars();
        let ignore_case = options.ignore_case || options.smart_case;
        let mut parser = PcreReader { rest, ignore_case, is_bytewise: options.ascii_only };
        let regex = parser.alternatives(0)?;
        ParserBuilder::new().utf8(false).build().parse(&regex).ok()
    };
    patterns.iter().map(outline_one).collect::<Option<_>>().map(Hir::alternation)
}

struct PcreReader<'a> {
    rest: Chars<'a>,
    /// Once set it stays so, which can only add spellings.
    ignore_case: bool,
    is_bytewise: bool,
}

impl<'a> PcreReader<'a> {
    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.as_str().strip_prefix(prefix).map(|rest| self.rest = rest.chars()).is_some()
    }

    /// Moves past the next `end`, and gives what stands before it.
    fn until(&mut self, end: &str) -> Option<&'a str> {
        let (before, rest) = self.rest.as_str().split_once(end)?;
        self.rest = rest.chars();
        Some(before)
    }

    /// Reads to the end of the pattern, or at any other depth to the end of the group.
    fn alternatives(&mut self, depth: usize) -> Option<String> {
        let mut regex = String::new();
        loop {
            let atom = match self.rest.next() {
                None => return (depth == 0).then_some(regex),
                Some(')') => return (depth > 0).then_some(regex),
                Some('|') => {
                    regex.push('|');
                    continue;
                }
                Some('(') if depth < DEEPEST => self.group(depth + 1)?,
                Some('[') => self.class()?,
                Some('\\') => self.escape()?,
                Some('.') => ANY.into(),
                Some('^' | '$') => String::new(),
                Some('(' | '*' | '+' | '?' | '{') => return None,
                Some(letter) => self.literal(letter),
            };
            regex += &format!("(?:{atom}){}", self.repeat()?);
        }
    }

    fn literal(&self, letter: char) -> String {
        let escaped = regex_syntax::escape(letter.encode_utf8(&mut [0; 4]));
        match (letter.is_ascii(), self.ignore_case) {
            (true, true) => format!("(?i:{escaped})"),
            // The two engines may differ in their tables of case, and a repeat may take the last byte alone.
            (false, _) if self.ignore_case || self.is_bytewise => ANY.into(),
            _ => escaped,
        }
    }

    /// The repeat that follows, if any. Whether it is lazy or possessive makes no difference here.
    fn repeat(&mut self) -> Option<String> {
        let repeat = if self.eat("{") {
            let counts = self.until("}")?;
            let (least, most) = counts.split_once(',').unwrap_or((counts, ""));
            let is_number = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
            (!least.is_empty() && is_number(least) && is_number(most)).then(|| format!("{{{counts}}}"))?
        } else if let Some(sign) = ["*", "+", "?"].into_iter().find(|sign| self.eat(sign)) {
            sign.into()
        } else {
            return Some(String::new());
        };
        let _ = self.eat("?") || self.eat("+");
        Some(repeat)
    }

    fn group(&mut self, depth: usize) -> Option<String> {
        if self.eat("?=") || self.eat("?<=") {
            return Some(format!("{ANY}(?:{}){ANY}", self.alternatives(depth)?));
        } else if self.eat("?!") || self.eat("?<!") {
            return self.alternatives(depth).map(|_| String::new());
        } else if self.eat("?<") || self.eat("?P<") {
            self.until(">")?.chars().all(|letter| letter.is_alphanumeric() || letter == '_').then_some(())?;
        } else if !self.eat("?>") && !self.eat("?|") && self.eat("?") {
            loop {
                match self.rest.next()? {
                    'i' => self.ignore_case = true,
                    'm' | 's' | 'n' | 'U' | 'J' | '-' | '^' => {}
                    ':' => break,
                    ')' => return Some(String::new()),
                    _ => return None,
                }
            }
        }
        self.alternatives(depth)
    }

    fn class(&mut self) -> Option<String> {
        self.eat("^");
        self.eat("]");
        loop {
            match self.rest.next()? {
                ']' => return Some(ANY.into()),
                '\\' => drop(self.rest.next().filter(|letter| !matches!(letter, 'Q' | 'E' | 'c'))?),
                '[' if self.eat(":") => {
                    self.until(":]")?.chars().all(|letter| letter.is_ascii_alphabetic()).then_some(())?;
                }
                _ => {}
            }
        }
    }

    fn escape(&mut self) -> Option<String> {
        Some(match self.rest.next()? {
            'b' | 'B' | 'A' | 'z' | 'Z' | 'G' | 'K' => String::new(),
            'd' | 'D' | 's' | 'S' | 'w' | 'W' | 'h' | 'H' | 'v' | 'V' | 'R' | 'X' | 'n' | 'r' => ANY.into(),
            't' => self.literal('\t'),
            'p' | 'P' | 'x' | 'g' | 'k' if self.eat("{") => self.until("}").map(|_| ANY.into())?,
            'p' | 'P' => self.rest.next().map(|_| ANY.into())?,
            // Taking too many digits for part of the escape only loses a literal.
            'x' | '0'..='9' => {
                self.rest = self.rest.as_str().trim_start_matches(|digit: char| digit.is_ascii_hexdigit()).chars();
                ANY.into()
            }
            'Q' => {
                let quoted = self.until(r"\E").filter(|quoted| !quoted.is_empty())?;
                // A repeat would take the last character alone.
                (!self.rest.as_str().starts_with(['*', '+', '?', '{'])).then_some(())?;
                quoted.chars().map(|letter| self.literal(letter)).collect()
            }
            letter if letter.is_ascii_alphanumeric() => return None,
            letter => self.literal(letter),
        })
    }
}
