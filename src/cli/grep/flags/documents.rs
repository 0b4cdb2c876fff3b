//! The flags that say which documents are searched, how they are read, and in what order.

use std::ffi::OsStr;

use super::{Flag, Parsed, parsed, size, switch, text, valued};
use crate::grep::args::{Args, Binary, NOT_EXTENDED};
use crate::grep::filter::TypeChange;
use crate::grep::order::DocumentOrder;

const ORDERS: &str = "ORDER path version modified none accessed created";

#[rustfmt::skip]
pub const FLAGS: &[Flag] = &[
    valued("g glob", "GLOB", "Search only the names that match GLOB, or with a leading ! leave them out (ripgrep's rules)",
        |args, value| parsed(value).map(|glob| args.filter.globs.push(glob))),
    valued("iglob", "GLOB", "As --glob, but ignore letter case",
        |args, value| parsed(value).map(|glob| args.filter.caseless_globs.push(glob))),
    switch("glob-case-insensitive no-glob-case-insensitive", "Take every --glob as --iglob",
        |args, on| args.filter.globs_ignore_case = on),
    valued("t type", "TYPE", "Search only files of this ripgrep type, such as py or rust",
        |args, value| change(args, TypeChange::Select, value)),
    valued("T type-not", "TYPE", "Leave out files of this type", |args, value| change(args, TypeChange::Negate, value)),
    valued("type-add", "TYPE:GLOB", "Add a glob to a type", |args, value| change(args, TypeChange::Add, value)),
    valued("type-clear", "TYPE", "Forget the globs of a type", |args, value| change(args, TypeChange::Clear, value)),
    valued("ignore-file", "FILE", "Leave out what the rules in FILE do, which are written as in .gitignore", |args, value| {
        args.filter.ignore_files.push(value.into());
        Ok(())
    }),
    switch("no-ignore-files ignore-files", "", |args, on| args.filter.skips_ignore_files = on),
    switch(". hidden", "", |args, _| args.filter.skips_hidden = false),
    switch("no-hidden", "Leave out names with a part that starts with a dot", |args, _| args.filter.skips_hidden = true),
    valued("d max-depth", "N", "Go at most N levels below the path that was indexed or given", set_depth),
    valued("maxdepth", "N", "", set_depth),
    valued("max-filesize", "SIZE", "Leave out documents larger than SIZE, such as 50K or 2M",
        |args, value| size(value).map(|bytes| args.filter.max_size = Some(bytes))),
    switch("a text no-text", "Search binary documents as text",
        |args, on| args.binary = if on { Binary::AsText } else { Binary::Skipped }),
    switch("binary no-binary", "Search binary documents, but only say that they match",
        |args, on| args.binary = if on { Binary::Named } else { Binary::Skipped }),
    switch("mmap no-mmap", "", |args, on| args.mmap = Some(on)),
    valued("E encoding", "ENCODING",
        "Decode documents from ENCODING, such as latin1; auto goes by byte-order marks, and none ignores them", set_encoding),
    switch("no-encoding", "", |args, _| args.encoding = None),
    valued("sort", ORDERS, "The order of documents; by version, 1.9 comes before 1.10",
        |args, value| DocumentOrder::new(text(value)?, false).map(|order| args.order = order)),
    valued("sortr", ORDERS, "As --sort, in reverse",
        |args, value| DocumentOrder::new(text(value)?, true).map(|order| args.order = order)),
    switch("sort-files no-sort-files", "", |args, _| args.order = None),
];

fn change(args: &mut Args, change: TypeChange, value: &OsStr) -> Parsed<()> {
    parsed(value).map(|name| args.filter.types.push((change, name)))
}

fn set_depth(args: &mut Args, value: &OsStr) -> Parsed<()> {
    parsed(value).map(|depth| args.filter.max_depth = Some(depth))
}

/// It is checked here, since `-E 'a|b'` as in GNU grep would otherwise show up as a missing operand.
fn set_encoding(args: &mut Args, value: &OsStr) -> Parsed<()> {
    let label = text(value)?;
    if !matches!(label, "auto" | "none") && encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).is_none()
    {
        let label = lyndex::escape_name(label.as_bytes());
        return Err(format!(
            "unknown encoding '{label}'; give a label such as latin1, utf-16le or sjis. {NOT_EXTENDED}"
        ));
    }
    args.encoding = Some(label.into());
    Ok(())
}
