//! Gives changed bytes valid checksums, so that they reach the structures behind those. It is
//! written from the format's specification, and the fuzz targets share it.

use std::ops::Range;

use crate::{BuildOptions, Pack, Result};

fn number<const N: usize>(bytes: &[u8], at: usize) -> Option<usize> {
    let field: &[u8; N] = bytes.get(at..)?.first_chunk()?;
    Some(field.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
}

/// The kind and the archive of each section that lies inside the file.
pub fn sections(file: &[u8]) -> Vec<(u16, Range<usize>)> {
    let table = number::<8>(file, 16).and_then(|start| file.get(start..)).unwrap_or_default();
    let section = |row: &[u8]| {
        let (start, len) = (number::<8>(row, 8)?, number::<8>(row, 16)?);
        let end = start.checked_add(len)?;
        (end.checked_add(4 * len.div_ceil(1024))? <= file.len()).then_some((number::<2>(row, 0)? as u16, start..end))
    };
    table.chunks_exact(24).filter_map(section).collect()
}

/// Sets every checksum of an index file to what its bytes now give.
pub fn repair(file: &mut [u8]) {
    for (_, archive) in sections(file) {
        for (block, start) in archive.clone().step_by(1024).enumerate() {
            let checksum = crc32fast::hash(&file[start..archive.end.min(start + 1040)]);
            file[archive.end + 4 * block..][..4].copy_from_slice(&checksum.to_le_bytes());
        }
    }
    if file.len() >= 64 {
        let table = number::<8>(file, 16).and_then(|start| file.get(start..)).unwrap_or_default();
        let checksum = crc32fast::hash(table);
        file[28..32].copy_from_slice(&checksum.to_le_bytes());
        let checksum = crc32fast::hash(&file[..60]);
        file[60..64].copy_from_slice(&checksum.to_le_bytes());
    }
}

/// The body of a sound pack, decompressed.
pub fn body_of(pack: &[u8]) -> Vec<u8> {
    let (mut rest, mut frames) = (&pack[36..], Vec::new());
    while let Some(len) = number::<4>(rest, 0) {
        frames.extend_from_slice(&rest[4..4 + len]);
        rest = &rest[8 + len..];
    }
    zstd::decode_all(&frames[..]).expect("a sound pack")
}

/// A pack around `body`, for an index of format 2 with these features, this length and this checksum.
pub fn pack_of(body: &[u8], features: u32, (len, checksum): (u64, u32)) -> Vec<u8> {
    let [version, features, checksum, window_log] = [2, features, checksum, 21].map(u32::to_le_bytes);
    let mut pack =
        [&b"\x89LDZ\r\n\x1a\n"[..], &version, &features, &len.to_le_bytes(), &checksum, &window_log].concat();
    let mut covered = pack.clone();
    pack.extend(crc32fast::hash(&covered).to_le_bytes());
    let frame = zstd::bulk::compress(body, 1).expect("memory to compress in");
    for chunk in frame.chunks(1000).chain([&[][..]]) {
        let chunk = [&(chunk.len() as u32).to_le_bytes(), chunk].concat();
        covered.extend(&chunk);
        pack.extend([chunk, crc32fast::hash(&covered).to_le_bytes().into()].concat());
    }
    pack
}

/// Unpacks `body` as a forger would ship it: with the length and checksum of whatever it gives.
pub fn unpack_body(body: &[u8], features: u32) -> Result<Vec<u8>> {
    let unpack = |stated| {
        let (pack, mut file) = (pack_of(body, features, stated), Vec::new());
        let options = BuildOptions::default().memory(128 << 20).threads(1);
        Pack::from_reader(&pack[..])?.unpack_to(&mut file, options).map(|_| file)
    };
    unpack((1 << 24, 0)).or_else(|error| {
        let message = error.to_string();
        let found = message.split_once("than it states, of ").and_then(|(_, found)| {
            let (len, checksum) = found.split_once(" bytes with checksum ")?;
            len.parse().ok().zip(u32::from_str_radix(&checksum[..8], 16).ok())
        });
        unpack(found.ok_or(error)?)
    })
}
