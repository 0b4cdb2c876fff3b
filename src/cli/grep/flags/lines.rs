//! The flags that say how lines are printed.

use std::ffi::OsStr;

use super::{Flag, Parsed, parsed, switch, unescaped, valued};
use crate::grep::args::Args;

#[rustfmt::skip]
pub const FLAGS: &[Flag] = &[
    switch("n line-number", "Print line numbers, which is the default on a terminal",
        |args, _| args.line_numbers = Some(true)),
    switch("N no-line-number", "Print no line numbers", |args, _| args.line_numbers = Some(false)),
    switch("column no-column", "Print the line number and the column, in bytes from 1, of the first match",
        |args, on| args.columns = Some(on)),
    switch("b byte-offset no-byte-offset", "Print the offset of each line, or with -o of each match",
        |args, on| args.offsets = on),
    switch("o only-matching", "Print only the parts that match, one a line", |args, _| args.only_matching = true),
    valued("r replace", "TEXT", "Print TEXT in place of each match; $1 and $name stand for its groups",
        |args, value| parsed(value).map(|text: String| args.replacement = Some(text.into()))),
    valued("A after-context", "N", "Print N lines after each selected line",
        |args, value| parsed(value).map(|lines| (args.after, args.passthru) = (Some(lines), false))),
    valued("B before-context", "N", "Print N lines before each selected line",
        |args, value| parsed(value).map(|lines| (args.before, args.passthru) = (Some(lines), false))),
    valued("C context", "N", "Print N lines before and after each selected line",
        |args, value| parsed(value).map(|lines| (args.around, args.passthru) = (Some(lines), false))),
    switch("passthru", "Print all other lines as context", set_passthru),
    switch("passthrough", "", set_passthru),
    valued("M max-columns", "N", "Omit lines of more than N bytes",
        |args, value| parsed(value).map(|bytes| args.max_columns = Some(bytes).filter(|&bytes| bytes > 0))),
    switch("max-columns-preview no-max-columns-preview", "Print the start of such a line", |args, on| args.preview = on),
    switch("trim no-trim", "Drop the blanks at the start of each line", |args, on| args.trim = on),
    switch("H with-filename", "Print names, which is the default", |args, _| args.no_names = false),
    switch("I no-filename", "Print no names", |args, _| args.no_names = true),
    switch("0 null", "End each name with a NUL byte", |args, _| args.null = true),
    switch("heading", "Print each name once above its lines, which is the default on a terminal",
        |args, _| args.heading = Some(true)),
    switch("no-heading", "Print the name on every line", |args, _| args.heading = Some(false)),
    switch("vimgrep", "Print a line for each match, with its line number and column", |args, _| args.vimgrep = true),
    switch("p pretty", "Print colours, headings and line numbers, as on a terminal",
        |args, _| (args.color, args.heading, args.line_numbers) = (Some(true), Some(true), Some(true))),
    valued("color", "WHEN never auto always ansi", "When to use colour [default: auto]", |args, value| {
        args.color = (value != "auto").then_some(value != "never");
        Ok(())
    }),
    valued("colors", "SPEC", "Set a colour or a style, as in match:fg:blue or path:none",
        |args, value| parsed(value).map(|spec| args.colors.push(spec))),
    valued("hyperlink-format", "FORMAT", "With colour, link each name to the file on disk, if there is one",
        |args, value| parsed(value).map(|format| args.hyperlinks = format)),
    valued("hostname-bin", "COMMAND", "The program that prints the host's name for such links", |args, value| {
        args.hostname_program = (!value.is_empty()).then(|| value.into());
        Ok(())
    }),
    valued("context-separator", "TEXT", "Print TEXT between lines that are not neighbours [default: --]",
        |args, value| unescaped(value).map(|text| args.gap_separator = Some(Some(text)))),
    switch("no-context-separator", "Print nothing there", |args, _| args.gap_separator = Some(None)),
    valued("field-match-separator", "TEXT", "Print TEXT between the fields of a selected line [default: :]",
        |args, value| unescaped(value).map(|text| args.match_separator = Some(text))),
    valued("field-context-separator", "TEXT", "Print TEXT between the fields of a line of context [default: -]",
        |args, value| unescaped(value).map(|text| args.context_separator = Some(text))),
    valued("path-separator", "BYTE", "Print BYTE in place of each / in a name", set_path_separator),
];

fn set_passthru(args: &mut Args, _: bool) {
    (args.passthru, args.before, args.after, args.around) = (true, None, None, None);
}

fn set_path_separator(args: &mut Args, value: &OsStr) -> Parsed<()> {
    let bytes = unescaped(value)?;
    args.path_separator = bytes.first().copied().filter(|&byte| byte != b'/');
    if bytes.len() > 1 { Err("give exactly one byte".into()) } else { Ok(()) }
}
