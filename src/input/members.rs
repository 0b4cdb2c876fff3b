//! Gathers the members of an archive of any format into its group.

use std::io::{self, Read};
use std::time::SystemTime;

use super::fault::{Fault, FaultKind, refused, unsupported};
use super::flawed::{Salvage, shortfall};
use super::unpack::{Item, Unpacker};
use crate::build::{Group, NoticeKind, Planned};
use crate::catalog::{EntryKind, Metadata, name};
use crate::error::{ErrorKind, Result};
use crate::escape::escape_name;
use crate::limits::{self, HEADER_BYTES};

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

/// The bits of a Unix mode that give a file's type, and their values.
pub(super) const TYPE: u32 = 0o170_000;
pub(super) const DIRECTORY: u32 = 0o040_000;
pub(super) const REGULAR: u32 = 0o100_000;
pub(super) const SYMLINK: u32 = 0o120_000;

impl Member<'_> {
    /// A link whose contents are its target.
    pub fn symlink(contents: impl Read) -> Self {
        let mut target = Vec::new();
        let read = contents.take(limits::NAME.max + 1).read_to_end(&mut target);
        read.map_or_else(Member::Unreadable, |_| Member::Symlink(target))
    }
}

pub(super) fn metadata(mode: u32, time: Option<SystemTime>) -> Metadata {
    time.into_iter().fold(Metadata::default().mode(mode), Metadata::modified)
}

/// Refuses a name or other value that would be held in memory, if it is too long for that.
pub(super) fn check_header(len: u64) -> io::Result<u64> {
    if len > HEADER_BYTES {
        return Err(unsupported(format!("a member's headers pass the limit of {HEADER_BYTES} bytes")));
    }
    Ok(len)
}

/// An archive that is being read.
pub(super) struct Archive<'a> {
    pub item: &'a Item,
    group: Group,
    /// Whether it has shown anything but directories, chosen by the globs or not.
    has_members: bool,
    /// The first fault that reading has got past.
    flaw: Option<Fault>,
}

impl<'a> Archive<'a> {
    pub fn new(item: &'a Item, group: Group) -> Archive<'a> {
        Archive { item, group, has_members: false, flaw: None }
    }

    pub fn note(&mut self, flaw: Fault) {
        self.flaw.get_or_insert(flaw);
    }

    /// What it holds, given how reading it ended.
    pub fn close(mut self, ending: Result<()>) -> Result<Salvage> {
        if let Err(error) = ending {
            let cut = Fault::of(&error).filter(|fault| fault.kind == FaultKind::Truncated).cloned();
            self.note(cut.ok_or(error)?);
        }
        if !self.has_members && self.flaw.as_ref().is_none_or(|flaw| flaw.kind == FaultKind::Unended) {
            self.flaw = Some(Fault::new(FaultKind::Empty, "the archive holds no files"));
        }
        Ok(Salvage { group: self.group, flaw: self.flaw })
    }

    /// The path is cleaned on its own, so that no `..` leads out of the archive.
    fn member_name(&self, path: &[u8]) -> Vec<u8> {
        match &name::clean(path)[..] {
            [] => self.item.name.clone(),
            path => [&self.item.name[..], b"/", path].concat(),
        }
    }
}

impl Unpacker<'_> {
    /// Adds the member at `path` to its `archive`, or reports why not.
    pub fn add_member(&mut self, archive: &mut Archive, path: &[u8], metadata: Metadata, member: Member) -> Result<()> {
        let (name, globs, outer) = (archive.member_name(path), &self.builder.options.globs, archive.item);
        let is_directory = matches!(member, Member::Directory);
        archive.has_members |= !is_directory;
        let ends = memchr::memchr_iter(b'/', &name).chain([name.len()]).filter(|&end| end > outer.name.len());
        let is_excluded = { ends }.any(|end| !globs.admits_last_part(&name[..end], true));
        let is_matched = outer.is_matched || globs.admits_last_part(&name, is_directory);
        if is_excluded || is_directory && name == outer.name || !is_matched && !matches!(member, Member::File(_)) {
            return Ok(());
        }
        let item = Item { layers: outer.layers, ..Item::new(name, metadata, is_matched) };
        match self.read_member(archive, &item, member) {
            Ok(entries) => self.join(&mut archive.group, &item.name, entries, is_directory),
            Err(error) => {
                let ErrorKind::Input { source, .. } = error.kind() else { return Err(error) };
                self.builder.notice(&item.name, NoticeKind::Unreadable(source.to_string()));
            }
        }
        self.meter.check().map_err(|error| outer.error(error))
    }

    fn read_member(&mut self, archive: &Archive, item: &Item, member: Member) -> Result<Group> {
        let refusal = |reason: &dyn std::fmt::Display| item.error(io::Error::other(reason.to_string()));
        name::accept(&item.name).map_err(|error| refusal(&error))?;
        match member {
            _ if item.name == archive.item.name => Err(refusal(&"a member has no name")),
            Member::File(reader) => {
                let notices = self.builder.summary.notices.len();
                let found = self.read(item, reader, None);
                // Half of a member does not supersede a whole one of its name.
                let cut = shortfall(&found).filter(|fault| fault.kind == FaultKind::Truncated);
                if let Some(cut) = cut.filter(|_| archive.group.contains_key(&item.name)) {
                    self.builder.summary.notices.truncate(notices);
                    return Err(item.error(cut.clone().into()));
                }
                self.builder.settle(item, notices, found)
            }
            Member::Directory => self.group_of(&item.name, Planned::new(EntryKind::Directory, item.metadata)),
            Member::Symlink(target) => {
                limits::NAME.check(target.len() as u64).map_err(|error| refusal(&error))?;
                let link = Planned::new(EntryKind::Symlink, item.metadata);
                self.group_of(&item.name, Planned { extra: target.into(), ..link })
            }
            Member::HardLink(target) => {
                let (target, mut copies) = (archive.member_name(&target), Group::new());
                if target == archive.item.name || !archive.group.contains_key(&target) {
                    let problem = format!("it is a hard link to {}, which was not read", escape_name(&target));
                    return Err(item.error(refused(problem, "admit that too")));
                }
                for (name, planned) in under(&archive.group, &target) {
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

/// The entry called `top` and those under it.
fn under<'a>(group: &'a Group, top: &[u8]) -> impl Iterator<Item = (&'a Vec<u8>, &'a Planned)> {
    group.get_key_value(top).into_iter().chain(group.range([top, b"/"].concat()..[top, &[b'/' + 1]].concat()))
}
