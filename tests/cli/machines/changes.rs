//! Another program changes an index in place while a verb reads it.

use std::fs::{self, File};
use std::io::Read;
use std::process::{Output, Stdio};
use std::time::SystemTime;

use crate::scratch::Scratch;

/// Two indexes of one size, `1.ldx` and `2.ldx`, of a document `f` that is stored as it is.
fn twins() -> Scratch {
    let scratch = Scratch::new();
    for seed in [2, 1] {
        let mut noise = vec![0; 5 << 20];
        fastrand::Rng::with_seed(seed).fill(&mut noise);
        File::open(scratch.write("f", noise).path("f")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        scratch.ok(&["build", "f", "-o", &format!("{seed}.ldx")]);
    }
    scratch
}

/// Runs a verb on a copy of `1.ldx`, and calls `change` once it is held up by a full pipe.
fn disturbed(scratch: &Scratch, args: &[&str], change: impl FnOnce()) -> Output {
    fs::copy(scratch.path("1.ldx"), scratch.path("i.ldx")).unwrap();
    File::open(scratch.path("i.ldx")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    let mut child = scratch.command(args).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut first = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    change();
    let mut output = child.wait_with_output().unwrap();
    output.stdout.insert(0, first[0]);
    output
}

#[test]
fn a_truncated_or_overwritten_index_ends_a_verb_with_a_message() {
    let scratch = twins();
    let truncate = || _ = scratch.write("i.ldx", "");
    let overwrite = || _ = scratch.write("i.ldx", scratch.read("2.ldx"));
    let grep = ["grep", "-a", "-E", "none", "-e", "a", "i.ldx"];
    for args in [&["cat", "i.ldx", "f"][..], &grep, &["locate", "--json", "a", "i.ldx"], &["pack", "i.ldx", "-o", "-"]]
    {
        for change in [&truncate as &dyn Fn(), &overwrite] {
            let output = disturbed(&scratch, args, change);
            let message = String::from_utf8(output.stderr).unwrap();
            assert_eq!(output.status.code(), Some(2), "{args:?}: {message}");
            assert!(message.contains("lyndex: i.ldx: changed in place"), "{args:?}: {message}");
            assert!(args[0] != "cat" || scratch.read("f").starts_with(&output.stdout));
        }
    }
}

#[test]
fn an_index_that_is_replaced_by_rename_is_read_to_its_end() {
    let scratch = twins();
    let rename = || fs::rename(scratch.path("2.ldx"), scratch.path("i.ldx")).unwrap();
    let output = disturbed(&scratch, &["cat", "i.ldx", "f"], rename);
    assert!(output.status.success() && output.stdout == scratch.read("f"));
}
