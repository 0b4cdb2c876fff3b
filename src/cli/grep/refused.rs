//! ripgrep's flags that `lyndex grep` lacks. Each is refused by name, where an unknown flag would
//! only get a guess at a misspelling.

use std::ffi::OsStr;

use clap::builder::TypedValueParser;
use clap::error::ErrorKind;
use clap::{Arg, Command, Error};

const WITH_LETTERS: [(char, &str); 9] = [
    ('.', "hidden"),
    ('L', "follow"),
    ('M', "max-columns"),
    ('P', "pcre2"),
    ('U', "multiline"),
    ('d', "max-depth"),
    ('p', "pretty"),
    ('r', "replace"),
    ('z', "search-zip"),
];

const OTHERS: &str = "\
    auto-hybrid-regex binary block-buffered colors context-separator debug dfa-size-limit engine \
    field-context-separator field-match-separator files generate glob-case-insensitive hostname-bin hyperlink-format \
    iglob ignore ignore-dot ignore-exclude ignore-file ignore-file-case-insensitive ignore-files ignore-global \
    ignore-messages ignore-parent ignore-vcs include-zero line-buffered max-columns-preview max-filesize messages \
    mmap multiline-dotall no-auto-hybrid-regex no-binary no-block-buffered no-byte-offset no-column no-config \
    no-context-separator no-crlf no-encoding no-fixed-strings no-follow no-glob-case-insensitive no-hidden no-ignore \
    no-ignore-dot no-ignore-exclude no-ignore-file-case-insensitive no-ignore-files no-ignore-global \
    no-ignore-messages no-ignore-parent no-ignore-vcs no-include-zero no-invert-match no-json no-line-buffered \
    no-max-columns-preview no-messages no-mmap no-multiline no-multiline-dotall no-one-file-system no-pcre2 \
    no-pcre2-unicode no-pre no-require-git no-search-zip no-stats no-text no-trim no-unicode null-data \
    one-file-system passthru path-separator pcre2-unicode pcre2-version pre pre-glob regex-size-limit require-git \
    sortr stats stop-on-nonmatch trace trim type-add type-clear type-list unicode";

pub fn flags() -> impl Iterator<Item = Arg> {
    let flag =
        |name| Arg::new(name).long(name).hide(true).num_args(0..=1).default_missing_value("").value_parser(Refusal);
    WITH_LETTERS.into_iter().map(move |(letter, name)| flag(name).short(letter)).chain(OTHERS.split(' ').map(flag))
}

#[derive(Clone)]
struct Refusal;

impl TypedValueParser for Refusal {
    type Value = ();

    fn parse_ref(&self, _: &Command, flag: Option<&Arg>, _: &OsStr) -> Result<(), Error> {
        let name = flag.and_then(Arg::get_long).unwrap_or_default();
        let letter = flag.and_then(Arg::get_short).map_or_else(String::new, |letter| format!(" (-{letter})"));
        let message = format!("ripgrep's --{name}{letter} is not supported; `lyndex grep --help` lists what is\n");
        Err(Error::raw(ErrorKind::UnknownArgument, message))
    }
}
