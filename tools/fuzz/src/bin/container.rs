//! Opens and queries an index whose checksums have been repaired.
#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use lyndex_fuzz::forge::{repair, sections};
use lyndex_fuzz::probe::{probe, probe_merge, probe_pack};

fuzz_target!(init: lyndex_fuzz::use_one_thread(), |input: &[u8]| {
    let mut file = input.to_vec();
    repair(&mut file);
    let is_sound = probe(&file);
    // Writing is slow, so only some inputs get that far. Each input always goes the same way.
    if crc32fast::hash(&file).is_multiple_of(8) {
        probe_merge(&file, is_sound);
        if is_sound {
            probe_pack(&file);
        }
    }
});

// Bytes that move spoil the section table, so most changes stay inside one section.
fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let (sections, seed) = (sections(&data[..size]), seed as usize);
    if sections.is_empty() || seed.is_multiple_of(16) {
        return fuzzer_mutate(data, size, max_size);
    }
    let archive = sections[seed / 16 % sections.len()].1.clone();
    let start = archive.start + seed / 4096 % archive.len().max(1);
    let window = &mut data[start..archive.end.min(start + (2 << (seed % 8)))];
    if !window.is_empty() {
        let len = window.len();
        fuzzer_mutate(window, len, len);
    }
    size
});
