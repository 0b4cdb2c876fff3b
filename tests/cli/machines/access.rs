//! Directories and files that are closed to the user.

use std::fs;
use std::os::unix::fs::MetadataExt;

use super::{expect, orchard};
use crate::unprivileged::{run_unprivileged, set_mode};

#[test]
fn a_read_only_directory_of_the_index_takes_a_second_file_and_stays_read_only() {
    let scratch = orchard();
    set_mode(scratch.path("d"), 0o555);
    scratch.ok(&["add", "i.ldx", "d"]);
    set_mode(scratch.path("i.ldx"), 0o644);
    let extract = |args: &[&str]| run_unprivileged(&scratch, &[&["extract", "i.ldx", "-o", "out"], args].concat());
    let mode = || scratch.path("out/d").metadata().unwrap().mode() & 0o777;
    for name in ["d/a", "d/sub/b"] {
        expect(&extract(&[name]), 0, &[]);
        assert_eq!((scratch.read(format!("out/{name}")), mode()), (scratch.read(name), 0o555));
    }

    // A mode that the index does not record is the user's own choice.
    for closed in [0o500, 0] {
        set_mode(scratch.path("out/d"), 0o700);
        fs::remove_file(scratch.path("out/d/a")).unwrap();
        set_mode(scratch.path("out/d"), closed);
        expect(&extract(&["d/a"]), 2, &["out/d/a: Permission denied", "while making the file", "--force"]);
        expect(&extract(&["d/a", "--force"]), 0, &[]);
        assert_eq!((scratch.read("out/d/a"), mode()), (scratch.read("d/a"), 0o555));
    }
    ["d", "out/d"].iter().for_each(|name| set_mode(scratch.path(name), 0o755));
}

#[test]
fn a_directory_that_cannot_be_listed_can_be_written() {
    let scratch = orchard();
    fs::create_dir(scratch.path("drop")).unwrap();
    set_mode(scratch.path("drop"), 0o333);
    set_mode(scratch.path("i.ldx"), 0o644);
    expect(&run_unprivileged(&scratch, &["extract", "i.ldx", "-o", "drop"]), 0, &[]);
    expect(&run_unprivileged(&scratch, &["pack", "i.ldx", "-o", "drop/i.ldxz"]), 0, &[]);
    set_mode(scratch.path("drop"), 0o755);
    assert_eq!(scratch.read("drop/d/sub/b"), b"medlar\n");
}

#[test]
fn what_is_made_of_a_private_file_is_private() {
    let scratch = orchard();
    scratch.ok(&["build", "more", "-o", "public.ldx"]);
    set_mode(scratch.path("i.ldx"), 0o600);
    for args in ["pack i.ldx -o i.ldxz", "unpack i.ldxz -o copy.ldx", "merge public.ldx i.ldx -o public.ldx"] {
        let args: Vec<_> = args.split(' ').collect();
        scratch.ok(&args);
        assert_eq!(scratch.path(args[args.len() - 1]).metadata().unwrap().mode() & 0o777, 0o600, "{args:?}");
    }
}

#[test]
fn a_denial_names_the_file_the_step_and_the_remedy() {
    let scratch = orchard();
    scratch.write("closed/i.ldx", scratch.read("i.ldx")).write("secret.ldx", scratch.read("i.ldx"));
    for (name, mode) in [("i.ldx", 0o644), ("closed/i.ldx", 0o666), ("closed", 0o555), ("secret.ldx", 0)] {
        set_mode(scratch.path(name), mode);
    }
    for (args, file, step) in [
        ("rm closed/i.ldx d/a", "closed/i.ldx", "making a temporary file in"),
        // This fails before it reads its input.
        ("build absent -o closed/new.ldx", "closed/new.ldx", "making a temporary file in closed"),
        ("merge i.ldx -o secret.ldx", "secret.ldx", "locking the older file"),
        ("extract i.ldx -o closed/out", "closed/out", "making the directory"),
        ("extract i.ldx -o closed", "closed/d", "making the directory"),
        ("count -f secret.ldx i.ldx", "secret.ldx", "reading it"),
    ] {
        let run = run_unprivileged(&scratch, &args.split(' ').collect::<Vec<_>>());
        expect(&run, 2, &[&format!("{file}: Permission denied (os error 13) while {step}"), "; "]);
    }
    set_mode(scratch.path("closed"), 0o755);
}
