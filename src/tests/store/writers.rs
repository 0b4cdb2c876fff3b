//! Writers beside one another, and beside readers.

mod by_reads;

use std::fs;
use std::sync::Barrier;

use super::specimen;
use crate::tests::collections::named;
use crate::tests::harness::{build_at, check_contents, check_pattern, plain};
use crate::{Builder, ErrorKind, Index};

#[test]
fn writers_at_once_lose_no_update_and_a_reader_always_sees_a_whole_index() {
    let directory = tempfile::tempdir().unwrap();
    let (path, start) = (&directory.path().join("shared.ldx"), &Barrier::new(4));
    build_at(path, &Vec::new(), plain());
    std::thread::scope(|scope| {
        let writer = |writer| {
            scope.spawn(move || {
                start.wait();
                for round in 0..5 {
                    let mut builder = Builder::update(path, plain()).unwrap();
                    builder.add_bytes(format!("{writer}/{round}"), format!("update {round} of {writer}")).unwrap();
                    builder.finish().unwrap();
                }
            })
        };
        let writers = [0, 1, 2, 3].map(writer);
        while !writers.iter().all(|writer| writer.is_finished()) {
            let index = Index::open(path).unwrap();
            assert_eq!(index.count("update").unwrap(), index.document_count());
            std::thread::yield_now();
        }
    });
    assert_eq!(Index::open(path).unwrap().count("update").unwrap(), 20);
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
}

#[test]
fn a_reader_keeps_its_answers_while_the_index_is_replaced() {
    let (directory, (documents, file)) = (tempfile::tempdir().unwrap(), specimen());
    let path = directory.path().join("read.ldx");
    fs::write(&path, file).unwrap();
    let index = Index::open(&path).unwrap();
    let mut builder = Builder::update(&path, plain()).unwrap();
    builder.remove(&documents[4].0).unwrap();
    // A reader does not wait for the lock that the builder holds.
    assert_eq!(Index::open(&path).unwrap().count("banana").unwrap(), 2);
    builder.finish().unwrap();
    assert_eq!(Index::open(&path).unwrap().count("banana").unwrap(), 0);
    check_contents(&index, &documents);
    check_pattern(&index, &documents, b"banana");
}

#[test]
fn a_file_that_appears_during_a_build_is_replaced_only_if_it_is_an_index() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("late.ldx");
    let builder = Builder::create(&path, plain()).unwrap();
    fs::write(&path, "a letter").unwrap();
    assert!(matches!(builder.finish().unwrap_err().kind(), ErrorKind::WouldOverwrite { .. }));
    assert_eq!(fs::read(&path).unwrap(), b"a letter");

    fs::remove_file(&path).unwrap();
    let builder = Builder::create(&path, plain()).unwrap();
    build_at(&path, &named([b"earlier".to_vec()]), plain());
    builder.finish().unwrap();
    assert_eq!(Index::open(&path).unwrap().document_count(), 0);
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
}

#[test]
fn a_write_clears_dead_temporary_files_and_no_others() {
    let directory = tempfile::tempdir().unwrap();
    let names = [".lyndex-0123456789.tmp", ".lyndex-abcdefghij.tmp", ".lyndex-notes.tmp"];
    let [dead, live, foreign] = names.map(|name| directory.path().join(name));
    let files = [&dead, &live, &foreign].map(|path| fs::File::create(path).unwrap());
    files[1].lock().unwrap();
    build_at(&directory.path().join("next.ldx"), &Vec::new(), plain());
    assert_eq!([dead, live, foreign].map(|path| path.exists()), [false, true, true]);
}

#[cfg(unix)]
#[test]
fn a_replaced_index_keeps_its_mode_and_the_link_that_led_to_it() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let directory = tempfile::tempdir().unwrap();
    let [real, link] = ["real.ldx", "link.ldx"].map(|name| directory.path().join(name));
    symlink("real.ldx", &link).unwrap();
    build_at(&link, &Vec::new(), plain());
    fs::set_permissions(&real, fs::Permissions::from_mode(0o440)).unwrap();
    build_at(&link, &named([b"new".to_vec()]), plain());
    assert!(link.is_symlink() && Index::open(&real).unwrap().document_count() == 1);
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o7777, 0o440);
}

#[cfg(unix)]
#[test]
fn a_file_is_from_its_start_no_more_readable_than_its_sources() {
    use std::os::unix::fs::PermissionsExt;

    use crate::container::{Destination, INDEX_MAGIC};

    let directory = tempfile::tempdir().unwrap();
    let with_mode = |name: &str, mode| {
        let file = fs::File::create(directory.path().join(name)).unwrap();
        Option::into_iter(mode).for_each(|mode| file.set_permissions(fs::Permissions::from_mode(mode)).unwrap());
        file
    };
    fn mode_of(file: &fs::File) -> u32 {
        file.metadata().unwrap().permissions().mode() & 0o777
    }
    let usual = mode_of(&with_mode("usual", None));
    for (old, sources, expected) in [
        (None, &[0o444][..], usual),
        (None, &[0o644, 0o600], usual & 0o700),
        (None, &[0o640], usual & 0o770),
        (Some(0o666), &[0o640], 0o660),
        (Some(0o600), &[0o644], 0o600),
    ] {
        let path = directory.path().join("new");
        old.into_iter().for_each(|mode| drop(with_mode("new", Some(mode))));
        let mut destination = Destination::lock(&path, INDEX_MAGIC).unwrap();
        for &mode in sources {
            destination.keep_as_private_as(&with_mode("source", Some(mode)).metadata().unwrap());
        }
        assert_eq!(destination.replace(|file, _| Ok(mode_of(file))).unwrap(), expected, "{old:?} {sources:?}");
        assert_eq!(mode_of(&fs::File::open(&path).unwrap()), expected);
        fs::remove_file(path).unwrap();
    }
}
