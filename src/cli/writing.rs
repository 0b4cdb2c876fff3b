//! What the verbs that write an index share: showing notices, and the summary.

use std::path::{Path, PathBuf};
use std::time::Instant;

use lyndex::{BuildOptions, Builder, Index, Info, Layout, Notice, Summary};

use crate::flags::is_dash;
use crate::inputs;
use crate::outcome::{Failure, Outcome, Status, say, warn};
use crate::output::{self, counted, size};
use crate::progress::Bar;

/// One run of a builder, from its start to its summary line.
pub struct Session {
    pub builder: Builder,
    path: PathBuf,
    pub bar: Bar,
    started: Instant,
    pub left_out: u64,
}

impl Session {
    /// `open` is [`Builder::create`] or [`Builder::update`].
    pub fn start(
        open: impl FnOnce(PathBuf, BuildOptions) -> lyndex::Result<Builder>,
        path: &Path,
        options: BuildOptions,
    ) -> Outcome<Session> {
        if is_dash(path) {
            return Err(Failure::new("an index must be a file; to stream one, write it and use `lyndex pack -o -`"));
        }
        let (bar, started) = (Bar::new(), Instant::now());
        let builder = open(path.to_owned(), bar.follow(options))?;
        Ok(Session { builder, path: path.to_owned(), bar, started, left_out: 0 })
    }

    /// Shows the builder's latest notices.
    pub fn show_notices(&mut self) {
        self.left_out += show(&self.bar, &self.builder.take_notices());
    }

    /// As [`finish`](Session::finish), for a new index. One without documents, or from a pipe that held
    /// nothing, is more likely a mistake than meant to replace one with some.
    pub fn finish_new(self) -> Outcome {
        let old = Index::open(&self.path).and_then(|old| old.info()).unwrap_or_default();
        if self.builder.document_count() == 0 && old.documents > 0 {
            return Err(Failure::at(&self.path, "kept, since the new index has no documents; remove it to go on"));
        }
        if self.builder.has_only_empty_pipes() && old.text_bytes > 0 {
            return Err(Failure::at(
                &self.path,
                "kept, since the pipe holds nothing; give --allow-empty if that is meant",
            ));
        }
        self.finish(|summary| {
            let replaced = (summary.replaced > 0).then(|| format!("{} replaced; ", summary.replaced));
            let removed = (summary.removed > 0).then(|| format!("{}; ", removals(summary)));
            Ok(replaced.into_iter().chain(removed).collect())
        })
    }

    /// Writes the index, and prints a summary that starts with what `changes` says.
    pub fn finish(self, changes: impl FnOnce(&Summary) -> Outcome<String>) -> Outcome {
        let summary = self.builder.finish()?;
        let left_out = self.left_out + show(&self.bar, &summary.notices);
        drop(self.bar);
        let info = &summary.info;
        let mut line = format!("{}: {}", output::path(&self.path), changes(&summary)?);
        line += &format!(
            "{} of {} in {}",
            counted(info.documents, "document"),
            size(info.text_bytes),
            size(info.index_bytes)
        );
        line += &format!(", {} layout", info.layout);
        if info.segments > 1 {
            line += &format!(", {}", counted(info.segments, "segment"));
        }
        line += &format!(", {:.1} s", self.started.elapsed().as_secs_f64());
        if info.index_bytes > info.text_bytes {
            line += &format!("; larger than its input, because {}", why_larger(info));
        }
        say(line + &inputs::remark(&summary));
        inputs::advise(&summary);
        if left_out > 0 {
            warn(format_args!("{} left out in whole or in part, as reported above", counted(left_out, "input")));
            return Ok(Status::Incomplete);
        }
        Ok(Status::Success)
    }
}

/// What an update did, for its summary line.
pub fn changes(summary: &Summary) -> String {
    let mut parts = vec![format!("{} added", summary.added), format!("{} unchanged", summary.unchanged)];
    parts.extend((summary.removed + summary.removed_others > 0).then(|| removals(summary)));
    parts.extend((summary.missing > 0).then(|| format!("{} missing", summary.missing)));
    let replaced =
        (summary.replaced > 0).then(|| format!(" (of those added, {} replaced an older copy)", summary.replaced));
    parts.join(", ") + &replaced.unwrap_or_default()
}

/// The documents that were removed, or if there are none the other entries.
pub fn removals(summary: &Summary) -> String {
    match (summary.removed, summary.removed_others) {
        (0, 1) => "1 link or directory removed".into(),
        (0, others @ 2..) => format!("{others} links or directories removed"),
        (documents, _) => format!("{documents} removed"),
    }
}

/// Shows `notices`, and returns how many of them are errors.
fn show(bar: &Bar, notices: &[Notice]) -> u64 {
    notices.iter().for_each(|notice| bar.warn(notice));
    notices.iter().filter(|notice| notice.is_error()).count() as u64
}

/// About what an index of nothing takes.
const FIXED_BYTES: u64 = 8 << 10;
/// About what one rule takes, with its search structures.
const RULE_BYTES: u64 = 14;

fn why_larger(info: &Info) -> &'static str {
    let rules = RULE_BYTES * info.rules;
    let rest = info.index_bytes.saturating_sub(rules + info.stored_bytes);
    match () {
        () if info.index_bytes < 2 * FIXED_BYTES => "any index takes a few kilobytes",
        () if info.stored_bytes > rules.max(rest) => "most of it is incompressible and is stored as it is",
        () if info.layout == Layout::Compact && 2 * info.kernel_bytes > rest => "most of it hardly compresses",
        () if info.layout == Layout::Full && rules > rest => {
            "the text repeats little, and each new phrase costs a rule; use --layout compact"
        }
        () => "the documents are smaller than their names and metadata",
    }
}
