//! Compares the output, byte for byte, with that of ripgrep's printer crate run on the original bytes.

use fastrand::Rng;
use grep_matcher::LineTerminator;
use grep_printer::{ColorSpecs, JSON, StandardBuilder};
use grep_regex::RegexMatcherBuilder;
use grep_searcher::{BinaryDetection, SearcherBuilder};
use regex::bytes::Regex;
use termcolor::Buffer;

use super::{generate, grep};
use crate::scratch::Scratch;

pub fn collection(seed: u64, count: usize) -> (Scratch, Vec<(String, Vec<u8>)>) {
    let (scratch, documents) = (Scratch::new(), generate::documents(&mut Rng::with_seed(seed), count));
    let documents =
        Vec::from_iter(documents.into_iter().map(|(name, bytes)| (String::from_utf8(name).unwrap(), bytes)));
    documents.iter().for_each(|(name, bytes)| _ = scratch.write(name, bytes));
    scratch.ok(&["build", "d", "--layout", ["full", "compact"][seed as usize % 2], "-o", "d.ldx"]);
    (scratch, documents)
}

/// Expects equal output, apart from what `varying` matches.
#[track_caller]
pub fn expect_same(found: &[u8], expected: &[u8], varying: &str, args: &[&str]) {
    let varying = Regex::new(varying).unwrap();
    let [found, expected] = [found, expected].map(|output| varying.replace_all(output, b""));
    let [mut found, mut expected] = [&found, &expected].map(|output| output.split_inclusive(|&byte| byte == b'\n'));
    while let [a, b] = [found.next(), expected.next()].map(|line| line.map(|line| line.escape_ascii().to_string()))
        && (a.is_some() || b.is_some())
    {
        assert_eq!(a, b, "{args:?}");
    }
}

pub const TIMES: &str = r#""elapsed(_total)?":\{.*?\}"#;

/// What ripgrep's crates print when they are set up as ripgrep sets them up.
fn printed(documents: &[(String, Vec<u8>)], flags: &[&str], pattern: &str) -> Vec<u8> {
    let has = |flag| flags.contains(&flag);
    let (mut matcher, mut searcher, mut printer) =
        (RegexMatcherBuilder::new(), SearcherBuilder::new(), StandardBuilder::new());
    let columns = has("--column") || has("--vimgrep");
    matcher.multi_line(true).line_terminator(Some(b'\n')).case_insensitive(has("-i")).word(has("-w"));
    searcher.line_number(has("-n") || has("--json") || columns).invert_match(has("-v"));
    searcher.before_context(has("-B1").into()).after_context(has("-A1").into());
    searcher.binary_detection(if has("-a") { BinaryDetection::none() } else { BinaryDetection::quit(0) });
    if has("--crlf") {
        matcher.crlf(true);
        searcher.line_terminator(LineTerminator::crlf());
    }
    let heading = has("--heading") && !has("--vimgrep");
    printer
        .heading(heading)
        .column(columns)
        .per_match(has("--vimgrep"))
        .only_matching(has("-o"))
        .byte_offset(has("-b"));
    printer.path(!has("-I")).path_terminator(has("-0").then_some(0)).color_specs(ColorSpecs::default_with_color());
    printer.separator_search(if heading { Some(Vec::new()) } else { (has("-A1") || has("-B1")).then(|| "--".into()) });
    let mut standard = printer.build(if has("--color=always") { Buffer::ansi() } else { Buffer::no_color() });
    let (matcher, mut searcher, mut json) = (matcher.build(pattern).unwrap(), searcher.build(), JSON::new(Vec::new()));
    for (name, bytes) in documents {
        if has("--json") {
            searcher.search_reader(&matcher, &bytes[..], json.sink_with_path(&matcher, name)).unwrap();
        } else {
            searcher.search_reader(&matcher, &bytes[..], standard.sink_with_path(&matcher, name)).unwrap();
        }
    }
    [standard.into_inner().into_inner(), json.into_inner()].concat()
}

#[test]
fn generated_searches_print_what_ripgreps_printer_does() {
    let flags = "-i -w -v -n -b -o -a -0 -I -A1 -B1 --crlf --column --vimgrep --heading --color=always --json";
    let varying = format!(r#"{TIMES}|(?m)^\{{"data".*\n"#);
    for seed in 0..5 {
        let ((scratch, documents), mut rng) = (collection(seed, 16), Rng::with_seed(seed));
        for _ in 0..40 {
            let pattern = generate::regex(&mut rng, 1);
            let mut flags: Vec<&str> = flags.split(' ').filter(|_| rng.u8(..4) == 0).collect();
            flags.retain(|&flag| flag != "--crlf" || !generate::may_match_empty(&pattern));
            let args = [&flags[..], &["-e", &pattern]].concat();
            let (run, expected) = (grep(&scratch, &args), printed(&documents, &flags, &pattern));
            expect_same(&run.stdout, &expected, &varying, &args);
            assert_eq!(run.status, Some(expected.is_empty().into()), "{args:?}");
        }
    }
}
