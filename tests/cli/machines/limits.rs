//! Few descriptors, long paths, little address space and no threads.

use lyndex::{BuildOptions, Builder};

use super::{expect, orchard, shell};
use crate::scratch::Scratch;

#[test]
fn a_tree_past_path_max_is_extracted_with_few_descriptors() {
    let scratch = Scratch::new();
    let mut builder = Builder::create(scratch.path("i.ldx"), BuildOptions::default()).unwrap();
    let step = format!("{}/", "n".repeat(120));
    for number in 0..800 {
        builder.add_bytes(format!("{}/{}{number}", number % 4, step.repeat(number % 41)), "leaf\n").unwrap();
    }
    builder.finish().unwrap();
    for most in [8, 30] {
        let run = shell(&scratch, &format!("ulimit -n {most}; exec \"$0\" extract i.ldx -j 8 -o out{most}"));
        expect(&run, 0, &["800 files"]);
        assert_eq!(shell(&scratch, &format!("find out{most} -type f -size 5c")).text().lines().count(), 800);
    }
}

#[test]
fn too_few_descriptors_are_explained() {
    let run = shell(&orchard(), "ulimit -n 4; exec \"$0\" extract i.ldx -o out");
    expect(&run, 2, &["out", "Too many open files", " while ", "ulimit -n"]);
}

#[test]
fn little_address_space_gives_the_right_result_or_a_message() {
    let scratch = Scratch::new();
    scratch.write("n", (0..20_000).map(|number| format!("{number}\n")).collect::<String>());
    scratch.ok(&["build", "n", "-o", "i.ldx"]);
    scratch.ok(&["pack", "i.ldx", "-o", "i.ldxz"]);
    let within = |kib: usize, args: &str| shell(&scratch, &format!("ulimit -v {kib}; exec \"$0\" {args}"));
    let least = (4..200).map(|mib| mib << 10).find(|&kib| within(kib, "--version").status == Some(0)).unwrap();
    for args in
        ["build n -o new.ldx", "unpack i.ldxz -o new.ldx", "pack i.ldx -o -", "verify i.ldx", "grep -c 1.9 i.ldx"]
    {
        let (args, mut statuses) = (format!("{args} -j 4"), Vec::new());
        let expected = within(1 << 30, &args).stdout;
        for more in [500, 1500, 2700, 4300, 6500, 9000, 13_000, 20_000, 100_000] {
            let run = within(least + more, &args);
            let is_right = match run.status {
                Some(0) => run.stdout == expected && scratch.read("new.ldx") == scratch.read("i.ldx"),
                Some(2) => run.stderr.contains("lyndex: ") && !run.stderr.contains("panicked"),
                _ => false,
            };
            assert!(is_right, "{args} with {more} KiB more: {:?} {}", run.status, run.stderr);
            statuses.push(run.status);
        }
        assert_eq!(statuses.last(), Some(&Some(0)), "{args}");
    }
}

#[test]
fn threads_that_cannot_start_give_the_right_result_or_a_message() {
    let scratch = orchard();
    // No system has room for such a stack.
    let alone = |args| shell(&scratch, &format!("RUST_MIN_STACK={} exec \"$0\" {args} -j 4", usize::MAX / 4));
    expect(&alone("extract i.ldx -o out"), 0, &["2 files"]);
    assert_eq!(alone("grep -I q.ince i.ldx").text(), "quince\n");
    for args in ["add i.ldx more", "verify i.ldx", "pack i.ldx -o i.ldxz"] {
        let run = alone(args);
        assert!(run.status == Some(0) || run.status == Some(2) && run.stderr.starts_with("lyndex: "), "{run:?}");
    }
}
