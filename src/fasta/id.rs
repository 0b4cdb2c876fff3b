//! A record's ID, and the name that it gets under its file's.

use std::collections::{HashMap, HashSet};

use crate::catalog::name;
use crate::limits;

/// The first word of a header, which is given without its `>`.
pub(crate) fn of_header(header: &[u8]) -> &[u8] {
    words(header).next().unwrap_or_default()
}

fn words(header: &[u8]) -> impl Iterator<Item = &[u8]> {
    header.split(|byte| b" \t".contains(byte)).filter(|word| !word.is_empty())
}

/// What follows the file's name. An ID that is no valid name, such as `..` or `a//b`, has its dots,
/// slashes and NULs percent-encoded.
fn suffix(id: &[u8]) -> Vec<u8> {
    let (mut suffix, is_valid) = (vec![b'/'], name::is_valid(id));
    for byte in id {
        match byte {
            b'.' | b'/' | 0 if !is_valid => suffix.extend(format!("%{byte:02X}").bytes()),
            _ => suffix.push(*byte),
        }
    }
    suffix
}

/// The name of a record whose ID is the only one of its kind in the file. Any other's starts with it.
pub(crate) fn record_name(file: &[u8], id: &[u8]) -> Vec<u8> {
    [file, &suffix(id)].concat()
}

/// A slash, and the words of a header with one space between them.
fn title(header: &[u8]) -> Vec<u8> {
    [&b"/"[..], &Vec::from_iter(words(header)).join(&b' ')].concat()
}

/// The name of each record of `file`: by its ID, or if that repeats by its whole header, or else by its ID and a number.
pub(crate) fn record_names(file: &[u8], headers: &[&[u8]]) -> Vec<Vec<u8>> {
    let mut names = Vec::from_iter(headers.iter().map(|header| record_name(file, of_header(header))));
    let mut counts = HashMap::<&[u8], u32>::new();
    names.iter().for_each(|name| *counts.entry(name).or_default() += 1);
    let is_shared = |at: &usize| counts[&names[*at][..]] > 1 || of_header(headers[*at]).is_empty();
    let shared = Vec::from_iter((0..names.len()).filter(is_shared));
    if shared.is_empty() {
        return names;
    }
    let titled = |at: usize| [file, &title(headers[at])].concat();
    let mut titles = HashMap::<Vec<u8>, u32>::new();
    (0..names.len()).for_each(|at| *titles.entry(titled(at)).or_default() += 1);
    let mut taken: HashSet<Vec<u8>> = names.iter().cloned().collect();
    let mut numbers = HashMap::<Vec<u8>, u64>::new();
    for at in shared {
        let (by_title, header) = (titled(at), headers[at]);
        let is_fit =
            name::is_valid(&by_title) && by_title.len() as u64 <= limits::NAME.max && by_title.starts_with(&names[at]);
        if is_fit && titles[&by_title] == 1 && file_name(&by_title, header) == Some(file) {
            names[at] = by_title;
            continue;
        }
        let number = numbers.entry(names[at].clone()).or_default();
        names[at] = loop {
            *number += 1;
            let numbered = [&names[at], format!("#{number}").as_bytes()].concat();
            if taken.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
    names
}

/// The file of a record, unless its name and its header disagree.
pub(crate) fn file_name<'a>(record: &'a [u8], header: &[u8]) -> Option<&'a [u8]> {
    let (suffix, digits) =
        (suffix(of_header(header)), record.iter().rev().take_while(|byte| byte.is_ascii_digit()).count());
    let unnumbered = record[..record.len() - digits].strip_suffix(b"#").filter(|_| digits > 0);
    let by_id = record.strip_suffix(&suffix[..]).or_else(|| unnumbered?.strip_suffix(&suffix[..]));
    by_id.or_else(|| record.strip_suffix(&title(header)[..]))
}
