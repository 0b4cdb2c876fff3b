//! Reads a file with every format turned on. The first byte of the input says how: bit 0 as a file and not a
//! stream, bit 1 under a brotli name, and bit 2 with the checksums of tar headers repaired.
#![no_main]

use libfuzzer_sys::fuzz_target;
use lyndex::{BuildOptions, Builder, ErrorKind};

fn repair_tar_checksums(bytes: &mut [u8]) {
    for block in bytes.chunks_exact_mut(512).filter(|block| block[257..].starts_with(b"ustar")) {
        block[148..156].fill(b' ');
        let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
        block[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    }
}

fuzz_target!(init: lyndex_fuzz::use_one_thread(), |input: &[u8]| {
    let [how, bytes @ ..] = input else { return };
    let (name, mut bytes) = (if how & 2 == 0 { "in" } else { "in.br" }, bytes.to_vec());
    if how & 4 != 0 {
        repair_tar_checksums(&mut bytes);
    }
    let directory = tempfile::tempdir().expect("a scratch directory");
    let options = BuildOptions::default().decompress_all(true).memory(64 << 20).threads(1);
    let mut builder = Builder::create(directory.path().join("i.ldx"), options).expect("a builder");
    let added = if how & 1 == 0 {
        builder.add_pipe(name, &bytes[..], Default::default())
    } else {
        std::fs::write(directory.path().join(name), bytes).expect("a scratch file");
        builder.add_path(directory.path().join(name))
    };
    // A bad input must not fail the whole build.
    if let Err(error) = added {
        assert!(matches!(error.kind(), ErrorKind::Input { .. } | ErrorKind::Memory { .. }), "{error}");
    }
});
