//! What a writer must not lose: whatever it could not, or was not asked to, read again.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::archives::{gzip, tar};
use crate::scratch::{Run, Scratch};

#[test]
fn adding_an_archive_again_removes_only_the_members_that_it_lost() {
    let (scratch, log) = (Scratch::new(), gzip(b"log"));
    scratch.write("t", tar(&[("a.py", b"a"), ("b.py", b"b"), ("c.txt", b"c"), ("log.gz", &log)]));
    scratch.ok(&["build", "-z", "t", "-o", "i.ldx"]);
    scratch.write("t", tar(&[("a.py", b"new"), ("c.txt", b"new"), ("log.gz", &log[..15])]));
    scratch.run(&["add", "-z", "-g", "*.py", "i.ldx", "t"]);
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "t/a.py\nt/c.txt\nt/log.gz\n");
    assert_eq!(scratch.ok(&["locate", "new", "i.ldx"]), "t/a.py\t0\n");
    scratch.fails(&["add", "-z", "i.ldx", "t"], "t/log.gz: left out");
    scratch.fails(&["add", "i.ldx", "t"], "t: left out: the index has entries under this name");
    assert_eq!(scratch.ok(&["cat", "i.ldx", "t/log.gz"]), "log");
}

#[test]
fn a_link_or_a_file_does_not_replace_a_directory_of_documents() {
    let scratch = Scratch::new();
    scratch.write("d/sub/f", "only copy").write("disk/g", "only copy");
    symlink("../disk", scratch.path("d/link")).unwrap();
    scratch.ok(&["build", "-L", "d", "-o", "i.ldx"]);
    ["disk", "d/sub"].iter().for_each(|name| fs::remove_dir_all(scratch.path(name)).unwrap());
    scratch.write("d/sub", "a file now");
    for args in [&["add", "-L", "i.ldx", "d"][..], &["add", "i.ldx", "d"]] {
        scratch.fails(args, "2 inputs left out");
        assert_eq!(scratch.ok(&["ls", "i.ldx"]), "d/link/g\nd/sub/f\n");
    }
    scratch.ok(&["rm", "i.ldx", "d/sub", "d/link"]);
    scratch.ok(&["add", "i.ldx", "d"]);
    scratch.fails(&["cat", "i.ldx", "d/link"], "this is a link to ../disk");
    let run = scratch.write("disk/g", "").run(&["add", "i.ldx", "d/link/g"]);
    assert!(run.status == Some(0) && run.stderr.contains("d/link: other entries lie under"), "{run:?}");
}

#[test]
fn an_index_without_documents_does_not_replace_one_with_some() {
    let scratch = Scratch::new();
    scratch.write("f", "text").ok(&["build", "f", "-o", "i.ldx"]);
    for args in [&["build", "i.ldx"][..], &["build", "--fasta", "f"], &["merge", "i.ldx", "-g", "nothing"]] {
        scratch.fails(&[args, &["-o", "i.ldx"]].concat(), "i.ldx: kept");
    }
    assert_eq!(scratch.ok(&["cat", "i.ldx", "f"]), "text");
}

#[test]
fn standard_input_does_not_take_the_name_of_a_file() {
    let scratch = Scratch::new();
    scratch.write("d/stdin", "file").write("d/sub/x", "");
    for args in [&[".."][..], &["../../d", "--stdin-name", "/d/stdin"]] {
        let mut command = scratch.command(&[&["build", "-", "-o", "../../i.ldx"], args].concat());
        let run = Run::of(command.current_dir(scratch.path("d/sub")), b"pipe");
        assert!(run.status == Some(2) && run.stderr.contains("give --stdin-name"), "{run:?}");
    }
}

#[test]
fn a_glob_that_matches_a_fasta_file_takes_its_records() {
    let scratch = Scratch::new();
    scratch.write("d/x.fa", ">a\nACGT\n>b\nACGG\n").write("d/y.fna", ">c\nACG\n");
    scratch.ok(&["build", "--fasta", "d", "-o", "i.ldx"]);
    assert_eq!(scratch.ok(&["count", "-g", "*.fa", "ACG", "i.ldx"]), "2\n");
    assert_eq!(scratch.ok(&["grep", "-l", "-g", "*.fa", "-g", "!a", "ACG", "i.ldx"]), "d/x.fa/b\n");
    assert_eq!(scratch.ok(&["ls", "-g", "y.*", "i.ldx"]), "d/y.fna/c\n");
    scratch.ok(&["merge", "i.ldx", "-g", "*.fa", "-o", "i.ldx"]);
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "d/x.fa/a\nd/x.fa/b\n");
}

#[test]
fn a_private_directory_above_a_chosen_name_stays_private() {
    let scratch = Scratch::new();
    scratch.write("d/secret/key", "k").write("d/secret/other", "o").write("d/top/key", "k");
    for name in ["d/secret", "d/top"] {
        fs::set_permissions(scratch.path(name), fs::Permissions::from_mode(0o700)).unwrap();
    }
    scratch.ok(&["build", "d", "-o", "i.ldx"]);
    scratch.ok(&["extract", "i.ldx", "d/secret/key", "d/top/key", "-o", "out"]);
    for name in ["out/d/secret", "out/d/top"] {
        assert_eq!(scratch.path(name).metadata().unwrap().permissions().mode() & 0o777, 0o700);
    }
    scratch.fails(&["extract", "i.ldx", "", "-o", "out"], "no document is named ''");
    assert!(!scratch.path("out/d/secret/other").exists());
}

#[test]
fn verify_fails_on_damage_even_if_its_output_is_closed() {
    let scratch = Scratch::new();
    scratch.write("f", "text").ok(&["build", "f", "-o", "good.ldx"]);
    scratch.write("cut.ldx", &scratch.read("good.ldx")[..3000]);
    let (_, closed) = std::io::pipe().unwrap();
    let run = scratch.command(&["verify", "good.ldx", "cut.ldx"]).stdout(closed).output().unwrap();
    assert_eq!(run.status.code(), Some(2));
    assert!(String::from_utf8(run.stderr).unwrap().ends_with("use another copy\n"));
}

#[test]
fn a_stored_document_gets_rules_when_it_is_added_again_with_the_flag() {
    let (scratch, mut noise) = (Scratch::new(), vec![0; 20_000]);
    fastrand::Rng::with_seed(1).fill(&mut noise);
    scratch.write("f", noise).ok(&["build", "f", "-o", "i.ldx"]);
    scratch.ok(&["add", "--index-incompressible", "i.ldx", "f"]);
    assert!(scratch.ok(&["info", "--json", "i.ldx"]).contains(r#""stored_documents":0"#));
}
