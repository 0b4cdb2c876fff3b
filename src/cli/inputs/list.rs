//! The list of paths that `--files-from` names.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use crate::flags::is_dash;
use crate::outcome::{Failure, Outcome, warn};
use crate::output;

/// The paths in `file`. Each ends with a NUL if `is_null`, and otherwise with its line. Nothing quotes or escapes them.
pub fn read(file: &Path, is_null: bool) -> Outcome<Vec<PathBuf>> {
    let mut bytes = Vec::new();
    let read = if is_dash(file) { io::stdin().read_to_end(&mut bytes).map(|_| bytes) } else { std::fs::read(file) };
    let advice = "while reading the list of --files-from; give a readable file with a path on each line";
    let mut bytes = read.map_err(|error| Failure::at(file, format_args!("{error} {advice}")))?;
    // Windows programs start a text with a mark, and some write UTF-16.
    match encoding_rs::Encoding::for_bom(&bytes) {
        Some((encoding, mark)) if encoding == encoding_rs::UTF_8 => drop(bytes.drain(..mark)),
        Some((encoding, _)) => bytes = encoding.decode(&bytes).0.into_owned().into_bytes(),
        None => {}
    }
    if !is_null && bytes.contains(&0) {
        return Err(Failure::at(
            file,
            "the list has NUL bytes; give -0 if they end its paths, or else save it as UTF-8",
        ));
    }
    let is_mac_text = !bytes.contains(&b'\n') && bytes.contains(&b'\r');
    let end = if is_null {
        0
    } else if is_mac_text {
        b'\r'
    } else {
        b'\n'
    };
    let lines = bytes.split(|&byte| byte == end).map(|line| if is_null { line } else { trimmed(line) });
    let paths: Vec<_> = lines.filter(|line| !line.is_empty()).map(|line| line.to_path_lossy().into_owned()).collect();
    match &paths[..] {
        [] => warn(format_args!("{}: the list of --files-from is empty", output::path(file))),
        [only] if is_null && !bytes.contains(&0) && bytes.contains(&b'\n') && only.symlink_metadata().is_err() => {
            return Err(Failure::at(file, "the list has lines and no NUL bytes; leave out -0"));
        }
        _ => {}
    }
    Ok(paths)
}

/// Blanks and a carriage return belong to the end of the line, unless a file has them in its name.
fn trimmed(line: &[u8]) -> &[u8] {
    let shortest = line.trim_ascii_end();
    let is_there = |path: &&[u8]| path.len() > shortest.len() && path.to_path_lossy().symlink_metadata().is_ok();
    [line, line.strip_suffix(b"\r").unwrap_or(line)].into_iter().find(is_there).unwrap_or(shortest)
}
