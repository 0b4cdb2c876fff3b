//! One thread's share of an extraction: writes each entry whole, or not at all.

use std::io;
use std::path::Path;
use std::time::SystemTime;

use super::directory::set_file_mode;
use super::place::{link_not_made, not_made, put};
use super::selection::ExtractJob;
use super::sparse::SparseWriter;
use super::tree::{Tree, split};
use super::{ExtractOptions, Extracted, Unrestored};
use crate::catalog::{Entry, EntryKind};
use crate::error::{Error, ErrorKind, Result, is_not_kept};
use crate::escape::escape_name;
use crate::index::{Index, Reader};

/// Set-user-ID and set-group-ID would lend the rights of whoever extracts a file.
const FILE_MODES: u32 = 0o1777;
/// What filling a directory takes.
const OWNER_ACCESS: u32 = 0o700;

/// A directory that is being filled.
pub(super) struct OpenDirectory {
    pub entry: Entry,
    /// Whether it gets the entry's time as well as its mode.
    gets_time: bool,
}

pub(super) struct Restorer<'a> {
    index: &'a Index,
    options: &'a ExtractOptions,
    target: &'a Path,
    tree: Tree<'a>,
    reader: Reader,
    extracted: Extracted,
    /// The directories that wait for their modes and times.
    directories: Vec<OpenDirectory>,
}

impl<'a> Restorer<'a> {
    pub fn new(index: &'a Index, options: &'a ExtractOptions, tree: Tree<'a>, target: &'a Path) -> Self {
        let reader = index.reader();
        Restorer { index, options, target, tree, reader, extracted: Extracted::default(), directories: Vec::new() }
    }

    pub fn finish(self) -> (Extracted, Vec<OpenDirectory>) {
        (self.extracted, self.directories)
    }

    /// Does the jobs, and returns whether the extraction should go on.
    pub fn restore(&mut self, batch: Vec<ExtractJob>) -> bool {
        batch.into_iter().all(|job| {
            match job {
                ExtractJob::Restore(entry) => self.entry(&entry),
                ExtractJob::Clash(entry) => {
                    let reason = "the index also has entries under this name; restore those with --keep-going, \
                                  and see this one with `lyndex cat`, or a link with `lyndex ls -la`";
                    self.note(&entry, Err(Error::output(io::Error::other(reason))));
                }
                ExtractJob::Hidden(error) => self.extracted.unrestored.push(Unrestored { name: None, error }),
            }
            self.options.keep_going || self.extracted.unrestored.is_empty()
        })
    }

    /// Records a failure. One of output is given the entry's path, escaped because it is foreign.
    fn note(&mut self, entry: &Entry, outcome: Result<()>) {
        if let Err(error) = outcome {
            let error = error.at(&self.target.join(escape_name(&entry.name)));
            self.extracted.unrestored.push(Unrestored { name: Some(entry.name.clone()), error });
        }
    }

    fn entry(&mut self, entry: &Entry) {
        let outcome = match entry.kind {
            EntryKind::Directory => self.open_directory(entry),
            EntryKind::Symlink => self.link(entry),
            EntryKind::File | EntryKind::Record | EntryKind::FastaFile => self.file(entry),
        };
        let is_damaged = outcome.as_ref().is_err_and(|error| matches!(error.kind(), ErrorKind::Damaged { .. }));
        self.note(entry, outcome);
        if is_damaged && entry.kind == EntryKind::FastaFile && self.options.keep_going {
            self.rescue_records(entry);
        }
    }

    /// Restores what is left of a damaged FASTA file as a directory of records.
    fn rescue_records(&mut self, file: &Entry) {
        let entries = self.index.entries_under(&file.name).into_iter().flatten().flatten();
        // The file that is to be replaced may be the better copy.
        let (parent, last) = split(&file.name);
        if self.tree.enter(parent).is_ok_and(|parent| parent.make_directory(last, 0o777).is_ok()) {
            entries.filter(|entry| entry.kind == EntryKind::Record).for_each(|record| self.entry(&record));
        }
    }

    fn open_directory(&mut self, entry: &Entry) -> Result<()> {
        let mode = entry.mode() & 0o777 | OWNER_ACCESS;
        let is_new = self.tree.make_directory(&entry.name, mode)?;
        let gets_time = is_new || self.options.overwrite;
        let was_closed = !is_new && (self.options.overwrite || entry.mode() & OWNER_ACCESS != OWNER_ACCESS) && {
            // An earlier extraction may have left it read-only. It then has the mode that it gets back.
            let directory = self.tree.enter(&entry.name)?;
            (self.options.overwrite || directory.mode() == Some(entry.mode()))
                && is_kept("making it writable", directory.set_mode(entry.mode() | OWNER_ACCESS))?
        };
        if gets_time || was_closed {
            self.directories.push(OpenDirectory { entry: entry.clone(), gets_time });
        }
        Ok(())
    }

    pub fn close_directory(&mut self, OpenDirectory { entry, gets_time }: &OpenDirectory) {
        let outcome = self.tree.enter(&entry.name).and_then(|directory| {
            let time = entry.modified().filter(|_| *gets_time);
            set_metadata(time, |time| directory.set_modified(time), || directory.set_mode(entry.mode()))
        });
        self.extracted.directories += u64::from(*gets_time && matches!(outcome, Ok(true)));
        self.extracted.without_metadata += u64::from(matches!(outcome, Ok(false)));
        self.note(entry, outcome.map(drop));
    }

    fn link(&mut self, entry: &Entry) -> Result<()> {
        let (parent, last) = split(&entry.name);
        let parent = self.tree.enter(parent)?;
        let create = |part: &[u8]| parent.make_link(part, &entry.target);
        let set_time =
            |(), part: &[u8]| set_metadata(entry.modified(), |time| parent.set_link_modified(part, time), || Ok(()));
        let is_whole = put(parent, last, self.options.overwrite, create, link_not_made, set_time)?;
        self.extracted.links += 1;
        self.extracted.without_metadata += u64::from(!is_whole);
        Ok(())
    }

    fn file(&mut self, entry: &Entry) -> Result<()> {
        // No more is written than a listing of the index shows.
        if entry.kind.is_document() && self.index.pieces().document_len(entry.number as u32)? != entry.size {
            return Err(self.index.pieces().disagree());
        }
        let (parent, last) = split(&entry.name);
        let parent = self.tree.enter(parent)?;
        let create = |part: &[u8]| parent.create_file(part, entry.mode() & 0o777);
        let failure = |error| not_made("making the file", error);
        let (len, is_whole) = put(parent, last, self.options.overwrite, create, failure, |file, _| {
            let mut out = SparseWriter::new(&file);
            match entry.kind {
                EntryKind::File => self.reader.copy(entry.number, .., &mut out)?,
                _ => self.reader.copy_fasta_entry(entry, &mut out)?,
            }
            self.index.check_local_file()?;
            let (len, mode) = (out.finish().map_err(Error::output)?, entry.mode() & FILE_MODES);
            Ok((len, set_metadata(entry.modified(), |time| file.set_modified(time), || set_file_mode(&file, mode))?))
        })?;
        self.extracted.files += 1;
        self.extracted.bytes += len;
        self.extracted.without_metadata += u64::from(!is_whole);
        Ok(())
    }
}

/// Whether a mode or a time was set. It is no failure if it cannot be kept there.
fn is_kept(step: &str, outcome: io::Result<()>) -> Result<bool> {
    match outcome {
        Err(error) if is_not_kept(&error) => Ok(false),
        outcome => outcome.map(|()| true).map_err(|error| Error::of_step(step, error)),
    }
}

/// Sets a time, if there is one, and then a mode. Returns whether both were kept.
fn set_metadata(
    time: Option<SystemTime>,
    set_time: impl FnOnce(SystemTime) -> io::Result<()>,
    set_mode: impl FnOnce() -> io::Result<()>,
) -> Result<bool> {
    Ok(is_kept("setting its time", time.map_or(Ok(()), set_time))? & is_kept("setting its mode", set_mode())?)
}
