//! `--fasta`, and the query flags that go with it.

use std::process::Command;

use crate::archives::{gzip, tar};
use crate::scratch::{Run, Scratch};

const GENES: &str = ">z|1 first\r\nAACcg\r\ngTTRA\r\n\r\n>empty\r\n>a/b\r\nGGTTAAC";

fn genes() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("g.fa", gzip(GENES.as_bytes())).ok(&["build", "--fasta", "g.fa", "-o", "i.ldx"]);
    scratch
}

#[test]
fn matches_cross_lines_and_ignore_case() {
    let scratch = genes();
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "g.fa/a/b\ng.fa/empty\ng.fa/z|1\n");
    assert_eq!(scratch.ok(&["locate", "gGtT", "i.ldx"]), "g.fa/a/b\t0\ng.fa/z|1\t4\n");
    assert_eq!(scratch.run(&["count", "first", "i.ldx"]).status, Some(1));
    assert_eq!(scratch.ok(&["cat", "i.ldx", "z|1", "--range", "2..7"]), "CcggT");
    assert_eq!(scratch.ok(&["cat", "i.ldx", "g.fa/a/b"]), "GGTTAAC");
    assert_eq!(scratch.ok(&["cat", "i.ldx", "g.fa"]), GENES);
    scratch.fails(&["cat", "i.ldx", "b"], "no document is named 'b'");
    scratch.fails(&["cat", "i.ldx", "g.fa", "--range", "1..2"], "--range needs one record");
}

#[test]
fn an_id_in_several_files_lists_them() {
    let scratch = genes();
    scratch.write("h.tar", tar(&[("h.fa", b">a/b\nC\n")])).fails(&["add", "i.ldx", "h.tar"], "with -z");
    scratch.ok(&["add", "-z", "i.ldx", "h.tar"]);
    scratch.fails(&["cat", "i.ldx", "a/b"], "give one of:\n  g.fa/a/b\n  h.tar/h.fa/a/b\n");
}

#[test]
fn both_strands_come_in_order_in_every_form() {
    let scratch = genes();
    let locate = |args: &[&str]| scratch.ok(&[&["locate", "--both-strands"], args, &["i.ldx"]].concat());
    assert_eq!(locate(&["AAC"]), "g.fa/a/b\t1\t-\ng.fa/a/b\t4\t+\ng.fa/z|1\t0\t+\ng.fa/z|1\t5\t-\n");
    assert_eq!(locate(&["--bed", "ttaa"]), "a/b\t2\t6\tttaa\t0\t+\na/b\t2\t6\tttaa\t0\t-\n");
    assert_eq!(locate(&["--json", "TYAA"]), "{\"name\":\"g.fa/z|1\",\"offset\":6,\"strand\":\"-\"}\n");
    assert_eq!(scratch.ok(&["count", "--both-strands", "AAC", "i.ldx"]), "4\n");
    scratch.fails(&["count", "--both-strands", "MEL", "i.ldx"], "not an IUPAC nucleotide code");
    scratch.ok(&["build", "g.fa", "-o", "plain.ldx"]);
    scratch.fails(&["count", "--both-strands", "A", "i.ldx", "plain.ldx"], "plain.ldx: --both-strands needs");
    scratch.fails(&["locate", "--bed", "A", "plain.ldx"], "--bed needs an index built with --fasta");
    scratch.fails(&["add", "--fasta", "plain.ldx", "g.fa"], "cannot share an index");
}

#[test]
fn queries_may_be_fasta_or_fastq() {
    let scratch = genes();
    let fastq = b"@p one\nccgg\n+\n@+II\n@q\nTTT\n+q\n+II\n";
    for queries in [&b"\xef\xbb\xbf\r\n>p one\r\ncc\r\ngg \r\n\r\n>q\r\nTTT"[..], fastq, &gzip(fastq)] {
        assert_eq!(scratch.write("q", queries).ok(&["count", "-f", "q", "i.ldx"]), "p\t1\nq\t0\n");
        assert_eq!(scratch.ok(&["locate", "-f", "q", "i.ldx"]), "p\tg.fa/z|1\t2\n");
        assert_eq!(scratch.ok(&["locate", "--bed", "-f", "q", "i.ldx"]), "z|1\t2\t6\tp\t0\t+\n");
        assert!(
            scratch.ok(&["count", "--json", "-f", "q", "i.ldx"]).starts_with("{\"query\":\"p\",\"pattern\":\"ccgg\"")
        );
    }
    assert_eq!(scratch.write("q", "ccgg \nTTT\n").ok(&["count", "-f", "q", "i.ldx"]), "1\n0\n");
    scratch.write("q", "A\n\nC\n").fails(&["count", "-f", "q", "i.ldx"], "q: line 2: the pattern is empty");
    scratch.write("q", "@p\nACG\n+\nII\n").fails(&["count", "-f", "q", "i.ldx"], "q: line 1: a FASTQ record");
}

#[test]
fn bad_files_are_named_with_their_line_and_the_rest_is_indexed() {
    let scratch = genes();
    for (text, message) in [
        (&b"\nsome prose\n"[..], "line 2: not FASTA"),
        (b"@read\nACGT\n+\nIIII\n", "line 1: not FASTA, but perhaps FASTQ"),
        (b"\xff\xfe>\0a\0", "line 1: the file is UTF-16"),
    ] {
        scratch.write("bad", text);
        scratch.fails(&["build", "--fasta", "bad", "g.fa", "-o", "i.ldx"], &format!("bad: left out: {message}"));
        assert_eq!(scratch.ok(&["ls", "-a", "i.ldx"]), "g.fa\ng.fa/a/b\ng.fa/empty\ng.fa/z|1\n");
    }
}

#[test]
fn repeated_ids_empty_headers_and_odd_bytes_go_in_and_come_back() {
    let text = ">a  x\ty\nAC\n>a z\nAC>b\n>\nAC1\n>b\nTAC\n>b\nG\n>b#1\nG\n>c http://x\nG\n>c\nG\n>\0\nG";
    let scratch = Scratch::new();
    let built = scratch.write("f", text).run(&["build", "--fasta", "f", "-o", "i.ldx"]);
    assert!(built.status == Some(0) && built.stderr.contains("f: line 4: '>' is no letter"));
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "f/#1\nf/%00\nf/a x y\nf/a z\nf/b#1\nf/b#2\nf/b#3\nf/c\nf/c#1\n");
    assert_eq!(scratch.ok(&["cat", "i.ldx", "f"]), text);
    assert_eq!(scratch.ok(&["locate", "--bed", "TAC", "i.ldx"]), "b\t0\t3\tTAC\t0\t+\n");
    scratch.fails(&["cat", "i.ldx", "b"], "give one of:\n  f/b#2\n  f/b#3\n");
    scratch.fails(&["cat", "i.ldx", "a"], "give one of:\n  f/a x y\n  f/a z\n");
    scratch.ok(&["rm", "i.ldx", "f/a z"]);
    scratch.ok(&["verify", "i.ldx"]);
    assert_eq!(scratch.ok(&["cat", "i.ldx", "f"]), text.replace(">a z\nAC>b\n", ""));
}

#[test]
fn an_id_with_slashes_is_one_name_to_globs_and_to_extract() {
    let scratch = Scratch::new();
    scratch.write("f", ">A/16\nGAT\n>A/16/2009\nGATC\n>B/40\nGATT\n").ok(&["build", "--fasta", "f", "-o", "i.ldx"]);
    assert_eq!(scratch.ok(&["locate", "-g", "!A/16", "GAT", "i.ldx"]), "f/B/40\t0\n");
    assert_eq!(scratch.ok(&["grep", "-l", "-g", "B/4*", "GAT", "i.ldx"]), "f/B/40\n");
    assert_eq!(scratch.ok(&["ls", "-g", "f/B", "i.ldx"]), "f/B/40\n");
    scratch.ok(&["extract", "i.ldx", "f/A/16", "-o", "out"]);
    assert_eq!(std::fs::read(scratch.path("out/f/A/16")).unwrap(), b">A/16\nGAT\n");
}

#[test]
fn without_the_flag_fasta_earns_a_hint_and_prose_does_not() {
    let scratch = Scratch::new();
    let hints = |text: &str| scratch.write("f", text).run(&["build", "f", "-o", "i.ldx"]).stderr.contains("--fasta");
    assert!(hints(GENES) && hints("\u{feff}>p\nMKVLW*\n"));
    assert!(!hints("> a quote\nand prose\n") && !hints("> only a quote\n") && !hints(">>> x\nhello\n"));
}

#[test]
fn a_file_that_becomes_a_directory_takes_its_records_along() {
    let scratch = genes();
    std::fs::remove_file(scratch.path("g.fa")).unwrap();
    scratch.write("g.fa/in.fa", ">x\nA\n").ok(&["add", "i.ldx", "g.fa"]);
    assert_eq!(scratch.ok(&["ls", "i.ldx"]), "g.fa/in.fa/x\n");
    scratch.ok(&["verify", "i.ldx"]);
}

#[test]
#[ignore = "needs seqkit and samtools"]
fn hits_are_seqkits_and_bases_are_samtools() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let mut line = |len| {
        (0..len).map(|_| char::from(*rng.choice(b"ACGTacgtACGTacgtNRy").unwrap())).chain(['\n']).collect::<String>()
    };
    let genome: String = (0..200).map(|at| if at % 40 == 0 { format!(">s/{at} x\n") } else { line(60) }).collect();
    let queries: String = (0..40).map(|at| format!(">q{at}\n{}", line(2 + at % 4))).collect();
    scratch.write("g.fa", genome).write("q.fa", queries).ok(&["build", "--fasta", "g.fa", "-o", "i.ldx"]);
    let peer = |program, args: &[&str]| Run::of(Command::new(program).current_dir(scratch.path("")).args(args), b"");
    let sorted = |text: &str| text.lines().map(String::from).collect::<std::collections::BTreeSet<_>>();
    let expected = sorted(peer("seqkit", &["locate", "-i", "--bed", "-f", "q.fa", "g.fa"]).text());
    assert!(expected.len() > 1000);
    assert_eq!(sorted(&scratch.ok(&["locate", "--both-strands", "--bed", "-f", "q.fa", "i.ldx"])), expected);
    let bases: String = peer("samtools", &["faidx", "g.fa", "s/80:51-700"]).text().lines().skip(1).collect();
    assert_eq!(scratch.ok(&["cat", "i.ldx", "s/80", "--range", "50..700"]), bases);
}
