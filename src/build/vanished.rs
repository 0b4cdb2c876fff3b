//! The entries that the index has under a path which was read again, and that reading did not give. An
//! update reports those that are gone from the disk, and a sync removes them all.

use std::collections::HashSet;
use std::io::ErrorKind::NotFound;
use std::path::{Path, PathBuf};

use super::{Builder, NoticeKind};
use crate::catalog::name::{self, is_under};

#[derive(Default)]
pub(super) struct Walked {
    /// Each path that was read, with its name.
    paths: Vec<(PathBuf, Vec<u8>)>,
    /// The names that could not be read in full. What the index has under them stays.
    failed: HashSet<Vec<u8>>,
}

impl Walked {
    fn has_failed(&self, name: &[u8]) -> bool {
        let mut ends = [0].into_iter().chain(memchr::memchr_iter(b'/', name)).chain([name.len()]);
        !self.failed.is_empty() && ends.any(|end| self.failed.contains(&name[..end]))
    }
}

impl Builder {
    /// Notes that `path` has been read. There were so many `notices` before.
    pub(crate) fn note_walked(&mut self, path: &Path, notices: usize) {
        if !self.plan.sources.is_empty() {
            let failures = self.summary.notices[notices..].iter().filter(|notice| notice.is_error());
            self.walked.failed.extend(failures.map(|notice| name::from_path(&name::to_path(&notice.path))));
            self.walked.paths.push((path.to_owned(), name::from_path(path)));
        }
    }

    /// It waits for the end, since a later path may give what an earlier one did not.
    pub(super) fn settle_vanished(&mut self) {
        let mut walked = std::mem::take(&mut self.walked);
        walked.paths.sort_by(|a, b| name::compare_names(&a.1, &b.1));
        walked.paths.dedup_by(|inner, outer| is_under(&inner.1, &outer.1));
        let mut unread = Vec::new();
        for (path, top) in &walked.paths {
            let old = self.plan.under(top).filter(|(name, old)| old.origin == 0 && !walked.has_failed(name));
            // The last name that was looked for on disk, and whether it is gone. That holds for all under it.
            let mut looked_up: Option<(&[u8], bool)> = None;
            for (name, old) in old {
                if !self.is_syncing && looked_up.is_none_or(|(above, _)| !is_under(name, above)) {
                    let rest = name[top.len()..].strip_prefix(b"/").unwrap_or(&name[top.len()..]);
                    let found = path.join(name::to_path(rest)).symlink_metadata();
                    looked_up = Some((name, found.is_err_and(|error| error.kind() == NotFound)));
                }
                if looked_up.is_none_or(|(_, is_gone)| is_gone) {
                    unread.push((name.to_vec(), old.kind.is_document()));
                }
            }
        }
        let documents = unread.iter().filter(|(_, is_document)| *is_document).count() as u64;
        if !self.is_syncing {
            self.summary.missing = documents;
            if let Some((first, _)) = unread.iter().find(|(_, is_document)| *is_document) {
                self.notice(first, NoticeKind::Missing(documents));
            }
        } else if documents > 0 && documents == self.document_count() && !self.options.reading.allow_empty {
            let reason = "it holds no files, so the index keeps its earlier ones; give --allow-empty if that is meant";
            self.notice(walked.paths[0].0.as_os_str().as_encoded_bytes(), NoticeKind::Kept(reason.into()));
        } else {
            self.remove_all(unread.into_iter().map(|(name, _)| name).collect());
        }
    }
}
