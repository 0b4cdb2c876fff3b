//! Accounts for every byte of a container, so that a sound file is the only one with its contents.

use super::{Container, RELEASED_BYTES};
use crate::container::Kind;
use crate::container::layout::{BLOCK, HEADER_LEN, Row};
use crate::container::region::block_is_intact;
use crate::container::writer::archive_tail;
use crate::error::{Error, Result};

impl Container {
    /// Tests every checksum, and that sections and zero padding fill the file exactly.
    pub fn verify(&self) -> Result<()> {
        if !self.storage.bytes().starts_with(&self.header.encode()) {
            return Err(Error::damaged(self.path(), "the header", "its reserved bytes are not zero"));
        }
        let mut rest = self.storage.bytes().get(HEADER_LEN..self.header.table_offset as usize).unwrap_or_default();
        for row in self.rows_in_file_order()? {
            if row.offset != self.header.table_offset - rest.len() as u64 || row.stored_len() > rest.len() as u64 {
                return Err(self.bad_table("its sections overlap or leave gaps"));
            }
            let section;
            (section, rest) = rest.split_at(row.stored_len() as usize);
            self.verify_section(&row, section)?;
        }
        if rest.is_empty() { Ok(()) } else { Err(self.bad_table("its sections leave a gap")) }
    }

    fn rows_in_file_order(&self) -> Result<Vec<Row>> {
        let mut rows: Vec<Row> = self.rows().collect();
        if !rows.is_sorted_by(|a, b| (a.kind, a.part) < (b.kind, b.part)) {
            return Err(self.bad_table("its rows are out of order"));
        }
        if !rows.iter().map(Row::encode).eq(self.table().iter().copied()) {
            return Err(self.bad_table("its reserved bytes are not zero"));
        }
        rows.sort_by_key(|row| row.offset);
        let known = rows.iter().filter_map(|row| Some((Kind::from_number(row.kind)?, row)));
        if let Some((kind, row)) = known
            .clone()
            .find(|(kind, row)| !row.required || row.part >= kind.due(&self.header, |kind| self.parts(kind)))
        {
            return Err(self.bad_table(&format!("{} does not belong in it as listed", kind.label(row.part))));
        }
        if !known.map(|(kind, row)| kind.position(row.part)).is_sorted() {
            return Err(self.bad_table("its sections are out of order"));
        }
        Ok(rows)
    }

    fn verify_section(&self, row: &Row, bytes: &[u8]) -> Result<()> {
        let kind = Kind::from_number(row.kind);
        let damaged = |problem: &str| {
            let label = kind.map_or_else(|| format!("a section of kind {}", row.kind), |kind| kind.label(row.part));
            Err(Error::damaged(self.path(), label, problem))
        };
        let (archive, checksums) = bytes.split_at(row.len as usize);
        let blocks = archive.len().div_ceil(BLOCK);
        for block in 0..blocks {
            if !block_is_intact(archive, checksums, block) {
                return damaged(&format!("the checksum of block {block} does not match"));
            }
            if (block + 1).is_multiple_of(RELEASED_BYTES / BLOCK) {
                self.release();
            }
        }
        let mut is_padded = checksums[4 * blocks..].iter().all(|&byte| byte == 0);
        if let Some(kind) = kind {
            let section = self.section(kind, row.part)?;
            is_padded &=
                archive_tail(section.len(), section.scalars()).is_ok_and(|tail| archive[section.len()..] == tail);
        }
        if is_padded { Ok(()) } else { damaged("its padding is not zero") }
    }
}
