//! Sets up ripgrep's own printers from the flags, and gives them each document.

use std::process::{Command, Stdio};

use bstr::ByteSlice;
use grep_printer::{
    ColorSpecs, HyperlinkConfig, HyperlinkEnvironment, JSON, JSONBuilder, PathPrinter, PathPrinterBuilder, Standard,
    StandardBuilder, Stats, Summary, SummaryBuilder, SummaryKind,
};

use super::Report;
use super::args::{Args, Mode};
use super::out::Out;
use super::plain::Plain;
use super::sources::Operand;
use crate::outcome::Outcome;
use crate::output::shown;

enum PrinterKind<'a> {
    Lines(Box<Standard<&'a mut Out>>),
    Json(Box<JSON<&'a mut Out>>),
    Summary(Box<Summary<&'a mut Out>>),
    /// It is `None` under `--quiet`.
    Files(Option<Box<PathPrinter<&'a mut Out>>>),
}

pub struct Printer<'a> {
    kind: PrinterKind<'a>,
    plain: Option<Plain>,
    stats: Option<Stats>,
}

pub fn colors(args: &Args) -> ColorSpecs {
    ColorSpecs::new(&[&grep_printer::default_color_specs(), &args.colors[..]].concat())
}

fn hyperlinks(args: &Args) -> HyperlinkConfig {
    let mut environment = HyperlinkEnvironment::new();
    if !args.hyperlinks.is_empty() {
        let ask = |program| Command::new(program).stdin(Stdio::null()).output().ok().filter(|run| run.status.success());
        let told = args.hostname_program.as_ref().and_then(ask).and_then(|run| String::from_utf8(run.stdout).ok());
        let told = told.map(|name| name.trim().to_owned()).filter(|name| !name.is_empty());
        environment.host(told.or_else(|| grep_cli::hostname().ok()?.into_string().ok()));
        environment.wsl_prefix(std::env::var("WSL_DISTRO_NAME").ok().map(|name| format!("wsl$/{name}")));
    }
    args.hyperlinks.clone().into_config(environment)
}

fn standard(args: &Args) -> StandardBuilder {
    let gap = args.gap_separator.clone().unwrap_or(Some("--".into()));
    let between_documents = match args.has_headings() {
        true => Some(Vec::new()),
        false => gap.clone().filter(|_| args.context() != (0, 0)),
    };
    let mut builder = StandardBuilder::new();
    builder.color_specs(colors(args)).hyperlink(hyperlinks(args)).stats(args.has_stats());
    builder.path(!args.no_names).path_terminator(args.null.then_some(0)).separator_path(args.path_separator);
    builder.heading(args.has_headings()).column(args.has_columns()).byte_offset(args.offsets);
    builder.only_matching(args.only_matching).per_match(args.vimgrep).per_match_one_line(true);
    builder.replacement(args.replacement.clone()).trim_ascii(args.trim);
    builder.max_columns(args.max_columns).max_columns_preview(args.preview);
    builder.separator_search(between_documents).separator_context(gap);
    builder.separator_field_match(args.match_separator.clone().unwrap_or(":".into()));
    builder.separator_field_context(args.context_separator.clone().unwrap_or("-".into()));
    builder
}

fn summary(args: &Args, kind: SummaryKind) -> SummaryBuilder {
    let mut builder = SummaryBuilder::new();
    builder.kind(kind).color_specs(colors(args)).hyperlink(hyperlinks(args)).stats(args.has_stats());
    builder.path(!args.no_names).path_terminator(args.null.then_some(0)).separator_path(args.path_separator);
    builder.exclude_zero(!args.include_zero);
    builder
}

fn files(args: &Args) -> PathPrinterBuilder {
    let mut builder = PathPrinterBuilder::new();
    builder.color_specs(colors(args)).hyperlink(hyperlinks(args));
    builder.separator(args.path_separator).terminator(if args.null { 0 } else { b'\n' });
    builder
}

impl<'a> Printer<'a> {
    pub fn new(args: &Args, out: &'a mut Out) -> Printer<'a> {
        let summary = |kind, out| PrinterKind::Summary(summary(args, kind).build(out).into());
        let kind = match args.mode() {
            Mode::Files | Mode::Types => PrinterKind::Files((!args.quiet).then(|| files(args).build(out).into())),
            Mode::NamesWithout if args.quiet => summary(SummaryKind::QuietWithoutMatch, out),
            _ if args.quiet => summary(SummaryKind::QuietWithMatch, out),
            Mode::NamesWith => summary(SummaryKind::PathWithMatch, out),
            Mode::NamesWithout => summary(SummaryKind::PathWithoutMatch, out),
            Mode::Count => summary(SummaryKind::Count, out),
            Mode::CountMatches => summary(SummaryKind::CountMatches, out),
            Mode::Json => PrinterKind::Json(JSONBuilder::new().replacement(args.replacement.clone()).build(out).into()),
            Mode::Lines => PrinterKind::Lines(standard(args).build(out).into()),
        };
        Printer { kind, plain: Plain::new(args), stats: args.has_stats().then(Stats::new) }
    }

    /// The totals of the documents that were reported, if the flags ask for them.
    pub fn into_stats(self) -> Option<Stats> {
        self.stats
    }

    fn print(&mut self, name: &[u8], source: &mut Operand) -> Outcome<bool> {
        let (search, shown_name) = (&mut source.search, shown(name));
        if let Some(plain) = &mut self.plain
            && let Some(out) = self.kind.out().and_then(Out::bare)
            && search.is_at_plain_text()?
        {
            return plain.document(&shown_name, search, out).map(|()| true);
        }
        let (matcher, path) = (&*source.matcher.get_or_insert_with(|| search.matcher()), shown_name.to_path_lossy());
        let (has_match, stats) = match &mut self.kind {
            PrinterKind::Lines(printer) => {
                let mut sink = printer.sink_with_path(matcher, &path);
                search.report(&mut sink).map(|()| (sink.has_match(), sink.stats().cloned()))?
            }
            PrinterKind::Summary(printer) => {
                let mut sink = printer.sink_with_path(matcher, &path);
                search.report(&mut sink).map(|()| (sink.has_match(), sink.stats().cloned()))?
            }
            PrinterKind::Json(printer) => {
                let path = name.to_path_lossy();
                let mut sink = printer.sink_with_path(matcher, &path);
                search.report(&mut sink).map(|()| (sink.has_match(), Some(sink.stats().clone())))?
            }
            PrinterKind::Files(printer) => {
                (printer.iter_mut().try_for_each(|printer| printer.write(&path)).map(|()| true)?, None)
            }
        };
        if let (Some(total), Some(stats)) = (&mut self.stats, stats) {
            *total += stats;
        }
        Ok(has_match)
    }
}

impl PrinterKind<'_> {
    fn out(&mut self) -> Option<&mut Out> {
        match self {
            PrinterKind::Lines(printer) => Some(printer.get_mut()),
            PrinterKind::Json(printer) => Some(printer.get_mut()),
            PrinterKind::Summary(printer) => Some(printer.get_mut()),
            PrinterKind::Files(_) => None,
        }
    }
}

impl Report for Printer<'_> {
    fn document(&mut self, name: &[u8], source: &mut Operand) -> Outcome<bool> {
        let has_match = self.print(name, source)?;
        self.kind.out().map_or(Ok(()), Out::end_document)?;
        Ok(has_match)
    }
}
