//! The operands of `count`, `locate` and `grep`: a pattern, unless a flag gives it, and then indexes.

use std::ffi::OsString;
use std::path::Path;

use lyndex::{ErrorKind, Index};

use crate::outcome::{Failure, Outcome};
use crate::output;
use crate::place::Place;

const ORDER: &str = "put the pattern first and then one index or more";

pub fn split(operands: &[OsString], has_pattern: bool) -> Outcome<(Option<&OsString>, Vec<Place>)> {
    let Some((pattern, indexes @ [_, ..])) = operands.split_at_checked(usize::from(has_pattern)) else {
        return Err(Failure::new(format!("no index is given; {ORDER}")));
    };
    let indexes: Vec<Place> = indexes.iter().map(|operand| Place::of(operand.as_ref())).collect();
    // The name of an index is a good pattern too, so long as the other operands are indexes.
    if let Some(first) = pattern.first().map(Path::new)
        && is_from_lyndex(first)
        && let Some(other) = indexes.iter().map(|place| &place.index).find(|path| cannot_be_index(path))
    {
        return Err(Failure::at(other, format!("not an index, whereas {} is one; {ORDER}", output::path(first))));
    }
    Ok((pattern.first(), indexes))
}

fn is_from_lyndex(path: &Path) -> bool {
    path.is_file()
        && Index::open(path)
            .err()
            .is_none_or(|error| !matches!(error.kind(), ErrorKind::NotAnIndex { .. } | ErrorKind::Io { .. }))
}

fn cannot_be_index(path: &Path) -> bool {
    let is_other = |error: lyndex::Error| matches!(error.kind(), ErrorKind::NotAnIndex { .. });
    !lyndex::is_url(path) && (!path.is_file() || Index::open(path).is_err_and(is_other))
}
