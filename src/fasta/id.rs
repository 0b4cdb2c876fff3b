//! A record's ID, and the name `FILE/ID` that it gives.

use crate::catalog::name;

/// The first word of a header, which is given without its `>`.
pub(crate) fn of_header(header: &[u8]) -> &[u8] {
    header.split(|byte| b" \t".contains(byte)).find(|word| !word.is_empty()).unwrap_or_default()
}

/// What follows the file's name. An ID that is no valid name, such as `..` or `a//b`, has its dots
/// and slashes percent-encoded.
fn suffix(id: &[u8]) -> Vec<u8> {
    let (mut suffix, is_valid) = (vec![b'/'], name::is_valid(id));
    for byte in id {
        match byte {
            b'.' if !is_valid => suffix.extend(b"%2E"),
            b'/' if !is_valid => suffix.extend(b"%2F"),
            _ => suffix.push(*byte),
        }
    }
    suffix
}

pub(crate) fn record_name(file: &[u8], id: &[u8]) -> Vec<u8> {
    [file, &suffix(id)].concat()
}

/// The file of a record, unless its name and its ID disagree.
pub(crate) fn file_name<'a>(record: &'a [u8], id: &[u8]) -> Option<&'a [u8]> {
    record.strip_suffix(&suffix(id)[..])
}
