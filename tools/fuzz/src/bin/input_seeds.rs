//! Writes the seeds of the `input` target, one or more for each format, into the directory that it is given.

#[path = "../../../../tests/cli/archives/writers.rs"]
mod writers;

use std::path::PathBuf;
use std::{env, fs, io};

use tar::EntryType;
use writers::*;

const TEXT: &[u8] = b"one two one two one two three\n";
const MEMBERS: Members = &[("d/a", TEXT), ("b", b"")];

fn tars() -> Vec<Vec<u8>> {
    let links = [EntryType::GNULongLink, EntryType::GNULongName, EntryType::Symlink, EntryType::Link];
    let records = pax(&[("path", "a"), ("linkpath", "b"), ("mtime", "-1.5"), ("size", "0"), ("other", "x")]);
    let linked = [records, links.map(|kind| member(kind, "l", b"b")).concat(), tar(MEMBERS)].concat();
    sparse_members().into_iter().chain([linked, tar(MEMBERS)]).collect()
}

fn zips() -> Vec<Vec<u8>> {
    let times = b"UT\x05\0\x01abcd\x0a\0\x20\0\0\0\0\0\x01\0\x18\0abcdefghabcdefghabcdefgh";
    let extra = [&times[..], b"up\x06\0\x01abcdn\x01\0\x08\0\x1e\0\0\0\0\0\0\0"].concat();
    let stored = ZipMember { name: b"caf\x82\\a", text: TEXT, extra, ..ZipMember::default() };
    let lzma = [&[9, 20, 5, 0], &lzma(TEXT)[..5], &lzma(TEXT)[13..]].concat();
    let streams = [(9, deflate(TEXT)), (12, bzip2(TEXT)), (14, lzma), (93, zstd(TEXT)), (95, xz(TEXT))];
    let others = [1, 2, 6, 98].map(|method| (method, [&[5, 0], TEXT].concat()));
    let packed = streams.into_iter().chain(others).map(Some).chain([None]);
    let mut zips: Vec<_> = packed.map(|packed| windows_zip(&[ZipMember { packed, ..stored.clone() }])).collect();
    let mut wide = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
    wide.set_raw_zip64_extensible_data_sector(Box::new([]));
    wide.add_symlink("l", "a", zip::write::SimpleFileOptions::default().large_file(true)).expect("a member");
    zips.push(wide.finish().expect("an archive").into_inner());
    zips.extend([zip(MEMBERS), zip_with(zip::CompressionMethod::Stored, MEMBERS), split_zip(&[stored], 99).concat()]);
    zips.push([b"#!/bin/sh\n".to_vec(), zip(MEMBERS)].concat());
    zips
}

fn main() -> io::Result<()> {
    let directory = PathBuf::from(env::args_os().nth(1).expect("usage: input_seeds DIRECTORY"));
    let codecs = CODECS.into_iter().chain([bgzip_block, lz4, legacy_lz4, lzma, lzip, compress, brotli]);
    let linked = [cpio_member("a", 0o100_644, 2, b""), cpio_member("b", 0o100_644, 2, TEXT), cpio(MEMBERS)].concat();
    let sevenzs = [sevenz("a", TEXT, &[0], TEXT), sevenz("a", TEXT, &[4, 1, 8], &deflate(TEXT))];
    let seeds = codecs.map(|codec| codec(TEXT)).chain(tars()).chain(zips()).chain(old_cpios(MEMBERS)).chain(sevenzs);
    fs::create_dir_all(&directory)?;
    for (number, seed) in seeds.chain([linked, deb(MEMBERS), rpm(MEMBERS)]).enumerate() {
        fs::write(directory.join(number.to_string()), [&[6 + number as u8 % 2], &seed[..]].concat())?;
    }
    Ok(())
}
