//! Shards that separate processes build, queried together and merged.

use std::process::Stdio;

use crate::scratch::Scratch;

#[test]
fn shards_built_apart_answer_as_one_index_and_merge_into_it() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let (shards, mut text, mut expected) = (["2024", "2025", "2026"], String::new(), String::new());
    for name in shards.iter().flat_map(|shard| (0..5).map(move |file| format!("{shard}/{file}.log"))) {
        text.extend((0..400).map(|_| rng.choice(['a', 'b', 'c', '\n']).unwrap()));
        scratch.write(&name, &text);
        expected.extend(text.match_indices("abc").map(|(offset, _)| format!("{name}\t{offset}\n")));
    }
    let jobs = shards.map(|shard| {
        let mut job = scratch.command(&["build", shard, "--memory", "64M", "-o", &format!("{shard}.ldx")]);
        job.stderr(Stdio::null()).spawn().unwrap()
    });
    assert!(jobs.into_iter().all(|mut job| job.wait().unwrap().success()));
    scratch.ok(&[&["build", "-o", "whole.ldx"], &shards[..]].concat());
    shards.iter().for_each(|shard| std::fs::remove_dir_all(scratch.path(shard)).unwrap());

    let together = |args: &[&str]| scratch.ok(&[args, &["2026.ldx", "2024.ldx", "2025.ldx"]].concat());
    assert_eq!(together(&["locate", "abc"]), expected);
    assert_eq!(together(&["count", "abc"]), format!("{}\n", expected.lines().count()));
    assert_eq!(together(&["grep", "-n", "ab+c"]), scratch.ok(&["grep", "-n", "ab+c", "whole.ldx"]));
    together(&["merge", "-o", "merged.ldx"]);
    assert!(scratch.read("merged.ldx") == scratch.read("whole.ldx"));
}
