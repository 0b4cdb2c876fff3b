//! Mismatches, codes and `--missing`, and queries as people have them.

use std::collections::BTreeSet;
use std::process::Command;

use crate::scratch::{Run, Scratch};

fn genomes(layout: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("g.fa", ">a\nTTGATTACAGGCTT\n>b\nAAGCCTGTTATCAA\n>c\nCCCCCCCCCCCCCC\n");
    scratch.ok(&["build", "--fasta", "--layout", layout, "g.fa", "-o", "i.ldx"]);
    scratch
}

#[test]
fn the_distance_comes_last_in_every_form() {
    for scratch in ["full", "compact"].map(genomes) {
        let locate = |args: &[&str]| scratch.ok(&[&["locate", "--mismatches", "1"], args, &["i.ldx"]].concat());
        assert_eq!(locate(&["GATTACAGGC"]), "g.fa/a\t2\t0\n");
        assert_eq!(locate(&["--both-strands", "GAT TAC AGG C"]), "g.fa/a\t2\t+\t0\ng.fa/b\t2\t-\t1\n");
        assert_eq!(locate(&["--both-strands", "--bed", "-g", "b", "GATTACAGGC"]), "b\t2\t12\tGATTACAGGC\t1\t-\n");
        assert_eq!(locate(&["--json", "--iupac", "GAYUACNGGA"]), "{\"name\":\"g.fa/a\",\"offset\":2,\"distance\":1}\n");
        assert_eq!(locate(&["--missing", "GATTACAGGC"]), "g.fa/b\ng.fa/c\n");
        assert_eq!(locate(&["--missing", "--both-strands", "--json", "GATTACAGGC"]), "{\"name\":\"g.fa/c\"}\n");
        let count = ["count", "--both-strands", "--mismatches", "1", "-g", "!a", "GATTACAGGC", "i.ldx", "i.ldx"];
        assert_eq!(scratch.ok(&count), "2\n");
        assert_eq!(scratch.run(&["locate", "--missing", "C", "i.ldx"]).status, Some(1));
        scratch.fails(&["count", "--mismatches", "3", "ACG", "i.ldx"], "matches everywhere");
        scratch.fails(&["count", "--iupac", "ACE", "i.ldx"], "'E' is not an IUPAC");
    }
}

#[test]
fn tables_are_read_however_a_spreadsheet_saves_them() {
    let scratch = genomes("full");
    for table in [
        "F\tGATTACAGGC\nR 1\tGGCTT\n",
        "\u{feff}Name,Sequence (5'-3'),Tm\r\nF,GAT TAC AGG C,58.1\r\n\"R 1\",ggctt,\"5,5\"\r\n,,\r\n",
        "sep=;\nGene;Primer name;DNA;Strand\nN;F;5'-GATTACAGGC-3';+\n\nS;R 1;GGC\u{a0}TT;-",
        "Order of May,,\nName,Sequence,Tm\nF,GATTACAGGC,58\nR 1,GGCTT,55\n",
        "# two primers\rGATTACAGGC,F\rGGCTT,R 1\r",
    ] {
        assert_eq!(scratch.write("q", table).ok(&["count", "-f", "q", "i.ldx"]), "F\t1\nR 1\t1\n", "{table:?}");
    }
    assert_eq!(scratch.write("q", "GAT\tTAC\nGGC TT\n").ok(&["count", "-f", "q", "i.ldx"]), "1\n1\n");
    for (table, message) in [
        ("N1,GATTACA,GGCTT\n", "line 1: columns 2 and 3 both hold sequences"),
        ("F,GATTACA\nR,G*G*CTTACG\n", "line 2: 'G*G*CTTACG' in column 2 is not a sequence"),
        ("P,/56-FAM/ACCCCGCATTA/ZEN/TACG/3IABkFQ/\nF,GATTACA\n", "line 1: '/56-FAM/"),
        ("one,1\ntwo,2\n", "line 1: no column of this table holds nucleotides"),
        (
            "F,GATTACA\n\nP,FAM-GATTACAGGCTT-BHQ1\nR,GGCTT\n",
            "line 3: 'FAM-GATTACAGGCTT-BHQ1' in column 2 is not a sequence",
        ),
        ("PK\x03\x04", "save the queries as CSV"),
    ] {
        scratch.write("q", table).fails(&["count", "-f", "q", "i.ldx"], message);
    }
}

#[test]
fn a_zero_that_has_a_cause_says_so() {
    let scratch = genomes("full");
    let said = |args: &[&str]| scratch.run(args).stderr;
    scratch.write("q", "N1_F GATTACA\n");
    assert!(said(&["count", "-f", "q", "i.ldx"]).contains("line 1: '1' counts as part of the sequence"));
    for (queries, counts, doubt) in [
        ("fwd GATTACA\n", "0\n", "line 1: 'fwd' counts as part"),
        ("p,GATTXCA\n#2,GATTACA\n", "#2\t1\n", "line 1: 'GATTXCA' is taken for a heading"),
        ("GAT\tTAC\tAGGC\n", "1\n", "each row is joined into one query"),
        ("Name,Sequence,Probe\np,GATTACA,GGCTT\n", "p\t1\n", "line 2: column 3 holds sequences too"),
    ] {
        let run = scratch.write("q", queries).run(&["count", "-f", "q", "i.ldx"]);
        assert!(run.stdout == counts.as_bytes() && run.stderr.contains(doubt), "{queries:?}: {}", run.stderr);
    }
    assert!(said(&["grep", "-f", "q", "i.ldx"]).contains("`lyndex locate -f` reads a table"));
    assert!(said(&["locate", "GAUUACA", "i.ldx"]).contains("is DNA, which has no U; --iupac"));
    let run = scratch.write("q", "@e\n\n+\n\n@p\nGGCTT\n+\nIIIII\n").run(&[
        "locate",
        "--mismatches",
        "0",
        "-f",
        "q",
        "i.ldx",
    ]);
    assert!(run.text() == "p\tg.fa/a\t9\t0\n" && run.stderr.contains("line 1: the query is empty"));
    assert_eq!(scratch.write("q", ">p\nGATT\nACA\n>e\n").ok(&["grep", "-l", "-f", "q", "i.ldx"]), "g.fa/a\n");
}

#[test]
#[ignore = "needs seqkit"]
fn mismatches_and_codes_give_the_hits_of_seqkit() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let mut records = |count, len, letters: &[u8]| -> String {
        let mut line = || String::from_iter((0..len).map(|_| char::from(*rng.choice(letters).unwrap())));
        (0..count).map(|at| format!(">r{at}\n{}\n", line())).collect()
    };
    scratch.write("g.fa", records(5, 4000, b"ACGTACGTACGTN")).write("m.fa", records(20, 9, b"ACGT"));
    scratch.write("d.fa", records(20, 7, b"ACGTACGTRYSWKMBDHVN"));
    // The fifth column is the distance here, and always 0 there.
    let rows = |text: &str| {
        BTreeSet::from_iter(
            text.lines()
                .map(|row| Vec::from_iter(row.split('\t')))
                .map(|row| [&row[..4], &row[5..]].concat().join(" ")),
        )
    };
    for layout in ["full", "compact"] {
        scratch.ok(&["build", "--fasta", "--layout", layout, "g.fa", "-o", "i.ldx"]);
        for (theirs, ours, queries) in [("-m2", "--mismatches=2", "m.fa"), ("-d", "--iupac", "d.fa")] {
            let mut seqkit = Command::new("seqkit");
            let seqkit = seqkit.current_dir(scratch.path("")).args(["locate", theirs, "--bed", "-f", queries, "g.fa"]);
            let expected = rows(Run::of(seqkit, b"").text());
            assert!(expected.len() > 200);
            assert_eq!(
                rows(&scratch.ok(&["locate", "--both-strands", "--bed", ours, "-f", queries, "i.ldx"])),
                expected
            );
        }
    }
}
