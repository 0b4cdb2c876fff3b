//! Reads one input into a group of entries, taking off its layers as the options allow.

use std::io::{self, Read};

use super::decode::{Codec, Decoder};
use super::fault::{Fault, FaultKind, refused};
use super::flawed::Salvage;
use super::lookahead::Lookahead;
use super::members::Archive;
use super::meter::Meter;
use super::recognise::Verdict;
use super::sniff::{Format, HEAD_BYTES};
use super::source::SeekableInput;
use crate::build::{Builder, Group, NoticeKind, Planned};
use crate::catalog::{EntryKind, Metadata};
use crate::error::{Error, Result};
use crate::fasta::looks_like_fasta;

/// An input, or a member of one.
#[derive(Clone)]
pub(super) struct Item {
    pub name: Vec<u8>,
    pub metadata: Metadata,
    /// The size of the file, if it is one on disk.
    pub size: Option<u64>,
    /// Whether another program writes it, so that holding nothing may mean that the program failed.
    pub is_pipe: bool,
    /// How many layers of compression and archives are around it.
    pub layers: u32,
    /// Whether a layer of compression has come off it, which its suffix then describes.
    pub is_decoded: bool,
    /// False if the globs leave it out, unless it is an archive, whose members they may admit.
    pub is_wanted: bool,
    /// Whether the globs admit it or an archive around it, and so all that they do not exclude.
    pub is_matched: bool,
}

impl Item {
    /// One that is inside nothing, and is wanted only if the globs admit it.
    pub fn new(name: Vec<u8>, metadata: Metadata, is_matched: bool) -> Item {
        Item {
            name,
            metadata,
            size: None,
            is_pipe: false,
            layers: 0,
            is_decoded: false,
            is_wanted: is_matched,
            is_matched,
        }
    }

    pub fn error(&self, source: io::Error) -> Error {
        Error::input(&self.name, source)
    }
}

pub(super) struct Unpacker<'a> {
    pub builder: &'a mut Builder,
    pub meter: &'a Meter,
}

impl Builder {
    /// Adds what `read` finds in an input, or on an error none of it.
    pub(super) fn add_input(
        &mut self,
        item: &Item,
        origin: u64,
        read: impl FnOnce(&mut Builder) -> Result<Salvage>,
    ) -> Result<()> {
        self.replace(&item.name, origin, |builder| {
            let notices = builder.summary.notices.len();
            let found = read(builder);
            builder.settle(item, notices, found)
        })
    }

    /// `source` is the same input as `reader`, if it can seek.
    pub(super) fn unpack(&mut self, item: &Item, reader: impl Read, source: Option<&SeekableInput>) -> Result<Salvage> {
        let meter = &Meter::default();
        Unpacker { builder: self, meter }.read(item, &mut meter.input(reader), source)
    }
}

impl Unpacker<'_> {
    /// The most memory for the window of one decoder.
    pub fn window_bytes(&self) -> u64 {
        4 * self.builder.spare_bytes() as u64
    }

    pub fn read(&mut self, item: &Item, reader: &mut dyn Read, source: Option<&SeekableInput>) -> Result<Salvage> {
        let mut input = Lookahead::new(reader);
        let found = self.read_any(item, &mut input, source);
        // A cut further out explains whatever this layer has found wrong.
        match (found, input.cut) {
            (Ok(found), Some(cut)) if !found.group.is_empty() => Ok(Salvage { flaw: Some(cut), ..found }),
            (Err(error), Some(cut)) if Fault::of(&error).is_some_and(|fault| fault.kind != FaultKind::Refused) => {
                Err(item.error(cut.into()))
            }
            (found, _) => found,
        }
    }

    fn read_any(&mut self, item: &Item, input: &mut Lookahead, source: Option<&SeekableInput>) -> Result<Salvage> {
        let (reading, fasta) = (self.builder.options.reading, self.builder.options.fasta);
        let opens_with = |format: Format, decompress: bool, decompress_all: bool| {
            let is_asked = decompress || fasta && matches!(format, Format::Compressed(_));
            decompress_all || is_asked && format.is_basic()
        };
        let opens = |format| opens_with(format, reading.decompress, reading.decompress_all);
        let verdict = self.recognise(item, input, source).map_err(|error| item.error(error))?;
        if let (Verdict::Is(format), Some(recorded)) = (&verdict, &self.builder.recorded)
            && opens(*format) != opens_with(*format, recorded.recipe.decompress > 0, recorded.recipe.decompress > 1)
        {
            self.builder.note_difference(&item.name, if format.is_basic() { "-z" } else { "-zz" });
        }
        match verdict {
            Verdict::Is(format) if opens(format) => self.open(format, item, input, source),
            Verdict::Is(format) => self.read_plain(item, input, Some(format)),
            Verdict::Plain => self.read_plain(item, input, None),
            Verdict::NeedsEnd => {
                let copy = self.spool(item, input).map_err(|error| item.error(error))?;
                self.read(item, &mut copy.from(0), Some(&copy))
            }
        }
    }

    /// Reads a document, or FASTA records. `closed` is its format, if other options would open it.
    fn read_plain(&mut self, item: &Item, input: &mut Lookahead, closed: Option<Format>) -> Result<Salvage> {
        let group = match closed {
            _ if !item.is_wanted => Group::new(),
            Some(format) if self.builder.options.fasta => {
                let remedy = if format.is_basic() { "read its members with -z" } else { "open it with -zz" };
                return Err(item.error(refused("not FASTA, but an archive", remedy)));
            }
            None if self.builder.options.fasta => self.read_records(item, input)?,
            _ => {
                let is_fasta = looks_like_fasta(input.peek(HEAD_BYTES).map_err(|error| item.error(error))?);
                let planned = Planned::new(EntryKind::File, item.metadata);
                let planned = self.builder.read_contents(&item.name, input, planned)?;
                let (summary, reading) = (&mut self.builder.summary, self.builder.options.reading);
                summary.unopened += u64::from(closed.is_some_and(Format::is_basic));
                summary.unopened_packages += u64::from(closed.is_some() && reading.decompress);
                summary.fasta_like += u64::from(is_fasta);
                self.group_of(&item.name, planned)?
            }
        };
        Ok(Salvage { group, flaw: None })
    }

    fn open(
        &mut self,
        format: Format,
        outer: &Item,
        input: &mut Lookahead,
        source: Option<&SeekableInput>,
    ) -> Result<Salvage> {
        let item = &Item { layers: outer.layers + 1, ..outer.clone() };
        self.meter.check_layers(item.layers).map_err(|error| item.error(error))?;
        if let Format::Compressed(codec) = format {
            return self.decode(codec, item, input);
        }
        let group = self.group_of(&item.name, Planned::new(EntryKind::Directory, item.metadata.mode(0o755)))?;
        let mut archive = Archive::new(item, group);
        let ending = match (format, source) {
            (Format::Tar, _) => self.read_tar(&mut archive, input),
            (Format::Cpio, _) => self.read_cpio(&mut archive, input),
            (Format::Deb, _) => self.read_deb(&mut archive, input),
            (Format::Rpm, _) => self.read_rpm(&mut archive, input),
            (_, Some(source)) => {
                if item.layers == 1 {
                    self.meter.credit(source.len);
                }
                self.read_seeking(format, &mut archive, source)
            }
            (_, None) => {
                let copy = self.spool(outer, input).map_err(|error| item.error(error))?;
                self.read_seeking(format, &mut archive, &copy)
            }
        };
        archive.close(ending)
    }

    fn read_seeking(&mut self, format: Format, archive: &mut Archive, source: &SeekableInput) -> Result<()> {
        match format {
            #[cfg(feature = "more-formats")]
            Format::SevenZ => self.read_7z(archive, source),
            #[cfg(not(feature = "more-formats"))]
            Format::SevenZ => Err(archive.item.error(super::fault::not_built("7z"))),
            _ => self.read_zip(archive, source, format == Format::PrefixedZip),
        }
    }

    fn decode(&mut self, codec: Codec, item: &Item, input: &mut Lookahead) -> Result<Salvage> {
        let mut text = self.meter.expansion(Decoder::new(codec, input, self.window_bytes()));
        let found = self.read(&Item { is_decoded: true, ..item.clone() }, &mut text, None)?;
        drop(text);
        // What the globs leave out has not been read to its end.
        if !found.group.is_empty() && found.flaw.as_ref().is_none_or(|flaw| flaw.kind != FaultKind::Truncated) {
            self.skip_surplus(item, input)?;
        }
        Ok(found)
    }

    /// Skips and reports whatever follows the end of a format, other than zeros.
    pub fn skip_surplus(&mut self, item: &Item, input: &mut Lookahead) -> Result<()> {
        let surplus = input.skip_zeros().and_then(|_| input.skip_rest()).map_err(|error| item.error(error))?;
        if surplus > 0 {
            self.builder.notice(&item.name, NoticeKind::Surplus(surplus));
        }
        Ok(())
    }

    pub fn group_of(&mut self, name: &[u8], planned: Planned) -> Result<Group> {
        let mut group = Group::new();
        self.builder.hold(&mut group, name.to_vec(), planned).map(|()| group)
    }
}
