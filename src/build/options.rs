//! What a caller can choose about a build.

use std::sync::Arc;
use std::time::SystemTime;

use super::reading::Reading;
use crate::catalog::{Globs, Time};
use crate::container::FORMAT_VERSION;
use crate::error::{Error, Result};
use crate::layout::compact::KernelSizes;
use crate::layout::full::search::Tuning;
use crate::layout::{Layout, Shape};

/// How far a build has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The documents read so far.
    pub documents: u64,
    /// Their bytes, and those read of the current one.
    pub bytes: u64,
    /// Whether reading is over and the index is being sorted and written.
    pub is_writing: bool,
    /// Once reading is over, the bytes of distinct text that had to wait for the choice of a layout.
    pub bytes_to_index: u64,
    /// How many of those are indexed.
    pub bytes_indexed: u64,
}

/// Sizes that tests shrink, to reach on little input what otherwise takes gigabytes.
#[derive(Clone)]
pub(crate) struct Scale {
    pub shape: Shape,
    pub tuning: Tuning,
    /// The most own bytes of a piece that another follows.
    pub piece_len: usize,
    /// A shorter text is always indexed.
    pub least_stored: usize,
    /// A section of stored texts is closed once it has this many bytes.
    pub stored_section: usize,
    pub segment_rules: u32,
    pub kernel: KernelSizes,
    /// So many bytes of text wait in the spool as they are, and any more are compressed.
    pub plain_waiting: u64,
    /// The version of the format to write. Format 1 has the full layout only.
    pub format: u32,
}

impl Default for Scale {
    fn default() -> Scale {
        Scale {
            shape: Shape::default(),
            tuning: Tuning::default(),
            piece_len: 1 << 20,
            least_stored: 16 << 10,
            stored_section: 1 << 30,
            segment_rules: crate::limits::RULES.max as u32,
            kernel: KernelSizes::default(),
            plain_waiting: 256 << 20,
            format: FORMAT_VERSION,
        }
    }
}

/// The settings of a [`Builder`](crate::Builder).
///
/// ```
/// let options = lyndex::BuildOptions::default().memory(512 << 20).threads(4).follow_links(true);
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct BuildOptions {
    pub(crate) memory: Option<u64>,
    pub(crate) threads: usize,
    pub(crate) layout: Option<Layout>,
    pub(crate) index_incompressible: bool,
    pub(crate) reading: Reading,
    pub(crate) fasta: bool,
    pub(crate) dry_run: bool,
    pub(crate) globs: Globs,
    pub(crate) latest_time: Option<Time>,
    pub(crate) progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub(crate) scale: Scale,
}

impl BuildOptions {
    /// Bounds the peak memory, in bytes. In the full layout, input that needs more is divided into
    /// segments, which share no rules. The compact layout finds fewer short repeats that lie far apart. The default is
    /// half of what is available, within a container's limit.
    ///
    /// The bound assumes that the allocator hands large freed blocks back. glibc's does so only with
    /// a fixed threshold, such as `MALLOC_MMAP_THRESHOLD_=262144`, and may otherwise keep half as much again.
    pub fn memory(self, bytes: u64) -> Self {
        BuildOptions { memory: Some(bytes), ..self }
    }

    /// The most threads to use. Zero, the default, means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        BuildOptions { threads, ..self }
    }

    /// How the index holds its text. By default a new index has [`Layout::Auto`], and a changed one keeps
    /// the choice that it was built with.
    pub fn layout(self, layout: Layout) -> Self {
        BuildOptions { layout: Some(layout), ..self }
    }

    /// The layout that these options name or imply.
    pub(super) fn asked_layout(&self) -> Result<Option<Layout>> {
        match (self.index_incompressible, self.layout) {
            (true, Some(Layout::Compact)) => {
                Err(Error::invalid("only the full layout can index incompressible files; drop one of the two options"))
            }
            (true, _) => Ok(Some(Layout::Full)),
            (false, layout) => Ok(layout),
        }
    }

    /// Whether to give rules to large incompressible documents too, at about eight bytes for each
    /// of theirs. By default they are stored as they are, and each search scans them.
    /// It implies [`Layout::Full`].
    pub fn index_incompressible(self, index_incompressible: bool) -> Self {
        BuildOptions { index_incompressible, ..self }
    }

    /// Whether the inputs are FASTA files, compressed or not. Each record becomes a document
    /// `FILE/ID` of its sequence in upper case, and patterns match in either case. This is a mode
    /// of the whole index, which an update keeps.
    pub fn fasta(self, fasta: bool) -> Self {
        BuildOptions { fasta, ..self }
    }

    /// Takes from directories, archives and other indexes only what these globs admit.
    pub fn globs(self, globs: Globs) -> Self {
        BuildOptions { globs, ..self }
    }

    /// Records any later modification time as this one, which makes an index reproducible across
    /// checkouts. The program takes it from `SOURCE_DATE_EPOCH`.
    pub fn latest_time(self, time: SystemTime) -> Self {
        BuildOptions { latest_time: Some(time.into()), ..self }
    }

    /// Whether to write nothing, and list in [`Summary::changes`](crate::Summary::changes) what would change.
    pub fn dry_run(self, dry_run: bool) -> Self {
        BuildOptions { dry_run, ..self }
    }

    /// Has `report` called after each document and each mebibyte. It should be quick.
    pub fn on_progress(self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        BuildOptions { progress: Some(Arc::new(report)), ..self }
    }
}

impl std::fmt::Debug for BuildOptions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BuildOptions")
            .field("memory", &self.memory)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
