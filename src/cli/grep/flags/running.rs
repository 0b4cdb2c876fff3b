//! The flags that leave the results alone, and those that ask for what is settled when an index is built.

use super::{Flag, parsed, switch, valued};
use crate::grep::args::{Args, Binary};

#[rustfmt::skip]
pub const FLAGS: &[Flag] = &[
    valued("j threads", "N", "Use at most N threads [default: one for each core]",
        |args, value| parsed(value).map(|threads| args.threads = threads)),
    switch("explain", "Also print the plan of the search, on standard error", |args, _| args.explain = true),
    switch("debug", "", |args, _| args.explain = true),
    switch("trace", "", |args, _| args.explain = true),
    switch("line-buffered no-line-buffered", "Write each line at once, even to a pipe",
        |args, on| args.line_buffered = on.then_some(true)),
    switch("block-buffered no-block-buffered", "", |args, on| args.line_buffered = on.then_some(false)),
    switch("no-messages messages", "Print no notes on what may have been missed", |args, on| args.no_messages = on),
    switch("L follow no-follow", "", |args, on| args.follow = on),
    switch("z search-zip no-search-zip", "", |args, on| args.search_zip = on),
    switch("u unrestricted", "", unrestrict),
    switch("no-ignore ignore", "", |args, on| (args.reads_dot_ignores, args.reads_git_ignores) = (!on, !on)),
    switch("no-ignore-dot ignore-dot", "", |args, on| args.reads_dot_ignores = !on),
    switch("no-ignore-vcs ignore-vcs", "", |args, on| args.reads_git_ignores = !on),
    switch("no-ignore-exclude ignore-exclude", "", nothing),
    switch("no-ignore-global ignore-global", "", nothing),
    switch("no-ignore-parent ignore-parent", "", nothing),
    switch("no-ignore-messages ignore-messages", "", nothing),
    // ripgrep applies this to the ignore files that it finds, and not to those of --ignore-file.
    switch("ignore-file-case-insensitive no-ignore-file-case-insensitive", "", nothing),
    switch("no-require-git require-git", "", nothing),
    switch("one-file-system no-one-file-system", "", nothing),
    switch("no-config", "", nothing),
    switch("no-pre", "", nothing),
    valued("pre-glob", "GLOB", "", |_, _| Ok(())),
];

fn nothing(_: &mut Args, _: bool) {}

/// The first two `-u` say what is so by default.
fn unrestrict(args: &mut Args, _: bool) {
    args.unrestricted += 1;
    match args.unrestricted {
        1 => (args.reads_dot_ignores, args.reads_git_ignores) = (false, false),
        2 => args.filter.skips_hidden = false,
        _ => args.binary = Binary::Named,
    }
}
