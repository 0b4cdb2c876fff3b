//! The flags of `lyndex grep` as tables, and their way through clap.
//!
//! As in ripgrep, each flag changes the settings in the order of the command line. That is all there is to
//! precedence: the later of two flags wins, and a negation undoes its flag.

mod documents;
mod lines;
mod matching;
mod reports;
mod running;

use std::ffi::{OsStr, OsString};
use std::str::FromStr;

use clap::builder::{PossibleValue, ValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint};

use super::Args;

const USAGE: &str = "\
lyndex grep [OPTIONS] <REGEX> <INDEX>...
       lyndex grep [OPTIONS] (-e <REGEX> | -f <FILE>)... <INDEX>...
       lyndex grep [OPTIONS] --files <INDEX>...";
const AFTER_HELP: &str = "\
ripgrep's negations, such as --no-column, work too, and its flags that cannot matter here are accepted.

Examples:
  lyndex grep -n 'def get_\\w+' releases.ldx
  lyndex grep -i -t py -C 2 csrf_token releases.ldx/releases/5.2
  lyndex grep --unique --sort version '^VERSION = ' releases.ldx";
const OPERANDS: &str = "The regular expression, unless -e or -f is given, and then the indexes to search as one \
    collection. INDEX/PATH is a directory or a document in an index";

const TABLES: [(&str, &[Flag]); 5] = [
    ("Matching", matching::FLAGS),
    ("Documents", documents::FLAGS),
    ("Printing lines", lines::FLAGS),
    ("Other reports", reports::FLAGS),
    ("Running", running::FLAGS),
];

type Parsed<T> = Result<T, String>;

enum Action {
    /// It is told whether the flag was given, or its negation.
    Switch(fn(&mut Args, bool)),
    /// The value's name, followed by its choices if it has any.
    Value(&'static str, fn(&mut Args, &OsStr) -> Parsed<()>),
}

struct Flag {
    /// The letter if there is one, the long name, and the negation if there is one.
    names: &'static str,
    /// Without any, the flag is hidden.
    help: &'static str,
    action: Action,
}

const fn switch(names: &'static str, help: &'static str, set: fn(&mut Args, bool)) -> Flag {
    Flag { names, help, action: Action::Switch(set) }
}

const fn valued(
    names: &'static str,
    value: &'static str,
    help: &'static str,
    set: fn(&mut Args, &OsStr) -> Parsed<()>,
) -> Flag {
    Flag { names, help, action: Action::Value(value, set) }
}

impl Flag {
    fn long_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.names.split(' ').filter(|name| name.len() > 1)
    }

    fn args(&self, heading: &'static str) -> impl Iterator<Item = Arg> {
        self.long_names().zip([true, false]).map(move |(name, is_main)| {
            let letter = self.names.split_once(' ').and_then(|(first, _)| first.parse::<char>().ok());
            let arg = Arg::new(name).long(name).short(letter.filter(|_| is_main)).action(ArgAction::Append);
            let arg = arg.help(self.help).help_heading(heading).hide(self.help.is_empty() || !is_main);
            let Action::Value(value, _) = self.action else { return arg.num_args(0).default_missing_value("") };
            let arg = arg.allow_hyphen_values(true);
            let choice = |name| PossibleValue::new(name).hide(super::order::UNKEPT.contains(&name));
            match value.split_once(' ') {
                Some((value, choices)) => {
                    arg.value_name(value).value_parser(Vec::from_iter(choices.split(' ').map(choice)))
                }
                None if value == "FILE" => {
                    arg.value_name(value).value_parser(ValueParser::os_string()).value_hint(ValueHint::FilePath)
                }
                None => arg.value_name(value).value_parser(ValueParser::os_string()),
            }
        })
    }
}

impl clap::Args for Args {
    fn augment_args(command: Command) -> Command {
        let about = "Print the lines that match a regular expression, as ripgrep does for the original files";
        // Other verbs should not wait for so many flags to be set up.
        command.about(about).defer(|command| {
            let operands = Arg::new("operands").value_name("REGEX|INDEX").help(OPERANDS).action(ArgAction::Append);
            let flags = TABLES.iter().flat_map(|(heading, flags)| flags.iter().flat_map(|flag| flag.args(heading)));
            let command = command.arg(operands.value_parser(ValueParser::os_string())).args(flags);
            command.override_usage(USAGE).after_help(AFTER_HELP)
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Args::augment_args(command)
    }
}

impl clap::FromArgMatches for Args {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Args, clap::Error> {
        let mut args = Args::default();
        args.update_from_arg_matches(matches).map(|()| args)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let mut given = Vec::new();
        for flag in TABLES.iter().flat_map(|(_, flags)| *flags) {
            for (name, is_main) in flag.long_names().zip([true, false]) {
                let uses =
                    matches.indices_of(name).into_iter().flatten().zip(matches.get_raw(name).into_iter().flatten());
                given.extend(uses.map(|(place, value)| (place, &flag.action, name, is_main, value)));
            }
        }
        given.sort_by_key(|&(place, ..)| place);
        for (_, action, name, is_main, value) in given {
            match action {
                Action::Switch(set) => set(self, is_main),
                Action::Value(_, set) => set(self, value).map_err(|problem| {
                    let value = lyndex::escape_name(value.as_encoded_bytes());
                    clap::Error::raw(
                        ErrorKind::InvalidValue,
                        format!("invalid value '{value}' for '--{name}': {problem}\n"),
                    )
                })?,
            }
        }
        self.operands.extend(matches.get_raw("operands").into_iter().flatten().map(OsString::from));
        Ok(())
    }
}

fn text(value: &OsStr) -> Parsed<&str> {
    value.to_str().ok_or_else(|| "give it as UTF-8".into())
}

fn parsed<T: FromStr<Err: ToString>>(value: &OsStr) -> Parsed<T> {
    text(value)?.parse().map_err(|error: T::Err| error.to_string())
}

/// A number of bytes, with K, M or G for powers of 1024.
fn size(value: &OsStr) -> Parsed<u64> {
    grep_cli::parse_human_readable_size(text(value)?).map_err(|error| error.to_string())
}

/// Bytes, where `\t` and `\x7f` stand for what they do in Rust.
fn unescaped(value: &OsStr) -> Parsed<Vec<u8>> {
    text(value).map(grep_cli::unescape)
}
