//! Writers that fail, are killed or run side by side. The index is always the old or the new one.

use std::fs;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use super::releases;
use crate::scratch::{Run, Scratch};

const PROGRAM: &str = env!("CARGO_BIN_EXE_lyndex");

/// Each writing verb, with the file that it replaces. So little text is compact by default.
const WRITERS: [(&str, &[&str]); 9] = [
    ("one.ldx", &["add", "one.ldx", "two", "-j1"]),
    ("one.ldx", &["rm", "one.ldx", "one/a.txt", "-j1"]),
    ("one.ldx", &["merge", "one.ldx", "two.ldx", "-o", "one.ldx", "-j1"]),
    ("one.ldx", &["unpack", "two.ldxz", "-o", "one.ldx", "-j1"]),
    ("two.ldxz", &["pack", "one.ldx", "-o", "two.ldxz", "-j1"]),
    ("new.ldx", &["build", "two", "-o", "new.ldx", "-j1"]),
    ("new.ldx", &["build", "two", "--layout=full", "-o", "new.ldx", "-j1"]),
    ("one.ldx", &["add", "one.ldx", "two", "--layout=full", "-j1"]),
    ("one.ldx", &["unpack", "full.ldxz", "-o", "one.ldx", "-j1"]),
];

/// The inputs of [`WRITERS`]. The noise passes through the spool and outgrows a write buffer.
fn prepared() -> Scratch {
    let (scratch, mut rng) = (releases(), fastrand::Rng::with_seed(2));
    scratch.write("two/noise", (0..100_000).map(|_| rng.u8(..)).collect::<Vec<_>>());
    scratch.ok(&["build", "two", "--layout=full", "-o", "two.ldx"]);
    scratch.ok(&["pack", "two.ldx", "-o", "full.ldxz"]);
    scratch.ok(&["build", "two", "-o", "two.ldx"]);
    scratch.ok(&["pack", "two.ldx", "-o", "two.ldxz"]);
    scratch
}

fn temporaries(scratch: &Scratch) -> usize {
    let names = fs::read_dir(scratch.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.as_encoded_bytes().starts_with(b".")).count()
}

/// One writer, and its file before and after a run that nothing disturbs.
struct Trial<'a> {
    scratch: &'a Scratch,
    name: &'a str,
    args: &'a [&'a str],
    old: Option<Vec<u8>>,
    new: Option<Vec<u8>>,
}

impl<'a> Trial<'a> {
    fn new(scratch: &'a Scratch, (name, args): (&'a str, &'a [&'a str])) -> Self {
        let mut trial = Trial { scratch, name, args, old: fs::read(scratch.path(name)).ok(), new: None };
        scratch.ok(args);
        trial.new = trial.take();
        assert!(trial.new != trial.old);
        trial
    }

    /// The file as it now is. The old one is put back.
    fn take(&self) -> Option<Vec<u8>> {
        let path = self.scratch.path(self.name);
        let now = fs::read(&path).ok();
        if now != self.old {
            self.old.as_ref().map_or_else(|| fs::remove_file(&path), |old| fs::write(&path, old)).unwrap();
        }
        now
    }

    /// Runs the writer under `wrapper`, and checks what it leaves.
    fn run_under(&self, wrapper: &[&str]) -> Run {
        let mut command = Command::new(wrapper[0]);
        command.args(&wrapper[1..]).arg(PROGRAM).args(self.args).current_dir(self.scratch.path(""));
        let (run, now) = (Run::of(command.env_remove("SOURCE_DATE_EPOCH"), b""), self.take());
        let is_right = match run.status {
            Some(0) => now == self.new,
            Some(2) if run.stderr.contains("written, but") => now == self.new,
            // strace counts in each thread, so it may fail the main thread's message as well.
            Some(2) if run.stderr.is_empty() && wrapper.concat().contains("inject=write") => now == self.old,
            Some(2) => now == self.old && run.stderr.contains(self.name),
            None => now == self.old || now == self.new,
            Some(_) => false,
        };
        assert!(
            is_right && (run.status.is_none() || temporaries(self.scratch) == 0),
            "{wrapper:?} {:?}: {run:?}",
            self.args
        );
        run
    }
}

#[test]
fn a_full_disk_at_any_size_leaves_the_old_file_and_nothing_else() {
    let scratch = prepared();
    for trial in WRITERS.map(|writer| Trial::new(&scratch, writer)) {
        // A shell counts in blocks of 512 or 1024 bytes.
        let most = trial.new.as_ref().unwrap().len() / 1024;
        for blocks in [0, most / 3, most] {
            let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" \"$@\"");
            assert_eq!(trial.run_under(&["sh", "-c", &script]).status, Some(2));
        }
        // Without the trap, the system kills the writer in the middle of its file.
        assert_eq!(trial.run_under(&["sh", "-c", "ulimit -c 0; ulimit -f 0; exec \"$0\" \"$@\""]).status, None);
        assert_eq!(trial.run_under(&["env"]).status, Some(0));
    }
}

#[test]
#[ignore = "needs strace"]
fn a_failure_or_a_kill_at_every_step_of_writing_leaves_a_whole_file() {
    let scratch = prepared();
    let log = scratch.path("strace.log");
    for trial in WRITERS.map(|writer| Trial::new(&scratch, writer)) {
        let strace = |expression: &str| {
            trial.run_under(&["strace", "-f", "-qq", "-y", "-o", log.to_str().unwrap(), "-e", expression])
        };
        strace("trace=/^(open|write|pwrite|lseek|flock|fchmod|fchown|fsync|rename|link)");
        let trace = fs::read_to_string(&log).unwrap();
        let calls = trace.lines().filter_map(|line| {
            let (thread, call) = line.split_once(' ')?;
            Some((thread, call.trim_start().split_once('(')?.0, line))
        });
        // strace counts each call apart in each thread.
        let (mut counts, mut steps) = (std::collections::HashMap::new(), Vec::new());
        for (thread, call, line) in calls {
            let count = counts.entry((thread, call)).and_modify(|count| *count += 1).or_insert(1);
            let is_on_output = line.contains(".lyndex-") || line.contains("deleted") || line.contains("O_TMPFILE");
            if is_on_output || call == "fsync" || call == "flock" {
                steps.push((call, *count));
            }
        }
        let order: Vec<_> = steps.iter().rev().take(3).map(|step| &step.0[..5]).collect();
        assert_eq!(order, ["fsync", "renam", "fsync"], "{steps:?}");
        for (call, count) in steps {
            let failed = strace(&format!("inject={call}:error=ENOSPC:when={count}"));
            // Keeping the owner is optional, and a new file has a second way to its name.
            let is_optional = call == "fchown" || call.starts_with("rename") && trial.old.is_none();
            assert!(failed.status == Some(2) || is_optional, "{call} {count}: {failed:?}");
            assert_eq!(strace(&format!("inject={call}:signal=KILL:when={count}")).status, None);
        }
        assert_eq!(trial.run_under(&["env"]).status, Some(0));
    }
}

#[test]
fn a_killed_or_interrupted_add_leaves_the_old_index_and_frees_its_lock() {
    let scratch = releases();
    let old = scratch.read("one.ldx");
    for (signal, number) in [("KILL", 9), ("TERM", 15)] {
        let mut child = scratch.command(&["add", "one.ldx", "-"]).stdin(Stdio::piped()).spawn().unwrap();
        // This outgrows the pipe, so it returns only once the writer is at work.
        let mut pipe = child.stdin.take().unwrap();
        pipe.write_all(&b"more text\n".repeat(200_000)).unwrap();
        let script = format!("kill -s {signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert!(scratch.read("one.ldx") == old && temporaries(&scratch) == 0);
    }
    scratch.ok(&["add", "one.ldx", "two"]);
    assert_eq!(scratch.ok(&["count", "banana", "one.ldx"]), "2\n");
}

#[test]
fn processes_that_write_at_once_lose_no_update() {
    let scratch = releases();
    scratch.ok(&["build", "two", "-o", "two.ldx"]);
    let names = ["p", "q", "r", "s"];
    let mut commands = Vec::from(names.map(|name| scratch.write(name, name).command(&["add", "one.ldx", name])));
    commands.push(scratch.command(&["rm", "one.ldx", "one/a.txt"]));
    commands.push(scratch.command(&["merge", "one.ldx", "two.ldx", "-o", "one.ldx"]));
    let children: Vec<_> = commands.iter_mut().map(|command| command.stderr(Stdio::null()).spawn().unwrap()).collect();
    assert!(children.into_iter().all(|mut child| child.wait().unwrap().success()));
    assert_eq!(scratch.ok(&["ls", "one.ldx"]), "one/b.txt\np\nq\nr\ns\ntwo/a.txt\ntwo/b.txt\n");
}
