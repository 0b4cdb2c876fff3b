//! Outputs that are no ordinary files, and operands in the wrong order.

use super::{expect, orchard, shell};

#[test]
fn a_pack_goes_to_descriptors_pipes_and_devices() {
    let scratch = orchard();
    scratch.ok(&["pack", "i.ldx", "-o", "i.ldxz"]);
    let (index, pack) = (scratch.read("i.ldx"), scratch.read("i.ldxz"));
    for (script, expected) in [
        ("\"$0\" pack i.ldx -o /dev/stdout", pack.clone()),
        ("\"$0\" unpack i.ldxz -o /proc/self/fd/1", index),
        ("\"$0\" pack i.ldx -o /dev/fd/3 3>&1 >/dev/null", pack.clone()),
        ("cat i.ldx | \"$0\" pack /dev/stdin -o -", pack.clone()),
        ("mkfifo fifo; cat fifo & \"$0\" pack i.ldx -o fifo && wait && test -p fifo", pack.clone()),
        (
            "{ printf head; \"$0\" pack i.ldx -o /dev/stdout; printf tail; } >both; cat both",
            [b"head", &pack[..], b"tail"].concat(),
        ),
        ("\"$0\" pack i.ldx -o /dev/null", Vec::new()),
    ] {
        let run = shell(&scratch, script);
        assert!(run.status == Some(0) && run.stdout == expected, "{script}: {}", run.stderr);
    }
    scratch.fails(&["pack", "i.ldx", "-o", "/dev/full"], "free some space");
    scratch.fails(&["build", "d", "-o", "/dev/stdout"], "name an ordinary file as the output");
}

#[test]
fn an_index_before_the_pattern_gets_a_hint() {
    let scratch = orchard();
    for verb in ["count", "locate", "grep"] {
        for rest in [&["quince"][..], &["more"], &["d"], &["i.ldx", "quince"]] {
            let run = scratch.run(&[&[verb, "i.ldx"], rest].concat());
            expect(&run, 2, &["not an index, whereas i.ldx is one; put the pattern first"]);
        }
        assert_eq!(scratch.run(&[verb, "i.ldx", "i.ldx"]).status, Some(1));
        scratch.fails(&[verb, "more", "absent.ldx"], "absent.ldx: No such file");
    }
}
