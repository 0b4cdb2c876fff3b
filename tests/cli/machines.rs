//! Awkward machines: file systems that lack things, tight limits, closed directories and odd outputs.

mod access;
mod changes;
mod file_systems;
mod limits;
mod locks;
mod operands;

use std::process::Command;

use crate::scratch::{Run, Scratch};

const PROGRAM: &str = env!("CARGO_BIN_EXE_lyndex");

/// A small tree, and its index `i.ldx`.
fn orchard() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("d/a", "quince\n").write("d/sub/b", "medlar\n").write("more", "quince jelly\n");
    scratch.ok(&["build", "d", "-o", "i.ldx"]);
    scratch
}

/// Runs a script in which `$0` is the program.
fn shell(scratch: &Scratch, script: &str) -> Run {
    Run::of(Command::new("sh").args(["-c", script, PROGRAM]).current_dir(scratch.path("")), b"")
}

#[track_caller]
fn expect(run: &Run, status: i32, words: &[&str]) {
    assert!(run.status == Some(status) && words.iter().all(|word| run.stderr.contains(word)), "{run:?}");
}
