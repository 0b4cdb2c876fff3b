//! Extracting, changing, packing and verifying, on sound files and on bad ones.

mod damage;
#[cfg(unix)]
mod distant;
mod extract;
mod forge;
mod forged;
mod forged_compact;
mod model;
mod pack;
mod probe;
#[cfg(unix)]
mod sync;
mod writers;

use fastrand::Rng;

use super::collections::{Documents, counter, named, noise, runs};
use super::harness::{file_of, plain};
use crate::build::Scale;
use crate::layout::Shape;
use crate::layout::compact::{Geometry, KernelSizes};
use crate::{BuildOptions, Index, Layout, Pack, Result};

/// A few documents, and an index of them with every kind of part: several segments, pieces,
/// repeats and stored texts.
fn specimen() -> (Documents, Vec<u8>) {
    specimen_in(Layout::Full)
}

/// The same in each layout.
fn specimens() -> [(Documents, Vec<u8>); 2] {
    [Layout::Full, Layout::Compact].map(specimen_in)
}

/// In the compact layout it has several blocks and shelves, copies and cut lines.
fn specimen_in(layout: Layout) -> (Documents, Vec<u8>) {
    let rng = &mut Rng::with_seed(5);
    let contents = [runs(rng, b"ab\n", 400), noise(rng, 140), Vec::new(), counter(40), b"banana bread".repeat(2)];
    let shape = Shape { plain_levels: 4, overlap: 5, ..Shape::default() };
    let geometry = Geometry { margin: 4, row_bits: 6, shelf_columns: 5, part_len: 256 };
    let kernel = KernelSizes {
        geometry,
        block_len: 90,
        least_copy: 10,
        long_line: 12,
        anchor_shrink: 4,
        anchor_bits: 1,
        ..KernelSizes::default()
    };
    let scale = Scale { kernel, shape, piece_len: 150, least_stored: 125, segment_rules: 170, ..Scale::default() };
    let documents = named(contents);
    let file = file_of(&documents, BuildOptions { scale, ..plain().layout(layout) });
    let info = Index::from_bytes(&file).unwrap().info().unwrap();
    assert!(info.segments.max(info.blocks) > 1 && info.stored_documents > 0, "{info:?}");
    (documents, file)
}

const FASTA: &str = ">one first\nACGTacgtNN\nACG\n>two\r\nGATTACA\r\n>empty\n";

/// An index of [`FASTA`] as `genes.fa`.
fn fasta_specimen() -> Vec<u8> {
    file_of(&vec![(b"genes.fa".into(), FASTA.into())], plain().fasta(true))
}

fn packed(file: &[u8]) -> Vec<u8> {
    let mut pack = Vec::new();
    assert_eq!(Index::from_bytes(file).unwrap().pack_to(&mut pack).unwrap(), pack.len() as u64);
    pack
}

fn unpacked(pack: &[u8]) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    Pack::from_reader(pack)?.unpack_to(&mut file, plain()).map(|_| file)
}
