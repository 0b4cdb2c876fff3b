//! Tells formats apart by their first bytes. A name counts only where those cannot say.

use super::decode::Codec;
use super::lookahead::little;
use super::{cpio, tar};

/// Enough for a tar header, and for a FASTA header with some sequence.
pub(super) const HEAD_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Compressed(Codec),
    Tar,
    Zip,
    /// A zip archive after other bytes, which only its end gives away.
    PrefixedZip,
    Cpio,
    Deb,
    Rpm,
    SevenZ,
}

impl Format {
    /// Whether a single `-z` opens it.
    pub fn is_basic(self) -> bool {
        use Codec::*;
        matches!(self, Format::Tar | Format::Zip | Format::Compressed(Gzip | Zstd | Xz | Bzip2))
    }
}

/// Whether `name` ends with one of the `suffixes`, which have spaces between them, in either case.
fn has_suffix(name: &[u8], suffixes: &str) -> bool {
    let ends_with =
        |suffix: &str| name[name.len().saturating_sub(suffix.len())..].eq_ignore_ascii_case(suffix.as_ref());
    suffixes.split(' ').any(ends_with)
}

const COMPRESSED_SUFFIXES: &str = ".gz .bgz .zst .xz .bz2 .lz4 .lzma .lz .z .br";
const ZIP_SUFFIXES: &str = ".zip .zipx .jar .war .whl .egg .apk .pyz .pex .jmod .crx";

pub(super) fn is_named_tar(name: &[u8]) -> bool {
    let stem = name.iter().rposition(|&byte| byte == b'.').filter(|_| has_suffix(name, COMPRESSED_SUFFIXES));
    has_suffix(&name[..stem.unwrap_or(name.len())], ".tar .tgz .tbz .tbz2 .txz .tzst .tlz .taz")
}

pub(super) fn is_named_zip(name: &[u8]) -> bool {
    has_suffix(name, ZIP_SUFFIXES)
}

/// The format of a stream that starts with `head`. `name` is empty if it describes a layer further out.
pub(super) fn format(head: &[u8], name: &[u8]) -> Option<Format> {
    // A tar archive starts with a member's name, which could be anybody's magic number.
    if head.first_chunk().is_some_and(tar::starts_archive) {
        return Some(Format::Tar);
    }
    Some(match head {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Format::Zip,
        // The marks of an archive that is split, or would have been if it had grown larger.
        [b'P', b'K', 7, 8, b'P', b'K', 3, 4, ..] | [b'P', b'K', b'0', b'0', b'P', b'K', 3, 4, ..] => Format::Zip,
        [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => Format::SevenZ,
        [0xed, 0xab, 0xee, 0xdb, 3 | 4, ..] => Format::Rpm,
        _ if head.starts_with(b"!<arch>\ndebian-binary") => Format::Deb,
        _ if cpio::starts_archive(head) => Format::Cpio,
        _ => Format::Compressed(codec(head, name)?),
    })
}

pub(super) fn codec(head: &[u8], name: &[u8]) -> Option<Codec> {
    Some(match head {
        [0x1f, 0x8b, 8, ..] => Codec::Gzip,
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Codec::Xz,
        [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
            if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
        {
            Codec::Bzip2
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Codec::Zstd,
        [0x04, 0x22, 0x4d, 0x18, ..] | [0x02, 0x21, 0x4c, 0x18, ..] => Codec::Lz4,
        // zstd and LZ4 share their skippable frames, with which pzstd starts.
        [0x50..=0x5f, 0x2a, 0x4d, 0x18, low, high, 0, 0, rest @ ..] => {
            let after = codec(rest.get(little(&[*low, *high]) as usize..)?, b"");
            after.filter(|codec| matches!(codec, Codec::Zstd | Codec::Lz4))?
        }
        [b'L', b'Z', b'I', b'P', 0 | 1, ..] => Codec::Lzip,
        [0x1f, 0x9d, 9..=16 | 0x89..=0x90, ..] => Codec::Compress,
        _ if is_lzma(head, has_suffix(name, ".lzma .tlz")) => Codec::Lzma,
        _ if has_suffix(name, ".br") && super::decode::is_brotli(head) => Codec::Brotli,
        _ => return None,
    })
}

/// The format has no magic number, so each field must be what a writer would choose.
fn is_lzma(head: &[u8], is_named: bool) -> bool {
    let Some(header) = head.first_chunk::<14>() else { return false };
    let (window, size) = (little(&header[1..5]), little(&header[5..13]));
    let is_round = window >= 4096 && (matches!(window >> window.trailing_zeros(), 1 | 3) || window % (1 << 20) == 0);
    let is_usual = header[0] == 0x5d && is_round && size != 0;
    (is_usual || is_named && header[0] < 225 && window > 0) && (size < 1 << 40 || size == u64::MAX) && header[13] == 0
}

/// Whether a stream is worth keeping until its end shows if it is a zip archive after a prefix.
pub(super) fn may_precede_zip(head: &[u8], name: &[u8]) -> bool {
    let programs: [&[u8]; 5] = [b"#!", b"MZ", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"];
    let has_member = || memchr::memmem::find(head, b"PK\x03\x04").is_some();
    programs.iter().any(|magic| head.starts_with(magic)) || is_named_zip(name) || has_member()
}

/// Whether `whole` could be all that is left of a file of this name, with too little to show its format.
pub(super) fn is_stump(whole: &[u8], name: &[u8]) -> bool {
    let magics: [&[u8]; 5] = [b"\x1f\x8b", b"\x28\xb5\x2f", b"\xfd7zXZ", b"BZh91AY&S", b"PK\x03"];
    let is_packed = || has_suffix(name, COMPRESSED_SUFFIXES) || has_suffix(name, ".deb .rpm .cpio .7z");
    whole.len() < 512 && is_named_tar(name)
        || magics.iter().any(|magic| magic.starts_with(whole)) && (is_packed() || is_named_zip(name))
}
