//! Who may use a file, and how a new file is kept from those who may not read its sources.

use std::fs::{File, Metadata};
use std::io;

const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;
const READ: u32 = 0o444;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Access {
    mode: u32,
    user: u32,
    group: u32,
}

impl Access {
    fn lets_read(self, class: u32) -> bool {
        self.mode & class & READ != 0
    }

    /// This, less the classes that may hold someone who cannot read one of `sources`.
    pub fn within(mut self, sources: &[Access]) -> Access {
        for source in sources {
            // In another group, either class may hold people of both the source's.
            let is_public = source.lets_read(GROUP) && source.lets_read(OTHERS);
            for class in [GROUP, OTHERS] {
                if !(is_public || source.group == self.group && source.lets_read(class)) {
                    self.mode &= !class;
                }
            }
        }
        self
    }

    /// This, in the group that a source is kept for, if there is one.
    pub fn in_group_of(self, sources: &[Access]) -> Access {
        let kept = sources.iter().find(|source| source.lets_read(GROUP) && !source.lets_read(OTHERS));
        Access { group: kept.map_or(self.group, |source| source.group), ..self }
    }
}

#[cfg(unix)]
impl Access {
    pub fn of(metadata: &Metadata) -> Access {
        use std::os::unix::fs::MetadataExt;
        Access { mode: metadata.mode() & 0o7777, user: metadata.uid(), group: metadata.gid() }
    }

    /// Gives `file` these owners where that is allowed, and as much of this mode as `sources` allow.
    pub fn give_to(self, file: &File, sources: &[Access]) -> io::Result<()> {
        use std::os::unix::fs::{PermissionsExt, fchown};
        let _ = fchown(file, Some(self.user), Some(self.group)).or_else(|_| fchown(file, None, Some(self.group)));
        let mut given = Access { mode: self.mode, ..Access::of(&file.metadata()?) };
        if given.group != self.group {
            given = given.within(&[self]);
        }
        file.set_permissions(PermissionsExt::from_mode(given.within(sources).mode))
    }
}

/// Other systems tell only whether a file may be written.
#[cfg(not(unix))]
impl Access {
    pub fn of(metadata: &Metadata) -> Access {
        Access { mode: if metadata.permissions().readonly() { READ } else { 0o666 }, user: 0, group: 0 }
    }

    pub fn give_to(self, file: &File, _sources: &[Access]) -> io::Result<()> {
        let mut permissions = file.metadata()?.permissions();
        permissions.set_readonly(self.mode == READ);
        file.set_permissions(permissions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether someone other than the owner, who is in the groups of this set of bits, may read.
    fn can_read(access: Access, groups: u32) -> bool {
        access.lets_read(if groups >> access.group & 1 == 1 { GROUP } else { OTHERS })
    }

    #[test]
    fn nobody_can_read_the_result_who_cannot_read_every_source() {
        let all = || {
            [0o600, 0o604, 0o640, 0o644]
                .into_iter()
                .flat_map(|mode| [0, 1].map(|group| Access { mode, user: 0, group }))
        };
        for (wanted, sources) in all().flat_map(|a| all().flat_map(move |b| all().map(move |c| (a, [b, c])))) {
            let given = wanted.within(&sources);
            let is_safe = |access| (0..4).all(|of| !can_read(access, of) || sources.iter().all(|&s| can_read(s, of)));
            assert!(is_safe(given) && given.mode & !wanted.mode == 0, "{wanted:?} {sources:?}");
            assert!(given == wanted || !is_safe(wanted), "{wanted:?} {sources:?}");
        }
    }
}
