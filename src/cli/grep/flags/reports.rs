//! The flags that print something other than lines.

use super::{Flag, switch};
use crate::grep::args::Mode;

#[rustfmt::skip]
pub const FLAGS: &[Flag] = &[
    switch("c count", "Print the number of selected lines in each document", |args, _| args.mode = Mode::Count),
    switch("count-matches", "Print the number of matches in each document", |args, _| args.mode = Mode::CountMatches),
    switch("include-zero no-include-zero", "Print counts of zero too", |args, on| args.include_zero = on),
    switch("l files-with-matches", "Print the names of the documents with a selected line",
        |args, _| args.mode = Mode::NamesWith),
    switch("files-without-match", "Print the names of the documents without one", |args, _| args.mode = Mode::NamesWithout),
    switch("files", "Print the names of the documents that would be searched", |args, _| args.mode = Mode::Files),
    switch("type-list", "Print the types and their globs", |args, _| args.mode = Mode::Types),
    switch("json no-json", "Print ripgrep's JSON Lines", |args, on| match args.mode {
        _ if on => args.mode = Mode::Json,
        Mode::Json => args.mode = Mode::Lines,
        _ => {}
    }),
    switch("unique", "Print each distinct line once, after how many documents hold it and the first and last of them",
        |args, _| args.unique = true),
    switch("stats no-stats", "End with the numbers of matches, lines, documents and bytes", |args, on| args.stats = on),
    switch("q quiet", "Print nothing, and stop at the first match", |args, _| args.quiet = true),
    switch("V version", "", |args, _| args.version = Some(format!("lyndex {}", env!("CARGO_PKG_VERSION")))),
    switch("pcre2-version", "Print the version of PCRE2", |args, _| args.version = Some(pcre2_version())),
];

#[cfg(feature = "pcre2")]
fn pcre2_version() -> String {
    let ((major, minor), not) = (grep_pcre2::version(), if grep_pcre2::is_jit_available() { "" } else { "un" });
    format!("PCRE2 {major}.{minor} is available (JIT is {not}available)")
}

#[cfg(not(feature = "pcre2"))]
fn pcre2_version() -> String {
    "PCRE2 is not available in this build of Lyndex".into()
}
