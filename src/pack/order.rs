//! Puts versions of one file next to one another, so that they meet within zstd's window.

use crate::catalog::PieceTables;
use crate::error::Result;
use crate::index::Index;

const KEY_BYTES: usize = 64;

/// A name from its last part to its first, without the digits and dots that versions and dates
/// are made of.
fn family(name: &[u8]) -> Box<[u8]> {
    let backwards = name.rsplit(|&byte| byte == b'/').flat_map(|part| part.iter().chain(b"\0"));
    backwards.copied().filter(|&byte| !byte.is_ascii_digit() && byte != b'.').take(KEY_BYTES).collect()
}

/// Every text's number, in the order of the pack. Texts move only within their segment.
pub(super) fn text_order(index: &Index, tables: &PieceTables) -> Result<Vec<u32>> {
    // The piece comes before the document, since one version of a file can outgrow the window.
    let mut keys = vec![None; tables.texts.len()];
    for (entry, texts) in index.documents()?.zip(tables.documents()) {
        let entry = entry?;
        for (piece, &text) in texts.iter().enumerate() {
            keys[text as usize].get_or_insert_with(|| (family(&entry.name), piece, entry.number));
        }
    }
    let mut order: Vec<u32> = (0..tables.texts.len() as u32).collect();
    for ends in tables.segment_texts.windows(2) {
        order[ends[0] as usize..ends[1] as usize].sort_unstable_by_key(|&text| &keys[text as usize]);
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_and_dates_share_a_family() {
        assert_eq!(family(b"app/3.2/db/models.py"), family(b"app/4.0.10/db/models.py"));
        assert_eq!(family(b"dump-2025-12.sql"), family(b"dump-2026-01.sql"));
        assert_ne!(family(b"app/3.2/db/models.py"), family(b"app/3.2/auth/models.py"));
    }
}
