//! Choosing files by a list, by ignore files and by globs.

use std::os::unix::fs::symlink;
use std::process::Command;

use super::{build, make_fifo};
use crate::scratch::{Run, Scratch};

#[test]
fn a_list_is_read_however_it_was_saved() {
    let scratch = Scratch::new();
    scratch.write("a", "").write("b é", "").write("other", "");
    let utf16: Vec<_> = "\u{feff}a\r\nb é\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for list in ["a\nb é\n", "\n./a \t\n  \nb é", "\u{feff}a\r\nb é\r\n", "a\rb é\r"]
        .map(str::as_bytes)
        .into_iter()
        .chain([&utf16[..]])
    {
        assert_eq!(build(scratch.write("list", list), &["--files-from", "list"], 0, &[]), "a b é ");
    }
    scratch.write("a ", "").write("Icon\r", "").write("list", "a \r\nIcon\r\n");
    scratch.ok(&["build", "--files-from", "list", "-o", "blank.ldx"]);
    assert_eq!(scratch.ok(&["ls", "-0", "blank.ldx"]), "Icon\r\0a \0");
    scratch.write("new\nline", "").write("-", "");
    let run = Run::of(&mut scratch.command(&["add", "i.ldx", "other", "-0", "--files-from", "-"]), b"new\nline\0-\0");
    assert_eq!((run.status, scratch.ok(&["ls", "-0", "i.ldx"])), (Some(0), "-\0a\0b é\0new\nline\0other\0".into()));
}

#[test]
fn a_list_from_find_gives_what_its_directory_does() {
    let scratch = Scratch::new();
    scratch.write("d/f.txt", "x").write("d/g.log", "x").write("d/sub/h.txt", "x");
    symlink("f.txt", scratch.path("d/link")).unwrap();
    for list in ["d\nd/f.txt\nd/g.log\nd/link\nd/sub\nd/sub/h.txt\n", "d/sub/h.txt\nd/sub\nd/link\nd/g.log\nd\n"] {
        for flags in [&[][..], &["-L"], &["-g", "*.txt", "-g", "!sub"]] {
            build(&scratch, &[flags, &["d"]].concat(), 0, &[]);
            let walked = scratch.read("i.ldx");
            build(scratch.write("list", list), &[flags, &["--files-from", "list"]].concat(), 0, &[]);
            assert!(scratch.read("i.ldx") == walked, "{list:?} {flags:?}");
        }
    }
}

#[test]
fn faults_in_a_list_are_reported() {
    let scratch = Scratch::new();
    make_fifo(&scratch.write("a", "x").write("list", "a\ngone\npipe\n").path("pipe"));
    assert_eq!(build(&scratch, &["--files-from", "list"], 2, &["gone: left out: No such", "pipe: left out"]), "a ");
    let args = ["build", "-o", "i.ldx", "--files-from"];
    scratch.fails(&[&args[..], &["missing"]].concat(), "while reading the list of --files-from");
    scratch.fails(&[&args[..], &["list", "-0"]].concat(), "leave out -0");
    scratch.write("list", "a\0").fails(&[&args[..], &["list"]].concat(), "give -0");
    scratch.fails(&[&args[..], &["-"]].concat(), "the list of --files-from is empty");
    scratch.fails(&[&args[..], &["-", "-"]].concat(), "standard input can be read only once");
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "a\n");
}

fn repository() -> Scratch {
    let scratch = Scratch::new();
    for name in
        ["keep.o", "a.o", "target/t", "src/target", "src/local", "src/main", "local", "secret", "notes", ".hidden"]
    {
        scratch.write(format!("r/{name}"), "");
    }
    scratch
        .write("r/.gitignore", "*.o\n!keep.o\ntarget/\n")
        .write("r/src/.gitignore", "/local\r\n")
        .write("r/src/b.o", "");
    scratch.write("r/.git/info/exclude", "secret").write("r/.ignore", "notes").write(".gitignore", "main");
    scratch
}

#[test]
fn ignore_files_apply_with_the_flag() {
    let (scratch, in_src) = (repository(), "r/src r/src/.gitignore r/src/main r/src/target ");
    let expected = format!("r r/.gitignore r/.hidden r/.ignore r/keep.o r/local {in_src}");
    assert_eq!(build(&scratch, &["--gitignore", "r"], 0, &[]), expected);
    assert_eq!(build(&scratch, &["--gitignore", "r/src", "r/a.o"], 0, &[]), format!("r/a.o {in_src}"));
    std::fs::remove_dir_all(scratch.path("r/.git")).unwrap();
    assert_eq!(build(&scratch, &["--gitignore", "r"], 0, &[]), expected.replace("r/local", "r/local r/secret"));
    scratch.write("r/src/.gitignore", "local\n{a\n");
    assert!(
        !build(&scratch, &["--gitignore", "r"], 0, &["r/src: an ignore file does not apply"]).contains("src/local")
    );
}

#[test]
#[ignore = "needs rg"]
fn ignore_files_leave_what_ripgrep_lists() {
    let scratch = repository();
    for (directory, path) in [("", "r"), ("r", "src"), ("r/src", ".")] {
        let mut rg = Command::new("rg");
        rg.args(["--no-config", "--files", "--hidden", "--sort=path", "-g", "!.git", path]);
        let listed = Run::of(rg.current_dir(scratch.path(directory)), b"").text().replace("./", "");
        let mut lyndex = scratch.command(&["build", "--gitignore", path, "-o"]);
        Run::of(lyndex.arg(scratch.path("i.ldx")).current_dir(scratch.path(directory)), b"");
        assert_eq!(scratch.ok(&["ls", "i.ldx"]), listed);
    }
}

#[test]
fn globs_that_take_nothing_are_pointed_to() {
    let scratch = Scratch::new();
    assert_eq!(build(scratch.write("d/f.txt", "x"), &["d", "-g", "*.text"], 0, &["check the globs"]), "d ");
    build(&scratch, &["d", "-g", "*.txt"], 0, &[]);
    scratch.fails(&["build", "d", "-g", "*.text", "-o", "i.ldx"], "check the globs");
    assert!(scratch.run(&["add", "i.ldx", "d", "-g", "*.text"]).stderr.contains("check the globs"));
}
