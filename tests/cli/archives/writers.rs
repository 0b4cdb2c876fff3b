//! Writes each format without another program. The fuzzer's seeds come from here too.

use std::io::Write;

use liblzma::stream::{LzmaOptions, Stream};
use tar::{EntryType, Header};
use zip::write::SimpleFileOptions;

pub type Members<'a> = &'a [(&'a str, &'a [u8])];

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn bgzip_block(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0").write(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.include_checksum(true).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn xz(bytes: &[u8]) -> Vec<u8> {
    liblzma::encode_all(bytes, 0).unwrap()
}

pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub type Codec = fn(&[u8]) -> Vec<u8>;

pub const CODECS: [Codec; 4] = [gzip, zstd, xz, bzip2];

/// One member of a tar archive. Its name is written unchecked. A link's `bytes` are its target.
pub fn member(kind: EntryType, name: &str, mut bytes: &[u8]) -> Vec<u8> {
    let mut header = Header::new_gnu();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    if matches!(kind, EntryType::Link | EntryType::Symlink) {
        header.set_link_name_literal(std::mem::take(&mut bytes)).unwrap();
    }
    header.set_entry_type(kind);
    header.set_size(bytes.len() as u64);
    header.set_mode(0o750);
    header.set_mtime(86_400);
    header.set_cksum();
    [header.as_bytes(), bytes, &vec![0; bytes.len().next_multiple_of(512) - bytes.len()]].concat()
}

pub fn tar(members: Members) -> Vec<u8> {
    members.iter().flat_map(|(name, bytes)| member(EntryType::Regular, name, bytes)).chain([0; 1024]).collect()
}

/// Written as to a pipe, with each size after its member.
pub fn zip_with(method: zip::CompressionMethod, members: Members) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new_stream(Vec::new());
    for (name, bytes) in members {
        writer.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn zip(members: Members) -> Vec<u8> {
    zip_with(zip::CompressionMethod::Deflated, members)
}

/// `member` with its header changed by `change`, and the checksum made right again.
pub fn patched(mut member: Vec<u8>, change: impl FnOnce(&mut [u8; 512])) -> Vec<u8> {
    let mut header = Header::from_byte_slice(&member[..512]).clone();
    change(header.as_mut_bytes());
    header.set_cksum();
    member[..512].copy_from_slice(header.as_bytes());
    member
}

/// A pax header with these keys and values.
pub fn pax(records: &[(&str, &str)]) -> Vec<u8> {
    let record = |(key, value): &(&str, &str)| {
        let rest = format!(" {key}={value}\n");
        let len = (rest.len()..).find(|len| *len == rest.len() + len.to_string().len()).unwrap();
        format!("{len}{rest}")
    };
    member(EntryType::XHeader, "pax", records.iter().map(record).collect::<String>().as_bytes())
}

/// The file `holes` in each of GNU tar's four ways. It has `ab` at 2 and `c` at 8, and 12 bytes.
pub fn sparse_members() -> [Vec<u8>; 4] {
    let old = patched(member(EntryType::GNUSparse, "holes", b"abc"), |header| {
        header[386..410].copy_from_slice(b"00000000002\x0000000000002\0");
        header[482..495].copy_from_slice(b"\x0100000000014\0");
    });
    let further = [&b"00000000010\x0000000000001\0"[..], &[0; 488]].concat();
    let (size, name) = (("GNU.sparse.size", "12"), ("GNU.sparse.name", "holes"));
    let (offset, len) = ("GNU.sparse.offset", "GNU.sparse.numbytes");
    let file = |name, bytes: &[u8]| member(EntryType::Regular, name, bytes);
    let with_map = [&b"2\n2\n2\n8\n1\n"[..], &[0; 502], b"abc"].concat();
    [
        [&old[..512], &further, &old[512..]].concat(),
        [pax(&[size, (offset, "2"), (len, "2"), (offset, "8"), (len, "1")]), file("holes", b"abc")].concat(),
        [pax(&[size, name, ("GNU.sparse.map", "2,2,8,1")]), file("made/up", b"abc")].concat(),
        [pax(&[("GNU.sparse.major", "1"), name, ("GNU.sparse.realsize", "12")]), file("made/up", &with_map)].concat(),
    ]
}

/// A member of a zip archive as Windows writes it, at noon on 1 June 2021.
#[derive(Clone, Default)]
pub struct ZipMember<'a> {
    pub name: &'a [u8],
    pub text: &'a [u8],
    /// The method and the data, unless it is stored.
    pub packed: Option<(u16, Vec<u8>)>,
    pub attributes: u32,
    pub extra: Vec<u8>,
}

fn words<const N: usize>(numbers: [usize; N]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| (number as u16).to_le_bytes()).collect()
}

fn longs<const N: usize>(numbers: [usize; N]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| (number as u32).to_le_bytes()).collect()
}

/// The files of a zip archive that is split after every `disk_bytes` of its members.
pub fn split_zip(members: &[ZipMember], disk_bytes: usize) -> Vec<Vec<u8>> {
    let (mut body, mut directory) = (if disk_bytes < usize::MAX { b"PK\x07\x08".to_vec() } else { vec![] }, vec![]);
    for ZipMember { name, text, packed, attributes, extra } in members {
        let (method, data) = packed.as_ref().map_or((0, *text), |(method, data)| (*method, data));
        let fields = [
            words([20, 0, method.into(), 12 << 11, 41 << 9 | 6 << 5 | 1]),
            longs([crc32fast::hash(text) as usize, data.len(), text.len()]),
            words([name.len(), extra.len()]),
        ];
        let place = [words([0, body.len() / disk_bytes, 0]), longs([*attributes as usize, body.len() % disk_bytes])];
        directory.extend([&b"PK\x01\x02\x14\0"[..], &fields.concat(), &place.concat(), name, extra].concat());
        body.extend([&b"PK\x03\x04"[..], &fields.concat(), name, extra, data].concat());
    }
    let mut disks: Vec<_> = body.chunks(disk_bytes).map(<[u8]>::to_vec).collect();
    let (mut last, count) = (disks.pop().unwrap_or_default(), members.len());
    let end = [words([disks.len(), disks.len(), count, count]), longs([directory.len(), last.len()]), words([0])];
    last.extend([&directory[..], b"PK\x05\x06", &end.concat()].concat());
    disks.push(last);
    disks
}

pub fn windows_zip(members: &[ZipMember]) -> Vec<u8> {
    split_zip(members, usize::MAX).concat()
}

pub fn lz4(bytes: &[u8]) -> Vec<u8> {
    let frame = lz4_flex::frame::FrameInfo::new().content_checksum(true);
    let mut encoder = lz4_flex::frame::FrameEncoder::with_frame_info(frame, Vec::new());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn legacy_lz4(bytes: &[u8]) -> Vec<u8> {
    let block = lz4_flex::block::compress(bytes);
    [longs([0x184c_2102, block.len()]), block].concat()
}

pub fn lzma(bytes: &[u8]) -> Vec<u8> {
    let stream = Stream::new_lzma_encoder(&LzmaOptions::new_preset(0).unwrap()).unwrap();
    let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), stream);
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn lzip(bytes: &[u8]) -> Vec<u8> {
    let stream = &lzma(bytes)[13..];
    let trailer = longs([crc32fast::hash(bytes) as usize, bytes.len(), 0, stream.len() + 26, 0]);
    [b"LZIP\x01\x12", stream, &trailer].concat()
}

/// Each byte is a code of its own, and the table is cleared at the end of each group of eight.
pub fn compress(bytes: &[u8]) -> Vec<u8> {
    let group = |bytes: &[u8]| {
        let codes = bytes.iter().rev().fold(256, |bits, &byte| bits << 9 | u128::from(byte));
        codes.to_le_bytes().into_iter().take(9)
    };
    b"\x1f\x9d\x90".iter().copied().chain(bytes.chunks(7).flat_map(group)).collect()
}

/// One uncompressed block of 1 to 65,536 bytes, and an empty last one.
pub fn brotli(bytes: &[u8]) -> Vec<u8> {
    [&longs([(bytes.len() - 1) << 4 | 1 << 20])[..3], bytes, &[3]].concat()
}

/// A member in cpio's `newc` dialect. All those with several `links` are one file.
pub fn cpio_member(name: &str, mode: u32, links: u32, bytes: &[u8]) -> Vec<u8> {
    let fields = [1, mode, 0, 0, links, 86_400, bytes.len() as u32, 0, 0, 0, 0, name.len() as u32 + 1, 0];
    let header = format!("070701{}{name}\0", fields.map(|field| format!("{field:08X}")).concat());
    let padded = |bytes: &[u8]| [bytes, &[0; 3][..bytes.len().wrapping_neg() % 4]].concat();
    [padded(header.as_bytes()), padded(bytes)].concat()
}

pub fn cpio(members: Members) -> Vec<u8> {
    let files = members.iter().flat_map(|(name, bytes)| cpio_member(name, 0o100_644, 1, bytes));
    files.chain(cpio_member("TRAILER!!!", 0, 1, b"")).collect()
}

/// The dialects `odc` and `bin`.
pub fn old_cpios(members: Members) -> [Vec<u8>; 2] {
    let (mut odc, mut bin) = (Vec::new(), Vec::new());
    for (name, bytes) in members.iter().chain(&[("TRAILER!!!", &b""[..])]) {
        let (name_len, len) = (name.len() + 1, bytes.len());
        odc.extend(format!("070707{0:012}100644{0:012}000001{0:017}{name_len:06o}{len:011o}{name}\0", 0).bytes());
        odc.extend(*bytes);
        bin.extend(words([0o070_707, 0, 0, 0o100_644, 0, 0, 1, 0, 0, 0, name_len, len >> 16, len]));
        bin.extend([name.as_bytes(), &[0, 0][..1 + name_len % 2], bytes, &[0][..len % 2]].concat());
    }
    [odc, bin]
}

pub fn deb(members: Members) -> Vec<u8> {
    let part = |name: &str, bytes: &[u8]| {
        let header = format!("{name:16}{:<12}{0:<6}{0:<6}100644  {:<10}`\n", 0, bytes.len());
        [header.as_bytes(), bytes, &b"\n"[..bytes.len() % 2]].concat()
    };
    [b"!<arch>\n".to_vec(), part("debian-binary", b"2.0"), part("data.tar.xz", &xz(&tar(members)))].concat()
}

pub fn rpm(members: Members) -> Vec<u8> {
    let header = [&b"\x8e\xad\xe8\x01\0\0\0\0\0\0\0\x01\0\0\0\x03"[..], &[0; 19]].concat();
    [&b"\xed\xab\xee\xdb\x03"[..], &[0; 91], &header, &[0; 5], &header, &zstd(&cpio(members))].concat()
}

/// An archive of one member, with a short name and under 16 KiB of `data` in the method called `id`.
pub fn sevenz(name: &str, text: &[u8], id: &[u8], data: &[u8]) -> Vec<u8> {
    let number = |number: usize| (number as u16 | 0x8000).to_be_bytes().to_vec();
    let name: Vec<_> = name.encode_utf16().chain([0]).flat_map(u16::to_le_bytes).collect();
    let packed = [vec![1, 4, 6, 0, 1, 9], number(data.len()), vec![0]].concat();
    let block = [&[7, 11, 1, 0, 1, id.len() as u8], id, &[12], &number(text.len()), &[0]].concat();
    let checksum = [vec![8, 10, 1], longs([crc32fast::hash(text) as usize]), vec![0, 0]].concat();
    let listing = [packed, block, checksum, vec![5, 1, 17, name.len() as u8 + 1, 0], name, vec![0, 0]].concat();
    let start = longs([data.len(), 0, listing.len(), 0, crc32fast::hash(&listing) as usize]);
    [&b"7z\xbc\xaf\x27\x1c\0\x04"[..], &longs([crc32fast::hash(&start) as usize]), &start, data, &listing].concat()
}

pub fn deflate(bytes: &[u8]) -> Vec<u8> {
    let gzip = gzip(bytes);
    gzip[10..gzip.len() - 8].to_vec()
}
