//! Accounts for every byte of a container, so that a sound file is the only one with its contents.

use super::{Container, PASS_BYTES};
use crate::container::Kind;
use crate::container::blocks::Blocks;
use crate::container::layout::{BLOCK, HEADER_LEN, Row};
use crate::container::storage::Mapping;
use crate::container::writer::archive_tail;
use crate::error::Result;

impl Container {
    /// Tests every checksum, and that sections and zero padding fill the file exactly.
    pub fn verify(&self) -> Result<()> {
        self.check_unchanged()?;
        self.storage.mapping().into_iter().for_each(Mapping::read_ahead);
        // From here on, what is read is copied where a borrow would pin it.
        self.release();
        let (header, mut end) = (0..HEADER_LEN as u64, HEADER_LEN as u64);
        if !self.storage.view(header, |header| header == self.header.encode())? {
            return Err(self.storage.damaged("the header", "its reserved bytes are not zero"));
        }
        for row in self.rows_in_file_order()? {
            if row.offset != end || row.stored_len() > self.header.table_offset.saturating_sub(end) {
                return Err(self.bad_table("its sections overlap or leave gaps"));
            }
            self.verify_section(&row)?;
            end += row.stored_len();
        }
        if end == self.header.table_offset { Ok(()) } else { Err(self.bad_table("its sections leave a gap")) }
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

    fn verify_section(&self, row: &Row) -> Result<()> {
        let kind = Kind::from_number(row.kind);
        let damaged = |problem: &str| {
            let label = kind.map_or_else(|| format!("a section of kind {}", row.kind), |kind| kind.label(row.part));
            Err(self.storage.damaged(label, problem))
        };
        let archive = Blocks::of(row);
        for first in (0..archive.count()).step_by(PASS_BYTES / BLOCK) {
            let blocks = first..archive.count().min(first + PASS_BYTES / BLOCK);
            let is_long = blocks.len() == PASS_BYTES / BLOCK;
            if let Some(block) =
                self.storage.view_all(archive.ranges(blocks.clone()), |parts| Blocks::damaged(blocks, parts).next())?
            {
                return damaged(&format!("the checksum of block {block} does not match"));
            }
            if is_long {
                self.release();
            }
        }
        let padding = row.offset + row.checked_len()..row.offset + row.stored_len();
        let mut is_padded = self.storage.view(padding, |padding| padding.iter().all(|&byte| byte == 0))?;
        if let Some(kind) = kind {
            let section = self.section(kind, row.part)?;
            let (tail, place) =
                (archive_tail(section.len(), section.scalars()).unwrap_or_default(), section.len()..archive.len);
            is_padded &=
                tail.len() == place.len() && self.storage.view(archive.in_file(place), |found| found == tail)?;
        }
        if is_padded { Ok(()) } else { damaged("its padding is not zero") }
    }
}
