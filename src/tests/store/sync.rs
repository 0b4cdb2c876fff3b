//! Random changes to trees on disk, each followed by a sync, against a fresh build of the same paths.

use std::fs;
use std::io::Write;
use std::path::Path;

use fastrand::Rng;

use crate::tests::collections::any_text;
use crate::tests::harness::{SMALL, plain};
use crate::{BuildOptions, Builder, ChangeKind, Entry, Globs, Index, Summary};

fn remove(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

fn archive(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        header.set_mode(0o644);
        archive.append_data(&mut header, name, *bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

/// Puts something of any kind, or nothing, in place of whatever is at some path under `root`.
fn disturb(rng: &mut Rng, root: &Path) {
    let mut path = root.to_owned();
    for _ in 0..rng.usize(1..4) {
        if !path.symlink_metadata().is_ok_and(|found| found.is_dir()) {
            remove(&path);
            fs::create_dir(&path).unwrap();
        }
        path.push(["a", "b.log", "c.tmp"][rng.usize(..3)]);
    }
    remove(&path);
    let (len, mut member) = (rng.usize(1..600), || ["x", "y.log", "z.tmp"][rng.usize(..3)]);
    let names = [member(), "always.log"];
    let text = [b"text ", &any_text(rng, len)[..]].concat();
    match rng.u8(..9) {
        0 | 1 => {}
        2 => fs::create_dir(path).unwrap(),
        3 => std::os::unix::fs::symlink(root.join("anchor.log"), path).unwrap(),
        4 => fs::write(path, gzip(&text)).unwrap(),
        5 => fs::write(path, archive(&names.map(|name| (name, &text[..])))).unwrap(),
        6 => fs::write(root.join(".gitignore"), ["a\n", "*.tmp\n", ""][rng.usize(..3)]).unwrap(),
        _ => fs::write(path, text).unwrap(),
    }
}

fn with_any_reading(rng: &mut Rng, options: BuildOptions) -> BuildOptions {
    let globs = Globs::new([&[][..], &["!c.tmp"], &["*.log"]][rng.usize(..3)]).unwrap();
    options.decompress(rng.bool()).follow_links(rng.bool()).gitignore(rng.bool()).globs(globs)
}

fn read(builder: crate::Result<Builder>, paths: &[&Path]) -> Summary {
    let mut builder = builder.unwrap();
    paths.iter().for_each(|path| builder.add_path(path).unwrap());
    builder.finish().unwrap()
}

fn entries(path: &Path) -> Vec<Entry> {
    Index::open(path).unwrap().entries().unwrap().map(Result::unwrap).collect()
}

#[test]
fn after_any_changes_a_sync_gives_the_bytes_of_a_fresh_build_with_the_recorded_options() {
    let mut removed = 0;
    for seed in 0..24 {
        let (rng, directory) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap());
        let [one, two, index, fresh, part] =
            ["one", "two", "i.ldx", "fresh.ldx", "part.ldx"].map(|name| directory.path().join(name));
        let sizes = SMALL[seed as usize % 2](rng);
        let first = with_any_reading(rng, sizes.clone());
        let second = if seed % 3 == 0 { with_any_reading(rng, sizes.clone()) } else { first.clone() };
        // Each tree has options of its own.
        let build = |path: &Path| {
            remove(path);
            read(Builder::create(path, first.clone()), &[&one]);
            read(Builder::update(path, second.clone()), &[&two]);
        };
        for root in [&one, &two] {
            fs::create_dir(root).and_then(|()| fs::write(root.join("anchor.log"), "stays")).unwrap();
        }
        build(&index);
        for _ in 0..6 {
            (0..4).for_each(|_| [&one, &two].into_iter().for_each(|root| disturb(rng, root)));
            let (before, old) = (fs::read(&index).unwrap(), entries(&index));
            let planned = read(Builder::sync(&index, sizes.clone().dry_run(true)), &[&one, &two]);
            assert!(fs::read(&index).unwrap() == before);
            let done = read(Builder::sync(&index, sizes.clone()), &[&two, &one]);
            build(&fresh);
            let new = entries(&index);
            assert_eq!(new, entries(&fresh), "seed {seed}");
            assert!(fs::read(&index).unwrap() == fs::read(&fresh).unwrap(), "seed {seed}");
            assert!(!done.notices.iter().any(crate::Notice::is_error), "{:?}", done.notices);

            let only_in = |these: &[Entry], those: &[Entry]| -> Vec<Vec<u8>> {
                let names = these.iter().map(|entry| entry.name().to_vec());
                names.filter(|name| those.iter().all(|other| other.name() != name)).collect()
            };
            let listed = |kind| {
                Vec::from_iter(
                    planned.changes.iter().filter(|change| change.kind == kind).map(|change| change.name.clone()),
                )
            };
            assert_eq!(
                (listed(ChangeKind::Add), listed(ChangeKind::Remove)),
                (only_in(&new, &old), only_in(&old, &new))
            );
            let documents =
                |entries: &[Entry]| entries.iter().filter(|entry| entry.kind().is_document()).count() as u64;
            assert_eq!((planned.added, planned.replaced, planned.removed), (done.added, done.replaced, done.removed));
            assert_eq!(documents(&new) + done.removed + done.replaced, documents(&old) + done.added, "seed {seed}");
            removed += done.removed;
        }
        // A path goes with its last entry, and comes back with a merge.
        let mut builder = Builder::update(&index, sizes.clone()).unwrap();
        builder.remove(two.as_os_str().as_encoded_bytes()).and_then(|_| builder.finish()).unwrap();
        read(Builder::create(&part, first.clone()), &[&one]);
        assert!(fs::read(&index).unwrap() == fs::read(&part).unwrap());
        read(Builder::create(&part, second.clone()), &[&two]);
        let mut builder = Builder::create(&index, sizes.clone()).unwrap();
        [&part, &index].into_iter().for_each(|path| builder.merge(&Index::open(path).unwrap()).unwrap());
        builder.finish().unwrap();
        assert!(fs::read(&index).unwrap() == fs::read(&fresh).unwrap());
        Index::open(&index).unwrap().verify().unwrap();
    }
    assert!(removed > 50, "only {removed} documents were removed");
}

#[test]
fn what_cannot_be_read_in_full_loses_nothing_in_a_sync() {
    let directory = tempfile::tempdir().unwrap();
    let [tree, other, index] = ["tree", "other", "i.ldx"].map(|name| directory.path().join(name));
    let whole = gzip(&archive(&[("first", &any_text(&mut Rng::with_seed(1), 9000)), ("second", b"two")]));
    for root in [&tree, &other] {
        fs::create_dir(root).and_then(|()| fs::write(root.join("backup"), &whole)).unwrap();
    }
    read(Builder::create(&index, plain().decompress(true)), &[&tree, &other]);
    let documents = || Vec::from_iter(entries(&index).into_iter().filter(|entry| entry.kind().is_document()));
    let before = documents();
    remove(&other);
    for (spoiled, is_link) in [(&whole[..whole.len() / 2], false), (&[], false), (&gzip(&archive(&[])), true)] {
        fs::write(tree.join("backup"), spoiled).unwrap();
        is_link.then(|| std::os::unix::fs::symlink("unmounted", &other).unwrap());
        let summary = read(Builder::sync(&index, plain()), &[&tree, &other]);
        assert_eq!(summary.notices.iter().filter(|notice| notice.is_error()).count(), 2, "{:?}", summary.notices);
        assert_eq!(documents(), before);
    }
}
