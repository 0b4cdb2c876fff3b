//! The flags that say which lines are selected.

use std::ffi::OsStr;

use lyndex::grep::Engine;

use super::{Flag, Parsed, parsed, size, switch, valued};
use crate::grep::args::{Args, Bounds, Case};
use crate::grep::patterns::Given;

#[rustfmt::skip]
pub const FLAGS: &[Flag] = &[
    valued("e regexp", "REGEX", "Search for REGEX too, even if it starts with a dash", |args, value| {
        args.patterns.push(Given::Pattern(value.into()));
        Ok(())
    }),
    valued("f file", "FILE", "Read patterns from FILE, one a line; - is standard input", |args, value| {
        args.patterns.push(Given::File(value.into()));
        Ok(())
    }),
    switch("F fixed-strings no-fixed-strings", "Take the patterns as plain strings", |args, on| args.fixed_strings = on),
    switch("i ignore-case", "Ignore letter case", |args, _| args.case = Case::Ignored),
    switch("S smart-case", "Ignore letter case unless a pattern has a capital", |args, _| args.case = Case::Smart),
    switch("s case-sensitive", "Heed letter case, which is the default", |args, _| args.case = Case::Heeded),
    switch("w word-regexp", "Match only whole words", |args, _| args.bounds = Some(Bounds::Words)),
    switch("x line-regexp", "Match only whole lines", |args, _| args.bounds = Some(Bounds::Lines)),
    switch("v invert-match no-invert-match", "Select the lines that do not match", |args, on| args.invert = on),
    valued("m max-count", "N", "Leave each document after N selected lines",
        |args, value| parsed(value).map(|lines| args.max_count = Some(lines))),
    switch("stop-on-nonmatch", "Leave each document at the first unselected line after a selected one",
        |args, _| (args.stop_on_nonmatch, args.multiline) = (true, false)),
    switch("U multiline no-multiline", "Let a match span lines",
        |args, on| (args.multiline, args.stop_on_nonmatch) = (on, args.stop_on_nonmatch && !on)),
    switch("multiline-dotall no-multiline-dotall", "With -U, let . match a line feed", |args, on| args.dotall = on),
    switch("crlf no-crlf", "Take CRLF as the end of a line, so that $ matches before it",
        |args, on| (args.crlf, args.null_data) = (on, args.null_data && !on)),
    switch("null-data", "Take a NUL byte as the end of a line", |args, _| (args.null_data, args.crlf) = (true, false)),
    switch("P pcre2 no-pcre2", "Use PCRE2, which has look-around and backreferences",
        |args, on| args.engine = if on { Engine::Pcre2 } else { Engine::Default }),
    valued("engine", "ENGINE default pcre2 auto", "The regex engine; auto takes PCRE2 where it is needed", set_engine),
    switch("auto-hybrid-regex no-auto-hybrid-regex", "",
        |args, on| args.engine = if on { Engine::Auto } else { Engine::Default }),
    switch("no-unicode unicode", "Take . as any byte, and classes and case as ASCII's", |args, on| args.ascii_only = on),
    switch("no-pcre2-unicode pcre2-unicode", "", |args, on| args.ascii_only = on),
    valued("regex-size-limit", "SIZE", "Refuse a regex that compiles to more than SIZE [default: 100M]",
        |args, value| memory(value).map(|bytes| args.regex_bytes = Some(bytes))),
    valued("dfa-size-limit", "SIZE", "Let each thread's automaton cache at most SIZE",
        |args, value| memory(value).map(|bytes| args.cache_bytes = Some(bytes))),
];

fn set_engine(args: &mut Args, name: &OsStr) -> Parsed<()> {
    args.engine = match name.to_str() {
        Some("pcre2") => Engine::Pcre2,
        Some("auto") => Engine::Auto,
        _ => Engine::Default,
    };
    Ok(())
}

fn memory(value: &OsStr) -> Parsed<usize> {
    size(value)?.try_into().or(Err("that is more than this machine can address".into()))
}
