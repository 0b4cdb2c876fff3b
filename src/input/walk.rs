//! Walks a path. Whatever is met is indexed, recorded or reported.

use std::ffi::OsString;
use std::fs::Metadata;
use std::io;
use std::path::Path;

use super::disk::{self, bytes_of, origin};
use super::ignored::Ignored;
use crate::build::{Builder, Group, NoticeKind, Planned};
use crate::catalog::{EntryKind, name};
use crate::error::{Error, Result};

/// How the walk came to a path.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// The caller gave it, so it is followed and the globs do not judge it.
    Named,
    /// It is in a list, or under a directory that is. A list often names both.
    Listed,
    Met,
}

/// What is at a path, and what the walk takes it for, which differs if a link is followed.
struct Seen {
    own: Metadata,
    followed: io::Result<Metadata>,
}

impl Seen {
    fn at(path: &Path, is_followed: bool) -> io::Result<Seen> {
        let own = disk::metadata(path, false)?;
        Ok(Seen {
            followed: if is_followed && own.is_symlink() { disk::metadata(path, true) } else { Ok(own.clone()) },
            own,
        })
    }

    fn is_directory(&self) -> bool {
        self.followed.as_ref().is_ok_and(Metadata::is_dir)
    }
}

/// A directory that the walk is in: its origin, and the names still to visit, from the last.
type Level = (u64, Vec<OsString>);

impl Builder {
    pub(crate) fn add_named(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let (root, notices) = (path.as_ref(), self.summary.notices.len());
        match Seen::at(root, true) {
            // To a sync, a link that leads nowhere is a directory that is not mounted.
            Err(error) | Ok(Seen { followed: Err(error), .. }) if self.is_syncing => {
                self.unreadable(root, &error, "looking it up");
            }
            seen => {
                let seen = seen.map_err(|error| Error::io(root, error))?;
                self.prepare_for(&name::from_path(root), Some(root))?;
                self.walk(root, seen, Way::Named)?;
            }
        }
        self.note_walked(root, notices);
        Ok(())
    }

    pub(crate) fn add_from_list(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let (root, name) = (path.as_ref(), name::from_path(path.as_ref()));
        // A list may name millions of files, so only its directories are recorded.
        self.prepare_for(&name, disk::metadata(root, false).is_ok_and(|found| found.is_dir()).then_some(root))?;
        if memchr::memrchr(b'/', &name).is_some_and(|end| !self.options.globs.admits_entry(&name[..end], true)) {
            return Ok(());
        }
        let notices = self.summary.notices.len();
        self.look(root).map_or(Ok(()), |seen| self.walk(root, seen, Way::Listed))?;
        self.note_walked(root, notices);
        Ok(())
    }

    pub(super) fn unreadable(&mut self, path: &Path, error: &io::Error, step: &str) {
        self.notice(bytes_of(path), NoticeKind::Unreadable(disk::explain(error, step)));
    }

    /// What is at `path`, or a notice unless the globs would leave out a file there.
    fn look(&mut self, path: &Path) -> Option<Seen> {
        let seen = Seen::at(path, self.options.reading.follow_links);
        if let Err(error) = &seen
            && self.options.globs.admits_last_part(&name::from_path(path), error.kind() != io::ErrorKind::NotFound)
        {
            self.unreadable(path, error, "looking it up");
        }
        seen.ok()
    }

    fn walk(&mut self, root: &Path, seen: Seen, way: Way) -> Result<()> {
        let Some(top) = self.visit(root, seen, way, &[])? else { return Ok(()) };
        let (ignores, was_ignoring) =
            (self.options.reading.gitignore, self.recorded.as_ref().map(|recorded| recorded.recipe.gitignore));
        let mut ignored = (ignores || was_ignoring == Some(true)).then(|| Ignored::under(root));
        let (mut levels, mut directory) = (vec![top], root.to_owned());
        while let Some((_, names)) = levels.last_mut() {
            let Some(path) = names.pop().map(|name| directory.join(name)) else {
                levels.pop();
                // Popping would also drop a `.` at the end of the root.
                directory = if levels.len() == 1 { root } else { directory.parent().unwrap_or(root) }.to_owned();
                continue;
            };
            crate::stop::check()?;
            let Some(seen) = self.look(&path) else { continue };
            if ignored.as_mut().is_some_and(|ignored| ignored.has(root, &path, seen.is_directory(), self)) {
                if was_ignoring == Some(!ignores) {
                    self.note_difference(bytes_of(&path), "--gitignore");
                }
                if ignores {
                    continue;
                }
            }
            if let Some(level) = self.visit(&path, seen, if way == Way::Named { Way::Met } else { way }, &levels)? {
                levels.push(level);
                directory = path;
            }
        }
        Ok(())
    }

    /// Adds one thing that the walk met, and returns its level if it is a directory to go into.
    fn visit(&mut self, path: &Path, seen: Seen, way: Way, above: &[Level]) -> Result<Option<Level>> {
        let name = name::from_path(path);
        if way != Way::Named {
            self.compare_options(path, &name, &seen);
        }
        // A file may be an archive, which the globs judge as a directory.
        let may_hold_more =
            self.options.reading.opens_archives() && seen.followed.as_ref().is_ok_and(Metadata::is_file);
        let admits = |is_directory| self.options.globs.admits_last_part(&name, is_directory);
        let is_unknown = seen.followed.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied);
        if !(way == Way::Named
            || name.is_empty()
            || admits(seen.is_directory())
            || (may_hold_more || is_unknown) && admits(true))
        {
            return Ok(None);
        }
        let (metadata, unfollowed) = match &seen.followed {
            Ok(end)
                if end.is_dir() && seen.own.is_symlink() && above.iter().any(|level| level.0 == origin(path, end)) =>
            {
                (&seen.own, Some(NoticeKind::LinkLoop))
            }
            Ok(end) => (end, None),
            // A link whose end is merely forbidden is unreadable.
            Err(error) if is_unknown => {
                self.unreadable(path, error, "following the link");
                return Ok(None);
            }
            Err(_) => (&seen.own, Some(NoticeKind::DanglingLink)),
        };
        let origin = origin(path, metadata);
        if name.is_empty() {
            return Ok(self.enter(path, origin));
        }
        if !self.summary.parts.is_empty() && self.summary.parts.contains(&(origin, name.clone())) {
            return Ok(None);
        }
        if let Err(error) = name::accept(&name) {
            self.notice(bytes_of(path), NoticeKind::Unreadable(error.to_string()));
            return Ok(None);
        }
        // A link that is both named and met is followed, whichever comes first.
        let is_its_link =
            |earlier: &Planned| earlier.origin != origin && earlier.origin == disk::origin(path, &seen.own);
        let is_its_end =
            |earlier: &Planned| disk::metadata(path, true).is_ok_and(|end| earlier.origin == disk::origin(path, &end));
        match self.planned(&name).filter(|earlier| earlier.origin != 0 && !is_its_link(earlier)) {
            Some(earlier) if earlier.origin == origin && (way == Way::Listed || unfollowed.is_some()) => {}
            Some(earlier) if earlier.origin == origin => self.notice(bytes_of(path), NoticeKind::Repeated),
            Some(earlier) if metadata.is_symlink() && is_its_end(earlier) => {}
            // Two directories of one name are united.
            Some(earlier) if earlier.kind == EntryKind::Directory && metadata.is_dir() => {
                return Ok(self.enter(path, origin));
            }
            Some(_) => self.notice(bytes_of(path), NoticeKind::NameTaken),
            None if metadata.is_dir() => {
                self.insert(&name, Planned { origin, ..Planned::new(EntryKind::Directory, metadata.into()) })?;
                return Ok(self.enter(path, origin));
            }
            None if metadata.is_symlink() => {
                unfollowed.into_iter().for_each(|reason| self.notice(bytes_of(path), reason));
                self.add_link(path, &name, metadata)?;
            }
            None if self.is_output(path, seen.own.is_symlink()) => self.notice(bytes_of(path), NoticeKind::IsOutput),
            None => self.add_file(path, &name, metadata, way == Way::Named)?,
        }
        Ok(None)
    }

    /// Warns if the recorded options would treat what the walk has met otherwise.
    fn compare_options(&mut self, path: &Path, name: &[u8], seen: &Seen) {
        let Some(recorded) = &self.recorded else { return };
        let [is_admitted, was_admitted] =
            [&self.options.globs, &recorded.globs].map(|globs| globs.admits_last_part(name, seen.is_directory()));
        if is_admitted != was_admitted {
            self.note_difference(bytes_of(path), "--glob");
        } else if is_admitted
            && seen.own.is_symlink()
            && recorded.recipe.follow_links != self.options.reading.follow_links
        {
            self.note_difference(bytes_of(path), "-L");
        }
    }

    fn enter(&mut self, path: &Path, origin: u64) -> Option<Level> {
        let mut names = disk::list(path).inspect_err(|error| self.unreadable(path, error, "listing it")).ok()?;
        // In name order, versions of one thing are read together and so fall into one segment.
        names.sort_unstable_by(|a, b| b.cmp(a));
        Some((origin, names))
    }

    fn is_output(&self, path: &Path, is_link: bool) -> bool {
        self.destination.owns(path) || is_link && path.canonicalize().is_ok_and(|end| self.destination.owns(&end))
    }

    fn add_link(&mut self, path: &Path, name: &[u8], metadata: &Metadata) -> Result<()> {
        let target = disk::read_link(path).inspect_err(|error| self.unreadable(path, error, "reading the link"));
        let Ok(target) = target else { return Ok(()) };
        let link = Planned { extra: bytes_of(&target).into(), ..Planned::new(EntryKind::Symlink, metadata.into()) };
        self.replace(name, origin(path, metadata), |_| Ok(Group::from([(name.to_vec(), link)])))
    }
}
