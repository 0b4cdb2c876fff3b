//! An operand that names an index, or with `INDEX/PATH` a directory or a document inside one.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use lyndex::{Entry, ErrorKind, Globs, Index, IndexedPath, escape_name};

use crate::opened;
use crate::outcome::{Failure, Outcome};

/// More links than this in a row are taken for a loop.
const MOST_LINKS: usize = 40;

pub struct Place {
    pub index: PathBuf,
    /// A name in the index. The empty one stands for all of it.
    pub inside: Vec<u8>,
}

impl Place {
    /// Nothing on disk lies under a file, so the index is the file that `operand` leads through, if there is one.
    pub fn of(operand: &Path) -> Place {
        if lyndex::is_url(operand) {
            return Place::of_url(operand).unwrap_or_else(|| Place { index: operand.into(), inside: Vec::new() });
        }
        let file = if operand.exists() {
            None
        } else {
            operand.ancestors().find(|path| path.components().as_path().is_file())
        };
        let Some(file) = file else { return Place { index: operand.into(), inside: Vec::new() } };
        let (inside, _) = resolved(operand.iter().skip(file.iter().count()).map(|part| part.as_encoded_bytes()));
        Place { index: file.components().as_path().into(), inside }
    }

    /// The place in `https://host/NAME.ldx/PATH?QUERY`, unless the server has an index or a pack at all of that.
    fn of_url(operand: &Path) -> Option<Place> {
        let url = operand.to_str()?.split('#').next()?;
        let (path, query) = url.split_at(url.find('?').unwrap_or(url.len()));
        let end = [".ldx/", ".ldxz/"].iter().filter_map(|end| Some(path.find(end)? + end.len() - 1)).min()?;
        let is_absent =
            |error: lyndex::Error| matches!(error.kind(), ErrorKind::Io { .. } | ErrorKind::NotAnIndex { .. });
        let inside = resolved(Vec::from_iter(percent_encoding::percent_decode_str(&path[end..])).split_str("/")).0;
        Index::open(operand)
            .is_err_and(is_absent)
            .then(|| Place { index: [&path[..end], query].concat().into(), inside })
    }

    /// Opens the index, which must have something at this place.
    pub fn open(&self) -> Outcome<Index> {
        let index = opened::index(&self.index)?;
        self.expect_in(&index).map(|()| index)
    }

    fn expect_in(&self, index: &Index) -> Outcome<()> {
        let is_there = self.inside.is_empty() || index.entries_under(&self.inside)?.next().is_some();
        if is_there { Ok(()) } else { Err(self.missing()) }
    }

    /// This place in `index`, or if it is a link the place there that it leads to.
    pub fn followed(&self, index: &Index) -> Outcome<Place> {
        self.expect_in(index)?;
        let mut place = Place { index: self.index.clone(), inside: self.inside.clone() };
        for _ in 0..MOST_LINKS {
            let entry = if place.inside.is_empty() { None } else { index.entry(&place.inside)? };
            let Some(target) = entry.as_ref().and_then(Entry::link_target) else { return Ok(place) };
            let from = place.inside.split_str("/").chain([&b".."[..]]);
            let (inside, is_within) = resolved(from.chain(target.split_str("/")));
            place.inside = inside;
            if !is_within || target.starts_with(b"/") || place.expect_in(index).is_err() {
                break;
            }
        }
        Err(Failure::at(&self.index, format!("'{}' is a link to nothing in it", escape_name(&self.inside))))
    }

    /// What `name`, which lies at this place, is called if the place is called `top`.
    pub fn renamed(&self, name: &[u8], top: &[u8]) -> Vec<u8> {
        let slash = if self.inside.is_empty() { &b"/"[..] } else { b"" };
        [top, slash, name.get(self.inside.len()..).unwrap_or_default()].concat()
    }

    pub fn missing(&self) -> Failure {
        let name = escape_name(&self.inside);
        Failure::at(&self.index, format!("nothing in it is named '{name}'; `lyndex ls` lists its names"))
    }

    /// The name in the index of `name`, which is given from this place.
    pub fn join(&self, name: &[u8]) -> Vec<u8> {
        if self.inside.is_empty() || name.is_empty() { name.into() } else { [&self.inside, name].join(&b'/') }
    }

    /// `globs`, made to spare this place and the paths that were indexed.
    pub fn spare(&self, globs: Globs, paths: &[IndexedPath]) -> Globs {
        globs.sparing(paths.iter().map(IndexedPath::name).chain([&self.inside[..]]))
    }
}

/// The name that `parts` lead to, and whether they never went above the top.
fn resolved<'a>(parts: impl Iterator<Item = &'a [u8]>) -> (Vec<u8>, bool) {
    let (mut kept, mut is_within) = (Vec::new(), true);
    for part in parts {
        match part {
            b"" | b"." => {}
            b".." => is_within &= kept.pop().is_some(),
            part => kept.push(part),
        }
    }
    (kept.join(&b'/'), is_within)
}
