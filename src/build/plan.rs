//! What the new index will hold: its entries, and where the text of each piece can be had.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::catalog::name::{self, compare_names};
use crate::catalog::{Entry, EntryKind, Globs, Metadata, Text};
use crate::error::Result;
use crate::index::Index;
use crate::limits;

/// What one entry and one text cost in memory beside their names, as measured.
const ENTRY_BYTES: u64 = 220;
const TEXT_BYTES: u64 = 160;

/// Where a text is.
#[derive(Clone, Copy)]
pub(super) enum Home {
    /// In the pipeline.
    Pending,
    Draft {
        draft: u32,
        root: u32,
        overlap: Option<u32>,
    },
    /// Incompressible, at this offset of the spool.
    Incompressible(u64),
    /// At this offset of the spool until the layout is known, as it is or in a zstd frame.
    Waiting {
        offset: u64,
        frame_len: Option<u32>,
    },
    /// In one of the indexes that are being merged or changed.
    Indexed {
        source: u32,
        text: u32,
    },
}

#[derive(PartialEq, Eq)]
pub(super) struct Name(pub Box<[u8]>);

impl Ord for Name {
    fn cmp(&self, other: &Name) -> Ordering {
        compare_names(&self.0, &other.0)
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// An entry without its name.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Planned {
    pub kind: EntryKind,
    pub metadata: Metadata,
    pub size: u64,
    /// Its part of [`Plan::pieces`].
    pub pieces: Range<u32>,
    /// A link's target, or the note of a FASTA file or record.
    pub extra: Box<[u8]>,
    /// Tells apart the files that this build has read. It is zero for every other entry.
    pub origin: u64,
}

impl Planned {
    pub fn new(kind: EntryKind, metadata: Metadata) -> Planned {
        Planned { kind, metadata, size: 0, pieces: 0..0, extra: Box::default(), origin: 0 }
    }

    pub(super) fn entry(&self, name: &Name) -> Entry {
        let target = if self.kind == EntryKind::Symlink { self.extra.to_vec() } else { Vec::new() };
        Entry { size: self.size, target, ..Entry::new(name.0.to_vec(), self.kind, self.metadata) }
    }

    pub(super) fn note(&self) -> &[u8] {
        if self.kind == EntryKind::Symlink { &[] } else { &self.extra }
    }

    fn weight(&self, name: &[u8]) -> u64 {
        ENTRY_BYTES + (name.len() + self.extra.len()) as u64
    }
}

#[derive(Default)]
pub(super) struct Plan {
    pub entries: BTreeMap<Name, Planned>,
    /// The number in `texts` of each piece, those of replaced entries included.
    pub pieces: Vec<u32>,
    pub texts: Vec<(Text, Home)>,
    pub sources: Vec<Index>,
    /// The number in `texts` of the first text of each source.
    pub first_texts: Vec<u32>,
    entry_bytes: u64,
}

impl Plan {
    /// The memory that the plan takes, with what writing it will add.
    pub fn bytes(&self) -> u64 {
        self.entry_bytes + TEXT_BYTES * self.texts.len() as u64 + 16 * self.pieces.len() as u64
    }

    pub fn get(&self, name: &[u8]) -> Option<&Planned> {
        self.entries.get(&Name(name.into()))
    }

    pub fn texts_of(&self, planned: &Planned) -> &[u32] {
        &self.pieces[planned.pieces.start as usize..planned.pieces.end as usize]
    }

    /// How many pieces have each text.
    pub fn weights(&self) -> Vec<u32> {
        let mut weights = vec![0; self.texts.len()];
        self.entries.values().flat_map(|planned| self.texts_of(planned)).for_each(|&text| weights[text as usize] += 1);
        weights
    }

    /// Whether a text is known to be incompressible.
    pub fn is_stored(&self, text: u32) -> Result<bool> {
        Ok(match self.texts[text as usize].1 {
            Home::Indexed { source, text } => self.sources[source as usize].pieces().stored()?.contains(&text),
            home => matches!(home, Home::Incompressible(_)),
        })
    }

    pub fn push_piece(&mut self, text: u32) -> Result<()> {
        limits::PIECES.check(self.pieces.len() as u64 + 1)?;
        self.pieces.push(text);
        Ok(())
    }

    /// Adds an entry, and returns the one that it replaces.
    pub fn insert(&mut self, name: &[u8], planned: Planned) -> Result<Option<Planned>> {
        limits::ENTRIES.check(self.entries.len() as u64 + 1)?;
        self.entry_bytes += planned.weight(name);
        Ok(self.entries.insert(Name(name.into()), planned).inspect(|old| self.entry_bytes -= old.weight(name)))
    }

    /// The entry called `top` and those under it.
    pub fn under<'a>(&'a self, top: &'a [u8]) -> impl Iterator<Item = (&'a [u8], &'a Planned)> {
        let from = self.entries.range(Name(top.into())..).map(|(name, planned)| (&*name.0, planned));
        from.take_while(move |(name, _)| name::is_under(name, top))
    }

    pub fn remove(&mut self, name: &[u8]) -> Option<Planned> {
        self.entries.remove(&Name(name.into())).inspect(|old| self.entry_bytes -= old.weight(name))
    }

    /// Adds the entries of `index` that `globs` admit. `check` may stop that as the plan grows.
    pub fn merge(&mut self, index: &Index, globs: &Globs, check: impl Fn(&Plan) -> Result<()>) -> Result<()> {
        let (pieces, source, first_text) = (index.pieces(), self.sources.len() as u32, self.texts.len() as u32);
        limits::PIECES.check(u64::from(first_text) + u64::from(pieces.text_count()))?;
        for text in 0..pieces.text_count() {
            self.texts.push((pieces.text(text)?, Home::Indexed { source, text }));
            check(self)?;
        }
        self.sources.push(index.clone());
        self.first_texts.push(first_text);
        let mut notes = index.notes()?;
        for entry in index.entries()? {
            let entry = entry?;
            if !globs.admits_entry(&entry.name, entry.kind == EntryKind::Directory) {
                continue;
            }
            let first_piece = self.pieces.len() as u32;
            if entry.kind.is_document() {
                for piece in pieces.of_document(entry.number as u32)? {
                    self.push_piece(first_text + pieces.text_of(piece)?)?;
                }
            }
            let extra = match &mut notes {
                Some(notes) if entry.kind != EntryKind::Symlink => notes.get(index.note_number(&entry))?.into(),
                _ => entry.target.into(),
            };
            let pieces = first_piece..self.pieces.len() as u32;
            self.insert(
                &entry.name,
                Planned { size: entry.size, pieces, extra, ..Planned::new(entry.kind, entry.metadata) },
            )?;
            check(self)?;
        }
        index.container().release();
        Ok(())
    }
}
