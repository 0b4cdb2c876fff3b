//! Writes the first inputs of each target under the directory given.
//!
//! The builder cuts only megabytes into pieces and segments. Small files with all of those come
//! from packs that are written here, with a short overlap.

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use lyndex::{BuildOptions, Builder, Index, Layout};
use lyndex_fuzz::forge::{body_of, unpack_body};

// The instrumented library registers its counters at start-up. Without libFuzzer, nothing reads them.
#[unsafe(no_mangle)]
extern "C" fn __sanitizer_cov_8bit_counters_init(_start: *mut u8, _end: *mut u8) {}
#[unsafe(no_mangle)]
extern "C" fn __sanitizer_cov_pcs_init(_start: *const usize, _end: *const usize) {}

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const OVERLAP: usize = 3;
const PIECE: usize = 60;

fn put(out: &mut Vec<u8>, numbers: &[usize]) {
    for mut number in numbers.iter().copied() {
        while number >= 0x80 {
            out.push(number as u8 | 0x80);
            number >>= 7;
        }
        out.push(number as u8);
    }
}

fn take(input: &mut &[u8]) -> usize {
    let (number, rest) = input.split_at(1 + input.iter().take_while(|&&byte| byte >= 0x80).count());
    *input = rest;
    number.iter().rev().fold(0, |value, byte| value << 7 | usize::from(byte & 0x7f))
}

fn pack(documents: &[Vec<u8>], is_fasta: bool, layout: Layout) -> Result<Vec<u8>> {
    let (directory, mut pack) = (tempfile::tempdir()?, Vec::new());
    let path = directory.path().join("seed.ldx");
    let mut builder = Builder::create(&path, BuildOptions::default().fasta(is_fasta).layout(layout))?;
    for (number, bytes) in documents.iter().enumerate() {
        builder.add_bytes(format!("seed/{number}"), bytes)?;
    }
    builder.finish()?;
    Index::open(&path)?.pack_to(&mut pack)?;
    Ok(pack)
}

/// The body of the pack of `documents`, with their texts cut small and spread over two segments
/// and a stored section.
fn scattered(documents: &[Vec<u8>], sample_bits: usize) -> Result<Vec<u8>> {
    let (whole, mut body) = (body_of(&pack(documents, false, Layout::Full)?), Vec::new());
    let mut rest = &whole[..];
    (0..2).for_each(|_| _ = take(&mut rest));
    // The shape's first two scalars are new. The rest of it, the settings and the two lists, are copied.
    put(&mut body, &[4, OVERLAP]);
    let copied = rest;
    for scalars in [2, 4, 4, 4] {
        (0..scalars).for_each(|_| _ = take(&mut rest));
        let len = take(&mut rest);
        rest = &rest[len..];
    }
    body.extend(&copied[..copied.len() - rest.len()]);

    let (mut texts, mut pieces) = (Vec::new(), Vec::new());
    for bytes in documents {
        let count = bytes.len().saturating_sub(OVERLAP + 1) / PIECE + usize::from(!bytes.is_empty());
        put(&mut pieces, &[count]);
        for piece in 0..count {
            let (start, mut text) = (&bytes[piece * PIECE..], Vec::new());
            let is_last = piece + 1 == count;
            put(&mut text, &[if is_last { 2 * start.len() } else { 2 * PIECE + 1 }]);
            text.extend(if is_last { start } else { &start[..PIECE + OVERLAP] });
            put(&mut pieces, &[texts.len()]);
            texts.push(text);
        }
    }
    put(&mut body, &[texts.len(), documents.len()]);
    body.extend(pieces);
    let (first, rest) = texts.split_at(texts.len() / 2);
    let (second, stored) = rest.split_at(rest.len() - 1);
    let tuning = [257, sample_bits, sample_bits, 1000, 2 + 4 * sample_bits, 300];
    for (start, texts) in [([&[2][..], &tuning].concat(), first), (tuning.into(), second), (vec![1], stored)] {
        put(&mut body, &start);
        put(&mut body, &[texts.len()]);
        body.extend(texts.concat());
    }
    Ok(body)
}

fn main() -> Result<()> {
    let corpus = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: seeds DIRECTORY")?);
    let prose = "banana bread\nbanana split\nplum jam, caf\u{e9}\n".repeat(3).into_bytes();
    let runs = [b"ab".repeat(40), b"a".repeat(70), b"b\0".into(), b"aab".repeat(25)].concat();
    let digits = b"zqjxkvbywg";
    let tall = digits.iter().flat_map(|&ten| digits.iter().flat_map(move |&one| [b'\n', ten, one])).collect();
    let documents = [prose, Vec::new(), runs, tall, b"\xff\xfea\0n\0a\0".into(), b"a".into()];
    let fasta = [b">one first\nACGTacgtNN\nACG\n>two\r\nGATTACA\r\n>empty\n".into(), b">one\nANANA\n".into()];

    // Several blocks, with copies of whole lines and of parts of a long one.
    let lines: String = (0..40).map(|line| format!("banana {}\n", line * line * line)).collect();
    let long = lines.replace('\n', " ").repeat(3);
    let versions =
        [&lines[..], &lines[20..], &long, &long[9..], &"ab\n".repeat(21_500), &(lines.to_uppercase() + &lines)]
            .map(Vec::from);

    let plain = pack(&documents, false, Layout::Full)?;
    let bodies = [
        (0, body_of(&plain)),
        (0, body_of(&pack(&[], false, Layout::Full)?)),
        (1, body_of(&pack(&fasta, true, Layout::Full)?)),
        (0, scattered(&documents, 0)?),
        (0, scattered(&documents[..3], 2)?),
        (2, body_of(&pack(&documents, false, Layout::Compact)?)),
        (2, body_of(&pack(&versions, false, Layout::Compact)?)),
        (3, body_of(&pack(&fasta, true, Layout::Compact)?)),
    ];
    let [containers, packs] = ["container", "unpack"].map(|target| corpus.join(target));
    [&containers, &packs].into_iter().try_for_each(fs::create_dir_all)?;
    fs::write(packs.join("whole"), [&[4], &plain[..]].concat())?;
    for (number, (features, body)) in bodies.into_iter().enumerate() {
        fs::write(containers.join(number.to_string()), unpack_body(&body, features.into())?)?;
        fs::write(packs.join(number.to_string()), [&[features], &body[..]].concat())?;
    }
    Ok(())
}
