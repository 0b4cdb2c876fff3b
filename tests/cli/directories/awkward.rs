//! Reading with few descriptors, past `PATH_MAX`, and under a lease.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::scratch::{Run, Scratch};

fn shell(scratch: &Scratch, script: &str) -> Run {
    Run::of(Command::new("bash").args(["-ec", script, env!("CARGO_BIN_EXE_lyndex")]).current_dir(scratch.path("")), b"")
}

#[test]
fn a_tree_past_path_max_is_read_with_few_descriptors() {
    let (scratch, part) = (Scratch::new(), "d".repeat(99));
    // Each round puts the tree one level deeper, so no call here needs a long path.
    for _ in 0..100 {
        scratch.write("new/f", "x");
        std::os::unix::fs::symlink("f", scratch.path("new/link")).unwrap();
        let _ = std::fs::rename(scratch.path("t"), scratch.path("new").join(&part));
        std::fs::rename(scratch.path("new"), scratch.path("t")).unwrap();
    }
    let deepest = format!("t/{}", format!("{part}/").repeat(99));
    for (args, count) in [("t", "100\n"), ("-L t", "200\n"), (&deepest, "1\n")] {
        let run = shell(&scratch, &format!("ulimit -n 16; \"$0\" build {args} -o i.ldx"));
        assert!(run.status == Some(0) && run.stderr.lines().count() == 1, "{run:?}");
        assert_eq!(scratch.ok(&["count", "x", "i.ldx"]), count);
    }
    assert!(scratch.ok(&["ls", "-la", "i.ldx"]).ends_with(&format!("{deepest}link -> f\n")));
}

#[test]
#[ignore = "needs python3"]
fn a_lease_is_waited_for() {
    let holder = "import fcntl, os, signal
file = os.open('f', os.O_RDWR)
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGIO])
fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK)
print('held', flush=True)
assert signal.sigtimedwait([signal.SIGIO], 60)
signal.sigtimedwait([signal.SIGIO], 0.2)";
    let (scratch, mut python) = (Scratch::new(), Command::new("python3"));
    python.args(["-c", holder]).current_dir(scratch.write("f", "x").path("")).stdout(Stdio::piped());
    let mut holder = python.spawn().unwrap();
    let said = BufReader::new(holder.stdout.take().unwrap()).lines().next();
    let run = scratch.run(&["build", "f", "-o", "i.ldx"]);
    assert!(holder.wait().unwrap().success() && said.is_some() && run.status == Some(0), "{run:?}");
    assert_eq!(scratch.ok(&["cat", "i.ldx", "f"]), "x");
}
