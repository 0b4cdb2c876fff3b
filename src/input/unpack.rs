//! Reads one input into a group of entries, taking off its layers as the options allow.

use std::fs::File;
use std::io::{self, BufReader, Read};

use super::decode::Decoder;
use super::meter::{Meter, explained};
use super::sniff::{self, Format, HEAD_BYTES};
use crate::build::{Builder, Group, NoticeKind, Planned, fill};
use crate::catalog::{EntryKind, Metadata, name};
use crate::error::{Error, ErrorKind, Result};
use crate::escape::escape_name;
use crate::fasta::looks_like_fasta;

pub(super) const BUFFER_BYTES: usize = 1 << 16;

/// An input, or a member of one.
#[derive(Clone)]
pub(super) struct Item {
    pub name: Vec<u8>,
    pub metadata: Metadata,
    /// How many layers of compression and archives are around it.
    pub layers: u32,
    /// False if the globs leave it out, unless it is an archive, whose members they may admit.
    pub is_wanted: bool,
    /// Whether the globs admit it or an archive around it, and so all that they do not exclude.
    pub is_matched: bool,
}

impl Item {
    pub fn error(&self, source: io::Error) -> Error {
        Error::input(&self.name, source)
    }
}

/// What a member of an archive is.
pub(super) enum Member<'a> {
    File(&'a mut dyn Read),
    Directory,
    Symlink(Vec<u8>),
    /// Another name for the member at this path.
    HardLink(Vec<u8>),
    Special,
    Unreadable(io::Error),
}

pub(super) struct Unpacker<'a> {
    pub builder: &'a mut Builder,
    pub meter: &'a Meter,
}

impl Builder {
    /// Adds all that an input holds, or on an error none of it. `file` is the same input, if it can seek.
    pub(super) fn add_input(&mut self, item: &Item, origin: u64, reader: impl Read, file: Option<&File>) -> Result<()> {
        self.replace(&item.name, origin, |builder| {
            let meter = &Meter::default();
            Unpacker { builder, meter }.read(item, &mut meter.input(reader), file)
        })
    }
}

impl Unpacker<'_> {
    fn read(&mut self, item: &Item, reader: &mut dyn Read, file: Option<&File>) -> Result<Group> {
        let mut head = [0; HEAD_BYTES];
        let len = fill(reader, &mut head, 0).map_err(|error| item.error(error))?;
        // A terminal would wait again if it were read past its end.
        let (head, rest) = (&head[..len], reader.take(if len < HEAD_BYTES { 0 } else { u64::MAX }));
        let (mut reader, format) = (head.chain(rest), sniff::format(head));
        let (decompress, fasta) = (self.builder.options.reading.decompress, self.builder.options.fasta);
        match format {
            Some(format) if decompress || fasta && matches!(format, Format::Compressed(_)) => {
                // What was said of the members of a failed archive no longer holds.
                let notices = self.builder.summary.notices.len();
                let group = self.open(format, &Item { layers: item.layers + 1, ..item.clone() }, &mut reader, file);
                group.inspect_err(|_| self.builder.summary.notices.truncate(notices))
            }
            _ if !item.is_wanted => Ok(Group::new()),
            Some(_) if fasta => Err(item.error(explained("not FASTA, but an archive; read its members with -z"))),
            None if fasta => self.read_records(item, &mut reader),
            _ => {
                let planned = Planned::new(EntryKind::File, item.metadata);
                let planned = self.builder.read_contents(&item.name, &mut reader, planned)?;
                self.builder.summary.unopened += u64::from(format.is_some());
                self.builder.summary.fasta_like += u64::from(looks_like_fasta(head));
                self.group_of(&item.name, planned)
            }
        }
    }

    fn open(&mut self, format: Format, item: &Item, reader: &mut dyn Read, file: Option<&File>) -> Result<Group> {
        self.meter.check_layers(item.layers).map_err(|error| item.error(error))?;
        let mut reader = BufReader::with_capacity(BUFFER_BYTES, reader);
        let directory = Planned::new(EntryKind::Directory, item.metadata.mode(0o755));
        let mut group;
        match format {
            Format::Compressed(codec) => {
                let window_bytes = 4 * self.builder.spare_bytes() as u64;
                let decoder = Decoder::new(codec, reader, window_bytes).map_err(|error| item.error(error))?;
                return self.read(item, &mut self.meter.expansion(decoder), None);
            }
            Format::Tar => {
                group = self.group_of(&item.name, directory)?;
                self.read_tar(item, &mut reader, &mut group)?;
            }
            Format::Zip => {
                group = self.group_of(&item.name, directory)?;
                self.read_zip(item, &mut reader, file, &mut group)?;
            }
        }
        Ok(group)
    }

    fn group_of(&mut self, name: &[u8], planned: Planned) -> Result<Group> {
        let mut group = Group::new();
        self.builder.hold(&mut group, name.to_vec(), planned).map(|()| group)
    }

    /// Adds the member at `path` to the `group` of its `archive`, or reports why not.
    pub fn add_member(
        &mut self,
        archive: &Item,
        group: &mut Group,
        path: &[u8],
        metadata: Metadata,
        member: Member,
    ) -> Result<()> {
        let (name, globs) = (member_name(archive, path), &self.builder.options.globs);
        let is_directory = matches!(member, Member::Directory);
        let ends = memchr::memchr_iter(b'/', &name).chain([name.len()]).filter(|&end| end > archive.name.len());
        let is_excluded = { ends }.any(|end| !globs.admits_last_part(&name[..end], true));
        let is_matched = archive.is_matched || globs.admits_last_part(&name, is_directory);
        if is_excluded || is_directory && name == archive.name || !is_matched && !matches!(member, Member::File(_)) {
            return Ok(());
        }
        let item = Item { name, metadata, layers: archive.layers, is_wanted: is_matched, is_matched };
        match self.read_member(archive, group, &item, member) {
            Ok(entries) => self.join(group, &item.name, entries, is_directory),
            Err(error) => {
                let ErrorKind::Input { source, .. } = error.kind() else { return Err(error) };
                self.builder.notice(&item.name, NoticeKind::Unreadable(source.to_string()));
            }
        }
        self.meter.check().map_err(|error| archive.error(error))
    }

    fn read_member(&mut self, archive: &Item, group: &Group, item: &Item, member: Member) -> Result<Group> {
        let refusal = |reason: &dyn std::fmt::Display| item.error(explained(reason.to_string()));
        name::accept(&item.name).map_err(|error| refusal(&error))?;
        match member {
            _ if item.name == archive.name => Err(refusal(&"a member has no name")),
            Member::File(reader) => self.read(item, reader, None),
            Member::Directory => self.group_of(&item.name, Planned::new(EntryKind::Directory, item.metadata)),
            Member::Symlink(target) => {
                crate::limits::NAME.check(target.len() as u64).map_err(|error| refusal(&error))?;
                let link = Planned::new(EntryKind::Symlink, item.metadata);
                self.group_of(&item.name, Planned { extra: target.into(), ..link })
            }
            Member::HardLink(target) => {
                let (target, mut copies) = (member_name(archive, &target), Group::new());
                if target == archive.name || !group.contains_key(&target) {
                    return Err(refusal(&format!(
                        "it is a hard link to {}, which was not read; admit that too",
                        escape_name(&target)
                    )));
                }
                for (name, planned) in under(group, &target) {
                    let name = name::accept(&[&item.name, &name[target.len()..]].concat());
                    self.builder.hold(&mut copies, name.map_err(|error| refusal(&error))?, planned.clone())?;
                }
                Ok(copies)
            }
            Member::Special => {
                self.builder.notice(&item.name, NoticeKind::Special);
                Ok(Group::new())
            }
            Member::Unreadable(error) => Err(item.error(error)),
        }
    }

    /// Of two members with one name the later stays, as when the archive is unpacked.
    fn join(&mut self, group: &mut Group, top: &[u8], entries: Group, is_directory: bool) {
        if !entries.is_empty() && !is_directory && group.contains_key(top) {
            let replaced: Vec<_> = under(group, top).map(|(name, _)| name.clone()).collect();
            replaced.iter().for_each(|name| drop(group.remove(name)));
            self.builder.notice(top, NoticeKind::Superseded);
        }
        for (name, planned) in entries {
            if group.get(&name).is_some_and(|earlier| earlier.kind != EntryKind::Directory) {
                self.builder.notice(&name, NoticeKind::Superseded);
            }
            group.insert(name, planned);
        }
    }
}

/// The path is cleaned on its own, so that no `..` leads out of the archive.
pub(super) fn member_name(archive: &Item, path: &[u8]) -> Vec<u8> {
    match &name::clean(path)[..] {
        [] => archive.name.clone(),
        path => [&archive.name[..], b"/", path].concat(),
    }
}

/// The entry called `top` and those under it.
fn under<'a>(group: &'a Group, top: &[u8]) -> impl Iterator<Item = (&'a Vec<u8>, &'a Planned)> {
    group.get_key_value(top).into_iter().chain(group.range([top, b"/"].concat()..[top, &[b'/' + 1]].concat()))
}
