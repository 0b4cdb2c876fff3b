//! Names: relative paths as bytes, with `/` between their parts.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::path::{Component, Path};

use crate::error::{Error, Result};
use crate::escape::escape_name;
use crate::limits;
use crate::lyndon::common_prefix;

/// Orders names part by part, as ripgrep's `--sort path` does.
pub fn compare_names(a: &[u8], b: &[u8]) -> Ordering {
    let shared = common_prefix(a, b);
    let rank = |name: &[u8]| name.get(shared).map(|&byte| (byte != b'/', byte));
    rank(a).cmp(&rank(b))
}

/// `name` with its `.` and `..` parts resolved, and no way left to lead out of a directory.
pub(crate) fn clean(name: &[u8]) -> Vec<u8> {
    let mut parts: Vec<&[u8]> = Vec::new();
    for part in name.split(|&byte| byte == b'/') {
        match part {
            b"" | b"." => {}
            b".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join(&b'/')
}

/// The name of the file at `path`. It is empty for `.` and `/`.
pub(crate) fn from_path(path: &Path) -> Vec<u8> {
    let parts = path.components().filter(|part| !matches!(part, Component::Prefix(_) | Component::RootDir));
    clean(&parts.map(|part| part.as_os_str().as_encoded_bytes()).collect::<Vec<_>>().join(&b'/'))
}

/// A name as a path of this system. Only on Unix does every name have an exact one.
pub(crate) fn to_path(name: &[u8]) -> Cow<'_, Path> {
    #[cfg(unix)]
    return Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name)).into();
    #[cfg(not(unix))]
    return std::path::PathBuf::from(String::from_utf8_lossy(name).into_owned()).into();
}

/// Whether an index may hold this name.
pub(crate) fn is_valid(name: &[u8]) -> bool {
    name.len() as u64 <= limits::NAME.max
        && !name.contains(&0)
        && name.split(|&byte| byte == b'/').all(|part| !matches!(part, b"" | b"." | b".."))
}

/// A name from the caller, cleaned and checked.
pub(crate) fn accept(given: &[u8]) -> Result<Vec<u8>> {
    let name = clean(given);
    limits::NAME.check(name.len() as u64)?;
    if !is_valid(&name) {
        let given = escape_name(given);
        return Err(Error::invalid(format!(
            "'{given}' cannot be a name: it holds a NUL byte, or nothing but `/`, `.` and `..`"
        )));
    }
    Ok(name)
}

/// Whether `name` is `directory` or lies under it. Everything lies under the empty name.
pub fn is_under(name: &[u8], directory: &[u8]) -> bool {
    directory.is_empty() || name.strip_prefix(directory).is_some_and(|rest| matches!(rest, [] | [b'/', ..]))
}

/// Whether `name` comes no later than `top` and all that lies under it.
pub(crate) fn is_up_to_end_of(name: &[u8], top: &[u8]) -> bool {
    compare_names(name, top).is_lt() || is_under(name, top)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_sort_as_paths_do() {
        let names = ["a", "a/b", "a/b/c", "a/b.c", "a b", "a.b", "ab", "b"];
        for (a, b) in names.iter().flat_map(|a| names.iter().map(move |b| (a, b))) {
            assert_eq!(compare_names(a.as_bytes(), b.as_bytes()), Path::new(a).cmp(Path::new(b)));
        }
    }

    #[test]
    fn a_path_loses_whatever_leads_out() {
        for (path, name) in [("/a//b/", "a/b"), ("./a", "a"), ("../../a", "a"), ("a/x/../b", "a/b"), (".", "")] {
            assert_eq!(from_path(Path::new(path)), name.as_bytes());
        }
    }
}
