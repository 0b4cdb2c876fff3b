//! Unpacks a forged pack. The first byte of the input says what the rest is: the body of a pack
//! with those feature flags, which gets valid checksums, or a whole pack.
#![no_main]

use libfuzzer_sys::fuzz_target;
use lyndex::{BuildOptions, Pack};
use lyndex_fuzz::forge::unpack_body;
use lyndex_fuzz::probe::probe;

fuzz_target!(init: lyndex_fuzz::use_one_thread(), |input: &[u8]| {
    let unpacked = match input {
        [features @ 0..=3, body @ ..] => unpack_body(body, u32::from(*features)),
        [_, pack @ ..] => Pack::from_reader(pack).and_then(|pack| {
            let mut file = Vec::new();
            pack.unpack_to(&mut file, BuildOptions::default().memory(256 << 20).threads(1)).map(|_| file)
        }),
        [] => return,
    };
    if let Ok(file) = unpacked {
        assert!(probe(&file), "a pack gave an index that does not verify");
    }
});
