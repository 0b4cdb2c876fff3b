//! Writes the texts of the plan in the compact layout.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};

use super::assembler::Assembler;
use super::intake::is_incompressible;
use super::plan::{Home, Plan};
use super::source::TextSource;
use crate::error::Result;
use crate::layout::compact::RepeatFinder;

/// Orders names as if they had no digits and dots, of which versions and dates are made.
fn compare_families(a: &[u8], b: &[u8]) -> Ordering {
    let shared = crate::lyndon::common_prefix(a, b);
    fn rest(name: &[u8]) -> impl Iterator<Item = (bool, u8)> {
        name.iter().filter(|&&byte| !byte.is_ascii_digit() && byte != b'.').map(|&byte| (byte != b'/', byte))
    }
    rest(&a[shared..]).cmp(rest(&b[shared..]))
}

impl Plan {
    /// The texts that are not stored, each once, in an order that follows from the entries alone.
    ///
    /// Versions of a file come side by side, and directories stay together. What a version changes then
    /// shares a block with what it replaces, which is good for zstd, for the filter and for a reader.
    pub fn kernel_order(&self) -> Result<Vec<u32>> {
        let mut documents: Vec<_> = self.entries.iter().filter(|(_, planned)| planned.kind.is_document()).collect();
        documents.sort_by(|a, b| compare_families(&a.0.0, &b.0.0));
        let (mut is_listed, mut order) = (vec![false; self.texts.len()], Vec::new());
        for &text in documents.into_iter().flat_map(|(_, planned)| self.texts_of(planned)) {
            if !std::mem::replace(&mut is_listed[text as usize], true) && !self.is_stored(text)? {
                order.push(text);
            }
        }
        Ok(order)
    }

    /// Sorts out the texts of old indexes in `order`: one that is incompressible is left to be stored, and
    /// one that repeats an earlier text is returned, as its own number and that text's.
    pub fn sift(&self, order: &mut Vec<u32>, source: &mut TextSource, least_stored: usize) -> Result<Vec<(u32, u32)>> {
        let (mut first_with, mut repeats, mut kept) = (HashMap::new(), Vec::new(), Vec::new());
        for &number in order.iter() {
            let ((text, home), bytes) = (self.texts[number as usize], source.read(number)?);
            if matches!(home, Home::Indexed { .. }) && text.len as usize >= least_stored && is_incompressible(bytes) {
                continue;
            }
            match first_with.entry((blake3::hash(bytes), text.len)) {
                Occupied(first) => repeats.push((number, *first.get())),
                Vacant(place) => kept.push(*place.insert(number)),
            }
        }
        *order = kept;
        Ok(repeats)
    }
}

impl Assembler<'_> {
    /// Writes the texts in `order` as one segment, and notes the number of each.
    pub(super) fn write_compact(
        &mut self,
        plan: &Plan,
        order: &[u32],
        mut finder: RepeatFinder,
        source: &mut TextSource,
        numbers: &mut [u32],
        mut report: impl FnMut(u64),
    ) -> Result<()> {
        for &number in order {
            let text = plan.texts[number as usize].0;
            finder.push(self.writer(), source.read(number)?, text.len as usize)?;
            numbers[number as usize] = self.add_compact_text(text);
            report(text.len.into());
        }
        finder.finish(self.writer())?;
        self.end_compact();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_of_a_file_are_one_family_and_directories_stay_together() {
        let mut names = ["v1.9/a/x", "v1.9/a-b", "v1.9/b", "v10/a/x", "v10/a/y", "v10/b"];
        names.sort_by(|a, b| compare_families(a.as_bytes(), b.as_bytes()));
        assert_eq!(names, ["v1.9/a/x", "v10/a/x", "v10/a/y", "v1.9/a-b", "v1.9/b", "v10/b"]);
    }
}
