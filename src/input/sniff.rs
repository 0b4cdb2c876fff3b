//! Tells formats apart by their first bytes. Names are never consulted.

/// Enough for a tar header, and for a FASTA header with some sequence.
pub(super) const HEAD_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Compressed(Codec),
    Tar,
    Zip,
}

const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";

pub(super) fn format(head: &[u8]) -> Option<Format> {
    // A tar archive starts with a member's name, which could be anybody's magic number.
    if head.first_chunk().is_some_and(is_tar_header) {
        return Some(Format::Tar);
    }
    Some(Format::Compressed(match head {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => return Some(Format::Zip),
        [0x1f, 0x8b, 8, ..] => Codec::Gzip,
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Codec::Xz,
        [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
            if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
        {
            Codec::Bzip2
        }
        _ if head.starts_with(ZSTD_MAGIC) => Codec::Zstd,
        // pzstd starts with a skippable frame, which LZ4 has too.
        [0x50..=0x5f, 0x2a, 0x4d, 0x18, low, high, 0, 0, rest @ ..]
            if rest.get(usize::from(u16::from_le_bytes([*low, *high]))..)?.starts_with(ZSTD_MAGIC) =>
        {
            Codec::Zstd
        }
        _ => return None,
    }))
}

/// Old archives have no magic number, and a damaged one has no valid checksum. Either will do.
fn is_tar_header(block: &[u8; 512]) -> bool {
    let header = tar::Header::from_byte_slice(block);
    let sum = || block[..148].iter().chain(&[b' '; 8]).chain(&block[156..]).map(|&byte| u32::from(byte)).sum::<u32>();
    header.as_ustar().is_some()
        || header.as_gnu().is_some()
        || block[148..156].contains(&0) && header.cksum().is_ok_and(|stated| stated == sum())
}
