//! Moves about under the target one directory at a time, making those that are missing.

use std::io;

use super::directory::Directory;
use super::place::{exists, not_made};
use crate::catalog::name::is_under;
use crate::error::{Error, Result};
use crate::escape::escape_name;

/// Below this depth only the innermost directory stays open.
const MOST_OPEN: usize = 24;
/// A thread needs a descriptor for the innermost directory, and one for what it opens there.
const LEAST_DESCRIPTORS: usize = 2;

/// How many of `threads` the free descriptors allow, and how many outer directories each may keep open.
pub(super) fn share_descriptors(root: &Directory, threads: usize) -> (usize, usize) {
    let spare = root.spare_descriptors(threads * (MOST_OPEN + LEAST_DESCRIPTORS));
    let threads = threads.min(spare / (2 * LEAST_DESCRIPTORS)).max(1);
    (threads, (spare / threads).saturating_sub(LEAST_DESCRIPTORS))
}

/// The directory that holds an entry, and the entry's name in it.
pub(super) fn split(name: &[u8]) -> (&[u8], &[u8]) {
    memchr::memrchr(b'/', name).map_or((&[], name), |at| (&name[..at], &name[at + 1..]))
}

pub(super) struct Tree<'a> {
    root: &'a Directory,
    overwrite: bool,
    most_open: usize,
    /// The directories on the way to the last one entered, with their names.
    open: Vec<(Vec<u8>, Directory)>,
}

impl<'a> Tree<'a> {
    pub fn new(root: &'a Directory, overwrite: bool, most_open: usize) -> Self {
        Tree { root, overwrite, most_open, open: Vec::new() }
    }

    fn current(&self) -> &Directory {
        self.open.last().map_or(self.root, |(_, directory)| directory)
    }

    /// The directory of this name. The empty name is the target itself.
    pub fn enter(&mut self, name: &[u8]) -> Result<&Directory> {
        while self.open.pop_if(|(open, _)| !is_under(name, open)).is_some() {}
        let mut start = self.open.last().map_or(0, |(open, _)| open.len() + 1);
        while start < name.len() {
            let end = memchr::memchr(b'/', &name[start..]).map_or(name.len(), |len| start + len);
            let (part, shown) = (&name[start..end], || escape_name(&name[..end]));
            let directory = self.current().child(part).or_else(|_| {
                self.make(part, 0o777).map_err(|error| match error.kind() {
                    io::ErrorKind::AlreadyExists => {
                        Error::output(io::Error::new(error.kind(), format!("its directory {}: {error}", shown())))
                    }
                    _ => not_made(format!("making its directory {}", shown()), error),
                })?;
                let failure = |error| Error::of_step(format!("opening its directory {}", shown()), error);
                self.current().child(part).map_err(failure)
            })?;
            self.open.truncate(self.most_open);
            self.open.push((name[..end].to_vec(), directory));
            start = end + 1;
        }
        Ok(self.current())
    }

    /// Sees to it that `name` is a directory, and returns whether this call made it.
    pub fn make_directory(&mut self, name: &[u8], mode: u32) -> Result<bool> {
        let (parent, last) = split(name);
        self.enter(parent)?;
        self.make(last, mode).map_err(|error| not_made("making the directory", error))
    }

    fn make(&self, part: &[u8], mode: u32) -> io::Result<bool> {
        let parent = self.current();
        let attempt = || match parent.make_directory(part, mode) {
            Ok(()) => Ok(true),
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
            Err(_) if parent.is_directory(part) => Ok(false),
            Err(_) => Err(exists()),
        };
        match attempt() {
            Err(error) if self.overwrite && error.kind() == io::ErrorKind::AlreadyExists => {
                // Another thread may be clearing the same name, so a failure here need not matter.
                let removed = parent.remove_file(part);
                attempt().map_err(|error| removed.err().unwrap_or(error))
            }
            made => made,
        }
    }
}
