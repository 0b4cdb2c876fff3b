//! Compares output and status with the real `rg`, at the version that `.ci/run` installs. `RIPGREP` names it.

use std::ffi::OsString;
use std::fs::File;
use std::process::Command;
use std::time::{Duration, SystemTime};

use fastrand::Rng;
use regex::Regex;

use super::peers::{TIMES, collection, expect_same};
use super::{generate, grep};
use crate::scratch::{Run, Scratch};

const VERSION: &str = "ripgrep 15.";

/// Each has a chance to be in a command line, in any order.
const FLAGS: &str = r"
    -s; -i; -S; -F; --no-fixed-strings; -w; -x; -v; --no-invert-match; -e 2024; -f patterns; -f list; -m0; -m1; -m3;
    --stop-on-nonmatch; -U; -U --multiline-dotall; --no-multiline; --no-multiline-dotall; --crlf; --no-crlf; --null-data;
    -P; --no-pcre2; --engine auto; --engine default; --auto-hybrid-regex; --no-unicode; --unicode; --no-pcre2-unicode;
    --regex-size-limit 50M; --dfa-size-limit 1M;
    -g *.py; -g !v1; -g !d; -g d/v0/*; --iglob *.RS; --glob-case-insensitive -g !*.TXT; -t py; -t rust; -T py; -t all;
    --type-add x:*.txt -t x; --type-clear py --type-add py:*.rs; --ignore-file rules; --no-ignore-files;
    --ignore-file-case-insensitive; --hidden; --no-hidden; -d1; --max-depth 2; --max-filesize 300; -a; --no-text; --binary;
    --no-binary; --mmap; --no-mmap; -E latin1; -E utf-16le; -E none; --no-encoding; --sortr path; --sort modified;
    --sortr modified; --sort-files;
    -n; -N; --column; --no-column; -b; --no-byte-offset; -o; -r <$0>; -r $1; -A2; -B2; -C1; -C0; --passthru; -M20; -M0;
    -M9 --max-columns-preview; --trim; --no-trim; -H; -I; -0; --heading; --no-heading; --vimgrep; -p; --color always;
    --color never; --color ansi --colors match:bg:blue --colors path:none; -p --hyperlink-format vscode;
    -C1 --context-separator ~\t; --no-context-separator; --field-match-separator |; --field-context-separator =;
    --path-separator :;
    -c; --count-matches; --include-zero; -l; --files-without-match; --json; --no-json; --stats; --no-stats; -q;
    --line-buffered; --block-buffered; --no-messages; -L; --no-ignore; --no-require-git; --one-file-system; -j1";

/// Patterns for which the generator has no syntax.
const UNUSUAL: [&[&str]; 7] = [
    &["-U", "-e", r"foo\s+\w"],
    &["-U", "-e", r"a\r?\n.*b"],
    &["-U", "-e", r"(?s)kelvin.{0,40}2024"],
    &["-P", "-e", r"(?<=foo)bar|(\d)\1"],
    &["-P", "-e", r"^(?=.*Foo)(?!.*bar)."],
    &["-PU", "-e", r"(?i)KELVIN(?=.*\n.*a)"],
    &["--engine=auto", "-e", r"stra(?!x)ße"],
];

fn program() -> OsString {
    let program = std::env::var_os("RIPGREP").unwrap_or("rg".into());
    let version = Run::of(Command::new(&program).arg("--version"), b"");
    assert!(version.text().starts_with(VERSION), "set RIPGREP to the path of {VERSION}x, with PCRE2");
    program
}

/// Documents of every kind, each with a time of its own, and the files that [`FLAGS`] names.
fn prepared(seed: u64) -> Scratch {
    let ((scratch, documents), mut rng) = (collection(seed, 24), Rng::with_seed(seed));
    let late_nul = [&b"filler\n".repeat(9000)[..], b"foo bar\n", &b"filler\n".repeat(900), b"\0\nfoo\n"].concat();
    scratch.write("d/late-nul", late_nul).write("d/.dot/a.py", "foo\n").write("d/.b.py", "  bar foo\n");
    let list =
        String::from_iter((0..150).map(|number| format!("{}{number}\n", generate::word(&mut rng).replace('.', "_"))));
    scratch.write("list", list + "Foo\nfoobar\nkelvin\nÉ\n").write("patterns", "straße\nkel+vin\n");
    scratch.write("rules", "v2/\n*.TXT\n!.b.py\n");
    let mut names =
        Vec::from_iter(documents.iter().map(|(name, _)| &name[..]).chain(["d/late-nul", "d/.dot/a.py", "d/.b.py"]));
    rng.shuffle(&mut names);
    for (name, days) in names.into_iter().zip(10_000..) {
        let file = File::options().write(true).open(scratch.path(name)).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(days * 86_400)).unwrap();
    }
    scratch.ok(&["build", "d", "--layout", ["full", "compact"][seed as usize % 2], "-o", "d.ldx"]);
    scratch
}

#[test]
#[ignore = "needs ripgrep 15"]
fn generated_command_lines_print_what_rg_does() {
    let (program, flags) = (program(), Vec::from_iter(FLAGS.split(';')));
    let varying = format!(r"{TIMES}|[\d.]+ seconds");
    let mut matched = 0;
    for seed in 0..4 {
        let (scratch, mut rng) = (prepared(seed), Rng::with_seed(seed));
        for round in 0..400 {
            let mut args = Vec::from_iter(flags.get(round).copied().unwrap_or_default().split_whitespace());
            (0..rng.usize(..6)).for_each(|_| args.extend(flags[rng.usize(..flags.len())].split_whitespace()));
            let pattern = generate::regex(&mut rng, 1);
            if args.contains(&"--crlf") && generate::may_match_empty(&pattern) || rng.u8(..5) == 0 {
                args.extend(UNUSUAL[rng.usize(..UNUSUAL.len())]);
            } else if rng.u8(..30) == 0 {
                args.push("--files");
            } else if !args.contains(&"list") {
                args.extend(["-e", &pattern]);
            }
            let places: &[&str] =
                [&[][..], &[], &[], &["d/v1"], &["d/v2", "d/late-nul"], &["d/late-nul"]][rng.usize(..6)];
            let mut rg = Command::new(&program);
            rg.current_dir(scratch.path("")).args(["--no-config", "-uu", "--sort", "path", "-H"]).args(&args);
            let expected = Run::of(rg.args(if places.is_empty() { &["d"] } else { places }), b"");
            let inside = Vec::from_iter(places.iter().map(|place| format!("d.ldx/{place}")));
            args.extend(inside.iter().map(String::as_str).chain(places.is_empty().then_some("d.ldx")));
            let found = scratch.run(&[&["grep"], &args[..]].concat());
            expect_same(&found.stdout, &expected.stdout, &varying, &args);
            // ripgrep does not look at the patterns of a search that can match nothing.
            assert!(found.status == expected.status || args.contains(&"-m0"), "{args:?}: {}", found.stderr);
            matched += usize::from(found.status == Some(0));
        }
    }
    assert!(matched > 800, "only {matched} searches found anything");
}

#[test]
#[ignore = "needs ripgrep 15"]
fn each_flag_in_the_help_of_rg_works_or_is_documented_as_refused() {
    let (scratch, help) = (prepared(0), Run::of(Command::new(program()).arg("--help"), b""));
    let page = include_str!("../../../docs/grep.md");
    let refusals = page.split_once("### Refused").unwrap().1.split_once("\n## ").unwrap().0;
    let heads = Regex::new(r"(?m)^    (?:(-\S)(?: \S+)?, )?(--[\w-]+)(?:=(\S+))?$").unwrap();
    let mut flags = Vec::new();
    for head in heads.captures_iter(help.text()) {
        let value = head.get(3).map(|value| match (&head[2], value.as_str()) {
            ("--color", _) => "never",
            ("--colors", _) => "path:none",
            ("--engine" | "--encoding", _) => "auto",
            ("--sort" | "--sortr", _) => "path",
            ("--file" | "--ignore-file", _) => "patterns",
            ("--hyperlink-format" | "--hostname-bin", _) => "",
            ("--type-add", _) => "x:*.x",
            ("--regex-size-limit", _) => "1M",
            (_, "TYPE") => "py",
            _ => "1",
        });
        flags.extend([head.get(1), head.get(2)].into_iter().flatten().map(|name| (name.as_str(), value)));
    }
    assert!(flags.len() > 130, "only {} flags were read", flags.len());
    // Negations and other names stand only in the prose.
    let mentions = Regex::new(r"(?:disabled with|alternative spelling for this flag is)\s+(--[\w-]*\w)\b").unwrap();
    for name in mentions.captures_iter(help.text()).map(|mention| mention.get(1).unwrap().as_str()) {
        flags.push((name, (name == "--maxdepth").then_some("1")));
    }
    for (name, value) in flags {
        let pattern = if name == "--files" { &[][..] } else { &["-e", "foo"] };
        let run = grep(&scratch, &[&[name], value.as_slice(), pattern].concat());
        let is_refused = run.status == Some(2) && run.stderr.contains(name) && run.stderr.contains("not supported");
        assert!(is_refused || matches!(run.status, Some(0 | 1)), "{name}: {}", run.stderr);
        assert!(!is_refused || refusals.contains(&format!("`{name}`")), "{name} is not in the list of refusals");
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs ripgrep 15 and script"]
fn a_terminal_gets_what_rg_shows_there_with_names_escaped() {
    let ((scratch, _), program) = (collection(8, 20), program());
    let on_terminal = |command: String| {
        let mut script = Command::new("script");
        script.current_dir(scratch.path("")).env("TERM", "xterm").env_remove("NO_COLOR");
        Run::of(script.args(["-qec", &command, "/dev/null"]), b"").stdout
    };
    let lyndex = |flags: &str| on_terminal(format!("'{}' grep {flags} foo d.ldx", env!("CARGO_BIN_EXE_lyndex")));
    for flags in ["", "-C1", "-N --no-heading", "--vimgrep", "-c", "-l", "-I"] {
        let expected = on_terminal(format!("'{}' --no-config -uu --sort path {flags} foo d", program.display()));
        assert!(!expected.is_empty());
        expect_same(&lyndex(flags), &expected, TIMES, &[flags]);
    }
    scratch.write("d/a\x1b[2J\u{9b}", "foo\n").ok(&["build", "d", "-o", "d.ldx"]);
    assert!(lyndex("-l --color never").starts_with(b"d/a\\x1b[2J\\"));
    assert!(lyndex("--json").starts_with(br#"{"type":"begin","data":{"path":{"text":"d/a\u001b[2J\u009b"}}}"#));
}
