//! Moves about under the target one directory at a time, making those that are missing.

use std::io;

use super::directory::Directory;
use crate::catalog::name::is_under;
use crate::escape::escape_name;

/// Below this depth only the innermost directory stays open.
const MOST_OPEN: usize = 24;

pub(super) fn exists() -> io::Error {
    io::Error::new(io::ErrorKind::AlreadyExists, "exists already; replace it with --force, or choose another directory")
}

/// The directory that holds an entry, and the entry's name in it.
pub(super) fn split(name: &[u8]) -> (&[u8], &[u8]) {
    memchr::memrchr(b'/', name).map_or((&[], name), |at| (&name[..at], &name[at + 1..]))
}

pub(super) struct Tree<'a> {
    root: &'a Directory,
    overwrite: bool,
    /// The directories on the way to the last one entered, with their names.
    open: Vec<(Vec<u8>, Directory)>,
}

impl<'a> Tree<'a> {
    pub fn new(root: &'a Directory, overwrite: bool) -> Self {
        Tree { root, overwrite, open: Vec::new() }
    }

    fn current(&self) -> &Directory {
        self.open.last().map_or(self.root, |(_, directory)| directory)
    }

    /// The directory of this name. The empty name is the target itself.
    pub fn enter(&mut self, name: &[u8]) -> io::Result<&Directory> {
        while self.open.pop_if(|(open, _)| !is_under(name, open)).is_some() {}
        let mut start = self.open.last().map_or(0, |(open, _)| open.len() + 1);
        while start < name.len() {
            let end = memchr::memchr(b'/', &name[start..]).map_or(name.len(), |len| start + len);
            let directory = self
                .current()
                .child(&name[start..end])
                .or_else(|_| self.make(&name[start..end], 0o777).and_then(|_| self.current().child(&name[start..end])));
            let directory = directory.map_err(|error| {
                io::Error::new(error.kind(), format!("its directory {}: {error}", escape_name(&name[..end])))
            })?;
            self.open.truncate(MOST_OPEN);
            self.open.push((name[..end].to_vec(), directory));
            start = end + 1;
        }
        Ok(self.current())
    }

    /// Sees to it that `name` is a directory, and returns whether this call made it.
    pub fn make_directory(&mut self, name: &[u8], mode: u32) -> io::Result<bool> {
        let (parent, last) = split(name);
        self.enter(parent)?;
        self.make(last, mode)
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
