//! What git and ripgrep leave out of a directory.

use std::fs;
use std::path::Path;

use ignore::{IncrementalIgnore, WalkBuilder};

use super::disk::bytes_of;
use crate::build::{Builder, NoticeKind};
use crate::escape::escape_name;

/// The rules for one walk. Those of each directory are read when the walk gets there.
pub(super) struct Ignored(Option<IncrementalIgnore>);

impl Ignored {
    pub fn under(root: &Path) -> Ignored {
        let is_repository = |directory: &Path| [".git", ".jj"].iter().any(|name| directory.join(name).exists());
        let is_in_repository = fs::canonicalize(root).is_ok_and(|root| root.ancestors().any(is_repository));
        // To the crate, `-` alone is standard input.
        let mut walk = WalkBuilder::new(if root == Path::new("-") { Path::new("./-") } else { root });
        // Whoever asks for the rules wants them in an unpacked release too, but not those of the directories around it.
        walk.hidden(false)
            .require_git(is_in_repository)
            .parents(is_in_repository)
            .add_custom_ignore_filename(".rgignore");
        Ignored(walk.build_matchers().pop())
    }

    /// Whether `path`, which lies under `root`, is left out. Faults in ignore files go to `builder`.
    pub fn has(&mut self, root: &Path, path: &Path, is_directory: bool, builder: &mut Builder) -> bool {
        let (Some(rules), Ok(relative)) = (&mut self.0, path.strip_prefix(root)) else { return false };
        let (verdict, fault) = rules.matched_with_errors(relative, is_directory);
        if let Some(fault) = fault {
            let directory = bytes_of(path.parent().unwrap_or(root));
            builder.notice(directory, NoticeKind::IgnoreFile(escape_name(fault.to_string().as_bytes())));
        }
        verdict.is_ignore() || relative.ends_with(".git")
    }
}
