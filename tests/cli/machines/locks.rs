//! Writers where locks are those of NFS, or missing. A library that is loaded first plays the file system.

use std::fs::File;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use super::{expect, orchard, shell};
use crate::scratch::{Run, Scratch};

/// Linux's NFS client turns `flock` into a lock on all bytes, which belongs to the open file.
const AS_BYTE_RANGES: &str = "
    struct flock all = {.l_type = how & LOCK_EX ? F_WRLCK : how & LOCK_SH ? F_RDLCK : F_UNLCK};
    return fcntl(file, how & LOCK_NB ? F_OFD_SETLK : F_OFD_SETLKW, &all);";
const NO_LOCKS: &str = "errno = ENOLCK; return -1;";

fn orchard_where_flock_is(body: &str) -> Scratch {
    let scratch = orchard();
    scratch.write("flock.c", format!("int flock(int file, int how) {{ {body} }}"));
    let script =
        "cc -D_GNU_SOURCE -include errno.h -include fcntl.h -include sys/file.h -shared -fPIC flock.c -o flock.so";
    expect(&shell(&scratch, script), 0, &[]);
    scratch
}

fn command(scratch: &Scratch, args: &[&str]) -> Command {
    let mut command = scratch.command(args);
    command.env("LD_PRELOAD", scratch.path("flock.so"));
    command
}

#[test]
fn writers_on_nfs_take_turns_and_clear_what_a_kill_left() {
    let scratch = orchard_where_flock_is(AS_BYTE_RANGES);
    scratch.write(".lyndex-0123456789.tmp", "");
    let writers = ["p", "q", "r"]
        .map(|name| command(scratch.write(name, name), &["add", "i.ldx", name]).stderr(Stdio::null()).spawn().unwrap());
    assert!(writers.into_iter().all(|mut writer| writer.wait().unwrap().success()));
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "d/a\nd/sub/b\np\nq\nr\n");
    assert!(!scratch.path(".lyndex-0123456789.tmp").exists());
}

#[test]
fn without_locks_a_writer_that_is_overtaken_fails() {
    let scratch = orchard_where_flock_is(NO_LOCKS);
    let mut slow =
        command(&scratch, &["add", "i.ldx", "-"]).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // This outgrows the pipe, so it returns only once the writer is at work.
    slow.stdin.as_mut().unwrap().write_all(&b"pear\n".repeat(300_000)).unwrap();
    expect(&Run::of(&mut command(&scratch, &["add", "i.ldx", "more"]), b""), 0, &[]);
    let slow = slow.wait_with_output().unwrap();
    assert_eq!(slow.status.code(), Some(2));
    assert!(String::from_utf8(slow.stderr).unwrap().contains("i.ldx: another writer replaced it meanwhile"));
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "d/a\nd/sub/b\nmore\n");
}

#[test]
fn without_locks_only_old_temporary_files_are_cleared() {
    let scratch = orchard_where_flock_is(NO_LOCKS);
    let [old, young] = [".lyndex-0123456789.tmp", ".lyndex-abcdefghij.tmp"].map(|name| scratch.path(name));
    File::create(&old).unwrap().set_modified(SystemTime::now() - Duration::from_secs(200_000)).unwrap();
    File::create(&young).unwrap();
    expect(&Run::of(&mut command(&scratch, &["build", "d", "-o", "new.ldx"]), b""), 0, &[]);
    assert!(!old.exists() && young.exists());
}
