//! One thread's share of an extraction: writes each entry whole, or not at all.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Seek};
use std::path::Path;

use super::directory::{self, Directory};
use super::selection::Job;
use super::tree::{Tree, exists, split};
use super::{ExtractOptions, Extracted, Unrestored};
use crate::catalog::{Entry, EntryKind};
use crate::error::{Error, ErrorKind, Result};
use crate::escape::escape_name;
use crate::index::{Index, Reader};

/// Set-user-ID and set-group-ID would lend the rights of whoever extracts a file.
const FILE_MODES: u32 = 0o1777;
/// What filling a directory takes.
const OWNER_ACCESS: u32 = 0o700;

pub(super) struct Restorer<'a> {
    index: &'a Index,
    options: &'a ExtractOptions,
    target: &'a Path,
    tree: Tree<'a>,
    reader: Reader,
    extracted: Extracted,
    /// The directories that wait for their modes and times.
    directories: Vec<Entry>,
}

impl<'a> Restorer<'a> {
    pub fn new(index: &'a Index, options: &'a ExtractOptions, root: &'a Directory, target: &'a Path) -> Self {
        let (tree, reader) = (Tree::new(root, options.overwrite), index.reader());
        Restorer { index, options, target, tree, reader, extracted: Extracted::default(), directories: Vec::new() }
    }

    pub fn finish(self) -> (Extracted, Vec<Entry>) {
        (self.extracted, self.directories)
    }

    /// Does the jobs, and returns whether the extraction should go on.
    pub fn restore(&mut self, batch: Vec<Job>) -> bool {
        batch.into_iter().all(|job| {
            match job {
                Job::Restore(entry) => self.entry(&entry),
                Job::Clash(entry) => {
                    let reason = "the index also has entries under this name; restore those with --keep-going, \
                                  and see this one with `lyndex cat`, or a link with `lyndex ls -la`";
                    self.note(&entry, Err(Error::output(io::Error::other(reason))));
                }
                Job::Hidden(error) => self.extracted.unrestored.push(Unrestored { name: None, error }),
            }
            self.options.keep_going || self.extracted.unrestored.is_empty()
        })
    }

    /// Records a failure. One of output is given the entry's path, escaped because it is foreign.
    fn note(&mut self, entry: &Entry, outcome: Result<()>) {
        if let Err(error) = outcome {
            let error = error.writing_to(&self.target.join(escape_name(&entry.name)));
            self.extracted.unrestored.push(Unrestored { name: Some(entry.name.clone()), error });
        }
    }

    fn entry(&mut self, entry: &Entry) {
        let outcome = match entry.kind {
            EntryKind::Directory => self.open_directory(entry).map_err(Error::output),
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
        if self.tree.enter(parent).and_then(|parent| parent.make_directory(last, 0o777)).is_ok() {
            entries.filter(|entry| entry.kind == EntryKind::Record).for_each(|record| self.entry(&record));
        }
    }

    fn open_directory(&mut self, entry: &Entry) -> io::Result<()> {
        let mode = entry.mode() & 0o777 | OWNER_ACCESS;
        let is_new = self.tree.make_directory(&entry.name, mode)?;
        if !is_new && self.options.overwrite {
            // An earlier extraction may have left it read-only.
            self.tree.enter(&entry.name)?.set_mode(mode)?;
        }
        if is_new || self.options.overwrite {
            self.directories.push(entry.clone());
        }
        Ok(())
    }

    pub fn close_directory(&mut self, entry: &Entry) {
        let outcome = self.tree.enter(&entry.name).and_then(|directory| {
            entry.modified().into_iter().try_for_each(|time| directory.set_modified(time))?;
            directory.set_mode(entry.mode())
        });
        self.extracted.directories += u64::from(outcome.is_ok());
        self.note(entry, outcome.map_err(Error::output));
    }

    fn link(&mut self, entry: &Entry) -> Result<()> {
        let (parent, last) = split(&entry.name);
        let parent = self.tree.enter(parent).map_err(Error::output)?;
        let set_time = |(), part: &[u8]| {
            entry
                .modified()
                .into_iter()
                .try_for_each(|time| parent.set_link_modified(part, time))
                .map_err(Error::output)
        };
        put(parent, last, self.options.overwrite, |part| parent.make_link(part, &entry.target), set_time)?;
        self.extracted.links += 1;
        Ok(())
    }

    fn file(&mut self, entry: &Entry) -> Result<()> {
        // No more is written than a listing of the index shows.
        if entry.kind.is_document() && self.index.pieces().document_len(entry.number as u32)? != entry.size {
            return Err(self.index.pieces().disagree());
        }
        let (parent, last) = split(&entry.name);
        let parent = self.tree.enter(parent).map_err(Error::output)?;
        let create = |part: &[u8]| parent.create_file(part, entry.mode() & 0o777);
        let mut len = entry.size;
        put(parent, last, self.options.overwrite, create, |mut file, _| {
            fill(&file, entry, &mut self.reader)?;
            // A record's size leaves out its header and line ends.
            if entry.kind == EntryKind::Record {
                len = file.stream_position().map_err(Error::output)?;
            }
            Ok(())
        })?;
        self.extracted.files += 1;
        self.extracted.bytes += len;
        Ok(())
    }
}

fn fill(mut file: &File, entry: &Entry, reader: &mut Reader) -> Result<()> {
    match entry.kind {
        EntryKind::File => reader.copy(entry.number, .., file)?,
        _ => reader.copy_fasta_entry(entry, &mut file)?,
    }
    entry.modified().into_iter().try_for_each(|time| file.set_modified(time)).map_err(Error::output)?;
    directory::set_file_mode(file, entry.mode() & FILE_MODES).map_err(Error::output)
}

/// Has `create` make something new and `complete` finish it, so that it ends up as `name`.
///
/// What is in the way is replaced by rename. Writing into it would reach any hard link to it, and
/// would lose it if the index turned out to be damaged.
fn put<T>(
    parent: &Directory,
    name: &[u8],
    overwrite: bool,
    create: impl Fn(&[u8]) -> io::Result<T>,
    complete: impl FnOnce(T, &[u8]) -> Result<()>,
) -> Result<()> {
    let (made, part) = match create(name) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists && overwrite => {
            let temporary = format!(".lyndex-{:016x}.part", RandomState::new().hash_one(name)).into_bytes();
            (create(&temporary), temporary)
        }
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => (Err(exists()), Vec::new()),
        made => (made, name.to_vec()),
    };
    let rename = || {
        if parent.is_directory(name) {
            parent.remove_directory(name)?;
        }
        parent.rename(&part, name)
    };
    complete(made.map_err(Error::output)?, &part)
        .and_then(|()| if part == name { Ok(()) } else { rename().map_err(Error::output) })
        .inspect_err(|_| drop(parent.remove_file(&part)))
}
