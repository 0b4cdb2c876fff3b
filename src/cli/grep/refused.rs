//! ripgrep's flags that `lyndex grep` can never honour. Each is refused by name and with the reason, where an
//! unknown flag would only get a guess at a misspelling.

use std::ffi::OsStr;

use clap::builder::TypedValueParser;
use clap::error::ErrorKind;
use clap::{Arg, Command, Error};

const REASONS: [(&str, &str); 2] = [
    ("pre", "an index has no files to run a program on; index the program's output instead"),
    ("generate", "`lyndex completions` and `lyndex man` do that"),
];

pub fn flags() -> impl Iterator<Item = Arg> {
    REASONS.into_iter().map(|(name, reason)| {
        Arg::new(name).long(name).hide(true).num_args(0..=1).default_missing_value("").value_parser(RefusedFlag(reason))
    })
}

#[derive(Clone)]
struct RefusedFlag(&'static str);

impl TypedValueParser for RefusedFlag {
    type Value = ();

    fn parse_ref(&self, _: &Command, flag: Option<&Arg>, _: &OsStr) -> Result<(), Error> {
        let name = flag.and_then(Arg::get_long).unwrap_or_default();
        Err(Error::raw(ErrorKind::UnknownArgument, format!("ripgrep's --{name} is not supported: {}\n", self.0)))
    }
}
