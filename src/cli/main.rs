//! The `lyndex` program: one module for each verb, over the library's public interface.

mod add;
mod build;
mod cat;
mod collection;
mod completions;
mod count;
mod extract;
mod fatal;
mod flags;
mod grammar;
mod grep;
mod heap;
mod hits;
mod info;
mod inputs;
mod locate;
mod ls;
mod man;
mod merge;
mod opened;
mod operands;
mod outcome;
mod output;
mod pack;
mod patterns;
mod place;
mod progress;
mod rm;
mod secrets;
#[cfg(feature = "serve")]
mod serve;
mod stream;
mod sync;
mod unpack;
mod verify;
#[cfg(unix)]
mod watch;
mod writing;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

/// One file that is both the compressed archive and the full-text index of a directory
#[derive(Parser)]
#[command(name = "lyndex", version, max_term_width = 100)]
#[command(after_help = "\
Examples:
  lyndex build releases -o releases.ldx
  lyndex grep -n 'def get_\\w+' releases.ldx
  lyndex extract releases.ldx releases/5.2 -o restored

Exit status: 0 for success or a match, 1 for no match, 2 for any error.")]
struct Program {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Subcommand)]
enum Verb {
    Build(build::Args),
    Count(count::Args),
    Locate(locate::Args),
    Grep(Box<grep::Args>),
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    Ls(ls::Args),
    Cat(cat::Args),
    Extract(extract::Args),
    Info(info::Args),
    Verify(verify::Args),
    Add(add::Args),
    Sync(sync::Args),
    Rm(rm::Args),
    Merge(merge::Args),
    Pack(pack::Args),
    Unpack(unpack::Args),
    Grammar(grammar::Args),
    Completions(completions::Args),
    Man(man::Args),
}

#[global_allocator]
static HEAP: heap::Heap = heap::Heap;

fn main() -> ExitCode {
    heap::prepare();
    // The refused flags are added only here, so that completions do not offer them.
    let program = Program::command().mut_subcommand("grep", |verb| verb.args(grep::refused::flags()));
    let mut matches = program.try_get_matches().unwrap_or_else(|error| secrets::exit_with(error));
    #[cfg(unix)]
    matches.subcommand().into_iter().for_each(|(_, verb)| watch::start(verb));
    let program = Program::from_arg_matches_mut(&mut matches).unwrap_or_else(|error| error.exit());
    outcome::exit_code(match program.verb {
        Verb::Build(args) => build::run(args),
        Verb::Count(args) => count::run(args),
        Verb::Locate(args) => locate::run(args),
        Verb::Grep(args) => grep::run(*args),
        #[cfg(feature = "serve")]
        Verb::Serve(args) => serve::run(args),
        Verb::Ls(args) => ls::run(args),
        Verb::Cat(args) => cat::run(args),
        Verb::Extract(args) => extract::run(args),
        Verb::Info(args) => info::run(args),
        Verb::Verify(args) => verify::run(args),
        Verb::Add(args) => add::run(args),
        Verb::Sync(args) => sync::run(args),
        Verb::Rm(args) => rm::run(args),
        Verb::Merge(args) => merge::run(args),
        Verb::Pack(args) => pack::run(args),
        Verb::Unpack(args) => unpack::run(args),
        Verb::Grammar(args) => grammar::run(args),
        Verb::Completions(args) => completions::run(args, Program::command()),
        Verb::Man(_) => man::run(Program::command()),
    })
}
