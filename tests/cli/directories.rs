//! What real directories hold, and what happens to them during a build.
#![cfg(unix)]

#[cfg(target_os = "linux")]
mod awkward;
mod choosing;

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::sync::Once;

use lyndex::{BuildOptions, Builder, Index, NoticeKind};

use crate::scratch::{Run, Scratch};

/// Builds `i.ldx`, expects `status` and each of `messages`, and returns the names of all entries.
#[track_caller]
fn build(scratch: &Scratch, args: &[&str], status: i32, messages: &[&str]) -> String {
    let run = scratch.run(&[&["build", "-o", "i.ldx"], args].concat());
    assert!(run.status == Some(status) && messages.iter().all(|message| run.stderr.contains(message)), "{run:?}");
    assert_eq!(run.stderr.lines().count(), 1 + messages.len() + usize::from(status == 2), "{run:?}");
    scratch.ok(&["verify", "i.ldx"]);
    scratch.ok(&["ls", "-a", "i.ldx"]).replace('\n', " ")
}

fn make_fifo(path: &Path) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    assert!(Command::new("mkfifo").arg(path).status().unwrap().success());
}

#[test]
fn empty_and_hidden_things_are_kept() {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("d/hollow")).unwrap();
    assert_eq!(build(&scratch, &["d"], 0, &[]), "d d/hollow ");
    assert_eq!(scratch.run(&["count", "x", "i.ldx"]).status, Some(1));
    scratch.write("d/empty", "").write("d/.git/HEAD", "x").write("d/.gitignore", "*");
    assert_eq!(build(&scratch, &["d"], 0, &[]), "d d/.git d/.git/HEAD d/.gitignore d/empty d/hollow ");
    assert_eq!(scratch.ok(&["cat", "i.ldx", "d/empty"]), "");
}

#[cfg(target_os = "linux")]
fn odd_names() -> Scratch {
    let scratch = Scratch::new();
    for name in [&b"d/\x1b[2J"[..], b"d/\\xff", b"d/a\nb\tc", b"d/\xff"] {
        scratch.write(OsStr::from_bytes(name), "x");
    }
    scratch.ok(&["build", "d", "-o", "i.ldx"]);
    scratch
}

#[test]
#[cfg(target_os = "linux")]
fn odd_names_are_exact_in_a_pipe_and_unambiguous_in_json() {
    let scratch = odd_names();
    assert_eq!(scratch.run(&["ls", "-0", "i.ldx"]).stdout, b"d/\x1b[2J\0d/\\xff\0d/a\nb\tc\0d/\xff\0");
    let expected = r#"{"name":"d/\u001b[2J","offset":0}
{"name":"d/\\xff","offset":0}
{"name":"d/a\nb\tc","offset":0}
{"name":"d/\\xff","name_hex":"642fff","offset":0}
"#;
    assert_eq!(scratch.ok(&["locate", "--json", "x", "i.ldx"]), expected);
    assert_eq!(Run::of(scratch.command(&["cat", "i.ldx"]).arg(OsStr::from_bytes(b"d/\xff")), b"").text(), "x");
    for args in [["build", "\x1b", "-o", "i.ldx"], ["count", "x", "i.ldx", "\x1b"], ["build", "d", "-o", "\x1b"]] {
        let run = scratch.run(&args);
        assert!(run.stderr.contains(r"\x1b: ") && !run.stderr.contains('\x1b'), "{run:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs script"]
fn a_terminal_gets_no_raw_control_bytes() {
    let scratch = odd_names();
    let mut script = Command::new("script");
    script.current_dir(scratch.path("")).env("LYNDEX", env!("CARGO_BIN_EXE_lyndex"));
    let run = Run::of(script.args(["-qc", r#""$LYNDEX" ls i.ldx; "$LYNDEX" locate x i.ldx"#, "/dev/null"]), b"");
    let names = [r"d/\x1b[2J", r"d/\\xff", r"d/a\nb\tc", r"d/\xff"];
    let rows = names.map(String::from).into_iter().chain(names.map(|name| format!("{name}\t0")));
    assert_eq!(run.text().lines().collect::<Vec<_>>(), rows.collect::<Vec<_>>());
}

#[test]
fn paths_lose_what_leads_out_and_may_repeat() {
    let scratch = Scratch::new();
    scratch.write("d/e/f", "x");
    let absolute = scratch.path("d/e/f").into_os_string().into_string().unwrap();
    assert_eq!(build(&scratch, &[&absolute], 0, &[]), format!("{} ", &absolute[1..]));
    assert_eq!(build(&scratch, &["./d/e/../e//"], 0, &[]), "d/e d/e/f ");
    assert_eq!(build(&scratch, &["d/e", "d", "./d"], 0, &["d/e: given more", "./d: given more"]), "d d/e d/e/f ");
    let from_below =
        Run::of(scratch.command(&["build", "../e", "-o", "../../i.ldx"]).current_dir(scratch.path("d/e")), b"");
    assert_eq!((from_below.status, scratch.ok(&["ls", "i.ldx"])), (Some(0), "e/f\n".into()));
    scratch.fails(&["build", "d", "missing", "-o", "new.ldx"], "missing: No such file");
    assert!(!scratch.path("new.ldx").exists());
}

#[test]
fn two_inputs_of_one_name_are_an_error() {
    let scratch = Scratch::new();
    scratch.write("f", "outer").write("d/f", "inner").write("stdin", "file");
    let run = Run::of(scratch.command(&["build", "f", "../f", "-o", "../i.ldx"]).current_dir(scratch.path("d")), b"");
    assert!(run.status == Some(2) && run.stderr.contains("../f: left out: another input has the same name"), "{run:?}");
    assert_eq!(scratch.ok(&["cat", "i.ldx", "f"]), "inner");
    scratch.fails(&["build", ".", "-", "-o", "i.ldx"], "give --stdin-name");
}

#[test]
fn links_are_recorded_or_followed() {
    let scratch = Scratch::new();
    scratch.write("d/f", "x").write("out/g", "x");
    for (link, target) in [("file", "f"), ("gone", "nowhere"), ("out", "../out"), ("self", "self"), ("up", ".")] {
        symlink(target, scratch.path("d").join(link)).unwrap();
    }
    assert_eq!(build(&scratch, &["d"], 0, &[]), "d d/f d/file d/gone d/out d/self d/up ");
    assert_eq!(scratch.ok(&["locate", "x", "i.ldx"]), "d/f\t0\n");
    assert!(scratch.ok(&["ls", "-la", "i.ldx"]).contains("d/out -> ../out\n"));
    let messages =
        ["d/gone: the link leads nowhere", "d/self: the link leads nowhere", "d/up: the link leads to a dir"];
    assert_eq!(build(&scratch, &["-L", "d"], 0, &messages), "d d/f d/file d/gone d/out d/out/g d/self d/up ");
    assert_eq!(scratch.ok(&["locate", "x", "i.ldx"]), "d/f\t0\nd/file\t0\nd/out/g\t0\n");
    assert_eq!(build(&scratch, &["d/out", "d/file", "d/gone"], 0, &messages[..1]), "d/file d/gone d/out d/out/g ");
    assert_eq!(build(&scratch, &["d/out", "d/out", "d/f"], 0, &["more than once"]), "d/f d/out d/out/g ");
    assert_eq!(build(&scratch, &["-L", "-g", "g", "d"], 0, &messages[2..]), "d d/out d/out/g d/up ");
}

#[test]
fn a_link_is_followed_if_it_is_named_beside_its_directory() {
    let scratch = Scratch::new();
    scratch.write("d/f", "x").write("out/g", "x");
    symlink("f", scratch.path("d/file")).unwrap();
    symlink("../out", scratch.path("d/out")).unwrap();
    for paths in [["d", "d/file", "d/out"], ["d/out", "d/file", "d"]] {
        assert_eq!(build(&scratch, &paths, 0, &[]), "d d/f d/file d/out d/out/g ");
        scratch.ok(&[&["add", "i.ldx"][..], &paths].concat());
        assert_eq!(scratch.ok(&["count", "x", "i.ldx"]), "3\n");
        let mut builder = Builder::create(scratch.path("i.ldx"), BuildOptions::default()).unwrap();
        paths.iter().for_each(|path| builder.add_path(scratch.path(path)).unwrap());
        assert_eq!((builder.document_count(), builder.take_notices()), (3, vec![]));
    }
}

#[test]
fn fifos_and_devices_are_reported_and_a_named_fifo_is_read() {
    let scratch = Scratch::new();
    make_fifo(&scratch.write("d/f", "x").path("d/pipe"));
    assert_eq!(build(&scratch, &["d", "/dev/null"], 0, &["d/pipe: left out", "/dev/null: left out"]), "d d/f ");
    std::thread::scope(|scope| {
        scope.spawn(|| fs::write(scratch.path("d/pipe"), "piped").unwrap());
        build(&scratch, &["d/pipe"], 0, &[]);
    });
    assert_eq!(scratch.ok(&["cat", "i.ldx", "d/pipe"]), "piped");
}

#[test]
fn what_cannot_be_read_is_reported_with_status_2() {
    let scratch = Scratch::new();
    scratch.write("d/open", "x").write("d/secret", "x").write("d/locked/f", "x").write("d/listed/f", "x");
    symlink("locked/f", scratch.path("d/link")).unwrap();
    let set_mode = |(name, mode)| fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap();
    // Root reads everything, so another user runs a copy that it can reach.
    assert!(
        Command::new("cp").arg(env!("CARGO_BIN_EXE_lyndex")).arg(scratch.path("lyndex")).status().unwrap().success()
    );
    [("", 0o777), ("lyndex", 0o755), ("d", 0o755), ("d/open", 0o644)].into_iter().for_each(set_mode);
    [("d/secret", 0), ("d/locked", 0), ("d/listed", 0o444)].into_iter().for_each(set_mode);
    let mut command = Command::new(scratch.path("lyndex"));
    if scratch.path("").metadata().unwrap().uid() == 0 {
        command.uid(65534).gid(65534);
    }
    let run = Run::of(command.current_dir(scratch.path("")).args(["build", "-L", "d", "-o", "i.ldx"]), b"");
    [("d/locked", 0o700), ("d/listed", 0o700)].into_iter().for_each(set_mode);
    for name in ["d/secret", "d/locked", "d/listed/f", "d/link"] {
        assert!(run.stderr.contains(&format!("{name}: left out: Permission denied")), "{name}: {run:?}");
    }
    for step in ["opening it", "listing it", "looking it up", "following the link"] {
        assert!(run.stderr.contains(&format!("while {step}; run as a user who may read it")), "{step}: {run:?}");
    }
    assert!(run.status == Some(2) && run.stderr.contains("4 inputs left out"), "{run:?}");
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "d/open\n");
}

#[test]
fn the_output_inside_the_input_is_left_out() {
    let scratch = Scratch::new();
    assert_eq!(build(scratch.write("f", "x"), &["."], 0, &[]), "f ");
    assert_eq!(build(&scratch, &["."], 0, &["i.ldx: left out: it is the index being written"]), "f ");
    symlink("i.ldx", scratch.path("link")).unwrap();
    assert_eq!(build(&scratch, &["-L", "."], 0, &["i.ldx: left out", "link: left out"]), "f ");
}

/// Indexes `d`, and has `change` done to it at the first report of progress.
fn build_while(scratch: &Scratch, change: fn(&Path)) -> (Vec<NoticeKind>, Index) {
    let (once, directory) = (Once::new(), scratch.path("d"));
    let options = BuildOptions::default().on_progress(move |_| once.call_once(|| change(&directory)));
    let mut builder = Builder::create(scratch.path("i.ldx"), options).unwrap();
    builder.add_path(scratch.path("d")).unwrap();
    let notices = builder.finish().unwrap().notices.into_iter().map(|notice| notice.kind).collect();
    (notices, Index::open(scratch.path("i.ldx")).unwrap())
}

#[test]
fn a_file_that_grows_or_shrinks_is_reported() {
    fn open(directory: &Path) -> File {
        File::options().append(true).open(directory.join("log")).unwrap()
    }
    let grow: fn(&Path) = |directory| open(directory).write_all(b"more").unwrap();
    for (change, len) in [(grow, 3 << 20), (|directory| open(directory).set_len(2 << 20).unwrap(), 2 << 20)] {
        let (notices, index) = build_while(Scratch::new().write("d/log", vec![b'x'; 3 << 20]), change);
        assert_eq!((notices, index.count("x").unwrap()), (vec![NoticeKind::Changed], len));
        assert_eq!(index.document(0).unwrap().size(), len);
    }
}

#[test]
fn a_file_that_vanishes_or_becomes_a_fifo_is_reported() {
    let vanish: fn(&Path) =
        |directory| ["a", "b"].into_iter().for_each(|name| fs::remove_file(directory.join(name)).unwrap());
    let (notices, index) = build_while(Scratch::new().write("d/a", "x").write("d/b", "x"), vanish);
    assert!(matches!(notices[..], [NoticeKind::Unreadable(_)]) && index.document_count() == 1, "{notices:?}");
    let (notices, index) = build_while(Scratch::new().write("d/a", "x").write("d/b", "x"), |directory| {
        for path in ["a", "b"].map(|name| directory.join(name)) {
            make_fifo(&directory.join("../pipe"));
            fs::rename(directory.join("../pipe"), path).unwrap();
        }
    });
    assert_eq!((notices, index.document_count()), (vec![NoticeKind::Special], 1));
}

#[test]
fn a_file_replaces_an_empty_directory_of_its_name_and_a_directory_a_file() {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("d/e/empty")).unwrap();
    build(&scratch, &["d"], 0, &[]);
    fs::remove_dir_all(scratch.path("d/e")).unwrap();
    scratch.write("d/e", "y").ok(&["add", "i.ldx", "d"]);
    assert_eq!(scratch.ok(&["ls", "-a", "i.ldx"]), "d\nd/e\n");
    fs::remove_file(scratch.path("d/e")).unwrap();
    scratch.write("d/e/g", "z").ok(&["add", "i.ldx", "d"]);
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "d/e/g\n");
}
