//! Chooses the entries to restore, and hands them out in batches that stand alone.

use std::collections::VecDeque;
use std::ops::Range;

use super::ExtractOptions;
use crate::catalog::name::{self, compare_names, is_under};
use crate::catalog::{Entry, EntryKind, Globs, Metadata};
use crate::error::{Error, Result};
use crate::index::{Entries, Index};
use crate::lyndon::common_prefix;

/// Long enough that two threads seldom write in one directory, which they would do in turns.
const BATCH_ENTRIES: usize = 256;
const BATCH_BYTES: u64 = 8 << 20;

pub(super) enum ExtractJob {
    Restore(Entry),
    /// A file or link whose name other entries need for their directory.
    Clash(Entry),
    /// Some entries cannot be read.
    Hidden(Error),
}

pub(super) struct Selection<'a> {
    index: &'a Index,
    options: &'a ExtractOptions,
    /// Those of the options, made to spare the paths that were indexed.
    globs: Globs,
    /// What is left of each name's entries.
    listings: VecDeque<Entries<'a>>,
    /// The next entry that passes the globs.
    ahead: Option<Entry>,
    /// Damage met and not yet handed out, and the message of the latest.
    errors: Vec<Error>,
    last_error: String,
    /// The directories above the next entry, and how many of them the open batch has.
    above: Vec<Entry>,
    announced: usize,
    /// The latest name whose directories were looked up.
    latest: Vec<u8>,
    /// The documents that no listing has given, if they are to be rescued.
    unnamed: VecDeque<Range<u64>>,
    /// How many of those have been handed out.
    pub nameless: u64,
    is_stopped: bool,
}

/// The entries under each of `names`, once each and in order.
fn listings_under<'a>(index: &'a Index, names: &[Vec<u8>]) -> Result<VecDeque<Entries<'a>>> {
    let mut tops = Vec::new();
    for given in names {
        let top = name::clean(given);
        if given.is_empty() || !top.is_empty() && index.entries_under(&top)?.next().is_none() {
            return Err(Error::unknown_name(given));
        }
        // One record's ID may start another's, which is no part of it.
        let is_record =
            index.is_fasta() && !top.is_empty() && index.entry(&top)?.is_some_and(|top| top.kind == EntryKind::Record);
        tops.push((top, is_record));
    }
    tops.sort_by(|a, b| compare_names(&a.0, &b.0));
    tops.dedup_by(|(later, _), (earlier, is_record)| later == earlier || !*is_record && is_under(later, earlier));
    tops.iter()
        .map(|(top, is_record)| index.entries_under(top).map(|all| if *is_record { all.first_document() } else { all }))
        .collect()
}

impl<'a> Selection<'a> {
    pub fn new(index: &'a Index, options: &'a ExtractOptions) -> Result<Self> {
        let mut errors = Vec::new();
        let listings = match &options.names {
            Some(names) => listings_under(index, names)?,
            None => match index.entries() {
                Ok(entries) => [entries].into(),
                Err(error) if options.keep_going => {
                    errors.push(error);
                    index.documents().into_iter().collect()
                }
                Err(error) => return Err(error),
            },
        };
        let paths = match (!options.globs.is_empty()).then(|| index.paths()) {
            Some(Err(error)) if options.keep_going => {
                errors.push(error);
                Vec::new()
            }
            paths => paths.transpose()?.unwrap_or_default(),
        };
        let rescues = options.keep_going && options.names.is_none() && options.globs.is_empty();
        Ok(Selection {
            index,
            options,
            globs: options.globs.clone().sparing(paths.iter().map(|path| path.name())),
            listings,
            ahead: None,
            errors,
            last_error: String::new(),
            above: Vec::new(),
            announced: 0,
            latest: Vec::new(),
            unnamed: rescues.then(|| 0..index.document_count()).into_iter().collect(),
            nameless: 0,
            is_stopped: false,
        })
    }

    pub fn stop(&mut self) {
        self.is_stopped = true;
    }

    /// The next jobs. They start with the directories above the first, so that whichever thread
    /// gets to a directory first makes it with the right mode.
    pub fn next_batch(&mut self) -> Option<Vec<ExtractJob>> {
        let (mut batch, mut entries, mut bytes) = (Vec::new(), 0, 0u64);
        self.announced = 0;
        while !self.is_stopped
            && entries < BATCH_ENTRIES
            && bytes < BATCH_BYTES
            && let Some(entry) = self.next_entry()
        {
            bytes = bytes.saturating_add(entry.size);
            entries += usize::from(self.place(entry, &mut batch));
        }
        batch.splice(..0, self.errors.drain(..).map(ExtractJob::Hidden));
        Some(batch).filter(|batch| !batch.is_empty())
    }

    /// Adds the jobs for `entry` to `batch`, unless it is a directory that may hold nothing wanted.
    fn place(&mut self, entry: Entry, batch: &mut Vec<ExtractJob>) -> bool {
        while self.above.pop_if(|directory| !is_under(&entry.name, &directory.name)).is_some() {}
        self.announced = self.announced.min(self.above.len());
        if self.options.names.is_some() {
            self.enter(&entry.name);
        }
        let job = if entry.kind == EntryKind::Directory {
            let is_wanted = self.globs.admits(&entry.name);
            self.above.push(entry);
            if !is_wanted {
                return false;
            }
            None
        } else {
            // A FASTA file is written with its records in it.
            let is_inside = |next: &Entry| is_under(&next.name, &entry.name);
            while entry.kind == EntryKind::FastaFile
                && self.peek().is_some_and(|next| next.kind == EntryKind::Record && is_inside(next))
            {
                self.ahead = None;
            }
            Some(if self.peek().is_some_and(is_inside) { ExtractJob::Clash(entry) } else { ExtractJob::Restore(entry) })
        };
        batch.extend(self.above[self.announced..].iter().cloned().map(ExtractJob::Restore).chain(job));
        self.announced = self.above.len();
        true
    }

    /// Adds the recorded directories above `name` that no listing gave, so that they get their modes too.
    fn enter(&mut self, name: &[u8]) {
        let known = common_prefix(&std::mem::replace(&mut self.latest, name.to_vec()), name);
        for end in memchr::memchr_iter(b'/', name).filter(|&end| end >= known) {
            if self.above.last().is_some_and(|directory| directory.name.len() >= end) {
                continue;
            }
            match self.index.entry(&name[..end]) {
                Ok(entry) => self.above.extend(entry.filter(|entry| entry.kind == EntryKind::Directory)),
                Err(error) => self.errors.push(error),
            }
        }
    }

    fn next_entry(&mut self) -> Option<Entry> {
        self.peek();
        self.ahead.take().or_else(|| self.next_unnamed())
    }

    fn peek(&mut self) -> Option<&Entry> {
        while self.ahead.is_none() {
            match self.listings.front_mut()?.next() {
                None => drop(self.listings.pop_front()),
                Some(Ok(entry)) => {
                    entry.document().into_iter().for_each(|document| self.named(document));
                    let is_admitted = self.globs.admits_entry(&entry.name, entry.kind == EntryKind::Directory);
                    self.ahead = is_admitted.then_some(entry);
                }
                Some(Err(error)) if error.to_string() == self.last_error => {}
                Some(Err(error)) => {
                    self.last_error = error.to_string();
                    self.errors.push(error);
                    if !self.options.keep_going {
                        self.listings.clear();
                    }
                }
            }
        }
        self.ahead.as_ref()
    }

    /// Takes a document out of `unnamed`. They come in ascending order.
    fn named(&mut self, document: u64) {
        if let Some(rest) = self.unnamed.pop_back() {
            self.unnamed.extend(Some(rest.start..document).filter(|skipped| !skipped.is_empty()));
            self.unnamed.push_back(document + 1..rest.end);
        }
    }

    fn next_unnamed(&mut self) -> Option<Entry> {
        loop {
            let Some(number) = self.unnamed.front_mut()?.next() else {
                self.unnamed.pop_front();
                continue;
            };
            self.nameless += 1;
            // Its mode is lost too, and may have been private.
            let (name, metadata) = (format!("lost+found/{number}").into_bytes(), Metadata::default().mode(0o600));
            let size = self.index.pieces().document_len(number as u32).unwrap_or(0);
            return Some(Entry { number, size, ..Entry::new(name, EntryKind::File, metadata) });
        }
    }
}
