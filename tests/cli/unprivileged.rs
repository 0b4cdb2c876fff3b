//! Runs the program as a user whom modes bind, even if the tests run as root.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use crate::scratch::{Run, Scratch};

pub fn set_mode(path: impl AsRef<Path>, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// Runs the program without root's right to ignore modes.
pub fn run_unprivileged(scratch: &Scratch, args: &[&str]) -> Run {
    if fs::metadata(scratch.path("")).unwrap().uid() != 0 {
        return scratch.run(args);
    }
    // The program's own directory may be closed to others. A child makes the copy, because a file
    // that this process has had open for writing may be too busy to run.
    let copy = scratch.path("lyndex");
    assert!(
        copy.exists() || Command::new("cp").arg(env!("CARGO_BIN_EXE_lyndex")).arg(&copy).status().unwrap().success()
    );
    [scratch.path(""), copy.clone()].iter().for_each(|path| set_mode(path, 0o777));
    Run::of(Command::new(copy).current_dir(scratch.path("")).uid(65_534).gid(65_534).args(args), b"")
}
