//! Archives that are split over several files.

use super::writers::*;
use super::{documents, named};
use crate::scratch::Scratch;

fn noise() -> Vec<u8> {
    let mut bytes = vec![0; 3000];
    fastrand::Rng::with_seed(3).fill(&mut bytes);
    bytes
}

/// Cuts `bytes` into as many files as there are `names`.
fn cut(bytes: &[u8], names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    names
        .iter()
        .zip(bytes.chunks(bytes.len().div_ceil(names.len())))
        .for_each(|(name, part)| _ = scratch.write(name, part));
    scratch
}

#[test]
fn counted_parts_are_read_as_one() {
    let noise = noise();
    let members: Members = &[("noise", &noise), ("last", b"z")];
    let counts = [["d/s.aa", "d/s.ab", "d/s.ac"], ["d/s.009", "d/s.010", "d/s.011"], ["d/xyy", "d/xyz", "d/xzaaa"]];
    for (bytes, names) in [gzip(&tar(members)), zip(members), tar(members)].iter().zip(counts) {
        let (scratch, first) = (cut(bytes, &names), names[0]);
        for paths in [&["d"][..], &names, &names[..1]] {
            let run = scratch.run(&[&["build", "-z", "-o", "i.ldx"], paths].concat());
            assert!(run.status == Some(0) && run.stderr.contains("its 3 parts were read as one"), "{run:?}");
            let expected: Members = &[(&format!("{first}/noise"), &noise), (&format!("{first}/last"), b"z")];
            assert_eq!(documents(&scratch), named(expected));
        }
        std::fs::remove_file(scratch.path(names[2])).unwrap();
        scratch.fails(&["build", "-z", "d", "-o", "new.ldx"], "join its parts if it was split");
    }
}

#[test]
fn files_that_are_merely_numbered_stay_apart() {
    let (scratch, whole) = (Scratch::new(), gzip(&noise()));
    scratch.write("d/log.01", &whole[..2000]).write("d/log.02", gzip(b"two")).write("d/log.03", "three");
    scratch.fails(&["build", "-z", "d", "-o", "i.ldx"], "d/log.01: indexed as far as");
    assert_eq!(["d/log.02", "d/log.03"].map(|name| scratch.ok(&["cat", "i.ldx", name])), ["two", "three"]);
}

#[test]
fn the_parts_of_a_zip_archive_are_found_from_any_of_them() {
    let (scratch, noise) = (Scratch::new(), noise());
    let members = [(&b"noise"[..], &noise[..]), (b"last", b"z")].map(|(name, text)| ZipMember {
        name,
        text,
        ..ZipMember::default()
    });
    for (name, part) in ["d/s.z01", "d/s.z02", "d/s.zip"].iter().zip(split_zip(&members, 1200)) {
        scratch.write(name, part);
    }
    for path in ["d", "d/s.z02", "d/s.zip"] {
        let run = scratch.run(&["build", "-z", path, "-o", "i.ldx"]);
        assert!(run.status == Some(0) && run.stderr.lines().count() == 2, "{run:?}");
        assert_eq!(documents(&scratch), named(&[("d/s.zip/noise", &noise), ("d/s.zip/last", b"z")]));
    }
    std::fs::remove_file(scratch.path("d/s.z01")).unwrap();
    scratch.fails(&["add", "-z", "i.ldx", "d"], "one of 3 parts of a split zip archive, and d/s.z01 is missing");
}
