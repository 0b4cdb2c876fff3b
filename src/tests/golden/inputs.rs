//! What the golden files hold. This must never change.

use std::path::Path;
use std::time::{Duration, SystemTime};

use crate::build::{Planned, Scale};
use crate::layout::full::search::Tuning;
use crate::tests::collections::{Documents, fibonacci};
use crate::{BuildOptions, Builder, EntryKind, Metadata};

pub const FASTA_FILES: [(&str, &str); 2] = [
    ("dos.fa", "\u{feff}>seq1\r\nGATTACA\r\nGAT\r\n\r\n>empty\r\n>last of all\r\nMKVLA"),
    ("genes.fa", ">seq2 soft-masked\nACGTacgtNN\nNNNNGATTAC\nAttt\n>seq1 uneven\nGA\nTTACAGATT\nACA\n"),
];

pub fn records() -> Documents {
    let records = [
        ("dos.fa/empty", ""),
        ("dos.fa/last", "MKVLA"),
        ("dos.fa/seq1", "GATTACAGAT"),
        ("genes.fa/seq1", "GATTACAGATTACA"),
        ("genes.fa/seq2", "ACGTACGTNNNNNNGATTACATTT"),
    ];
    records.map(|(name, sequence)| (name.into(), sequence.into())).into()
}

fn noise(seed: u8, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    blake3::Hasher::new().update(&[seed]).finalize_xof().fill(&mut bytes);
    bytes
}

pub fn documents() -> Documents {
    // Each log is the one before and a smaller line, which stacks their roots into a tall grammar.
    let log = |lines: usize| (0..lines).flat_map(|line| format!("\n{}", "x".repeat(70 - line)).into_bytes()).collect();
    let mut documents: Documents = (1..=66).map(|lines| (format!("logs/{lines:02}").into(), log(lines))).collect();
    let genome = |seed| noise(seed, 5000).iter().map(|byte| b"ACGT"[usize::from(byte % 4)]).collect();
    let others: [(&[u8], Vec<u8>); 11] = [
        (b"text/copy", fibonacci(3000)),
        (b"text/empty", Vec::new()),
        (b"text/fibonacci", fibonacci(3000)),
        (b"text/genome-1", genome(1)),
        (b"text/genome-2", genome(2)),
        (b"text/latin-1 \xe9", b"caf\xe9\n".into()),
        (b"text/utf-16", b"\xff\xfeh\0i\0\n\0".into()),
        (b"text/utf-8", "\u{feff}caf\u{e9}\n".into()),
        (b"text.bin/noise-1", noise(3, 1500)),
        (b"text.bin/noise-2", noise(4, 1200)),
        (b"text.bin/runs", [&b"z"[..], &vec![0; 1_100_000], &b"ab".repeat(500), b"b"].concat()),
    ];
    documents.extend(others.map(|(name, bytes)| (name.to_vec(), bytes)));
    documents
}

pub fn time(document: usize) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::new(1_700_000_000 - 1000 * (document as u64 % 7), 250 * document as u32)
}

fn plain() -> BuildOptions {
    BuildOptions {
        scale: Scale { format: 1, tuning: Tuning { sample_bits: 6, ..Tuning::default() }, ..Scale::default() },
        ..crate::tests::harness::plain()
    }
}

pub fn build_banana(path: &Path) {
    let mut builder = Builder::create(path, plain()).unwrap();
    builder.add_bytes("fruit", "banana").unwrap();
    builder.finish().unwrap();
}

pub fn build_mixed(path: &Path) {
    build_mixed_with(path, plain());
}

pub fn build_mixed_with(path: &Path, options: BuildOptions) {
    let scale = Scale { least_stored: 1000, stored_section: 1000, segment_rules: 2000, ..options.scale.clone() };
    let mut builder = Builder::create(path, BuildOptions { scale, ..options }).unwrap();
    for (number, (name, bytes)) in documents().iter().enumerate() {
        builder.add_reader(name, &bytes[..], Metadata::default().mode(0o640).modified(time(number))).unwrap();
    }
    let metadata = Metadata::default().mode(0o755);
    builder.insert(b"empty", Planned::new(EntryKind::Directory, metadata)).unwrap();
    let link = Planned { extra: b"logs/66"[..].into(), ..Planned::new(EntryKind::Symlink, metadata) };
    builder.insert(b"latest", link).unwrap();
    builder.finish().unwrap();
}

pub fn build_fasta(path: &Path) {
    let mut builder = Builder::create(path, plain().fasta(true)).unwrap();
    FASTA_FILES.iter().for_each(|(name, text)| builder.add_bytes(name, text).unwrap());
    builder.finish().unwrap();
}
