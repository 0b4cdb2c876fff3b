//! The available memory, on made-up trees of `/proc` and `/sys`.

use super::UNKNOWN;
use super::linux::Files;

const NO_LIMITS: [u64; 2] = [u64::MAX; 2];
const MACHINE: (&str, &str) = ("proc/meminfo", "MemTotal: 900 kB\nMemFree: 100 kB\nMemAvailable:   500 kB\n");

fn available(files: &[(&str, &str)], limits: [u64; 2]) -> u64 {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(root.path().join(name), text).unwrap();
    }
    Files(root.path()).available(limits)
}

#[test]
fn a_machine_may_tell_much_little_or_nothing() {
    assert_eq!(available(&[MACHINE], NO_LIMITS), 512_000);
    assert_eq!(available(&[("proc/meminfo", "MemFree: 1 kB\nSwapCached: 5 kB\nCached: 2 kB\n")], NO_LIMITS), 3072);
    assert_eq!(
        available(&[("proc/meminfo", "MemAvailable: lots\n\n:"), ("proc/self/cgroup", "?")], NO_LIMITS),
        UNKNOWN
    );
    assert_eq!(available(&[], NO_LIMITS), UNKNOWN);
    assert_eq!(available(&[("sys/fs/cgroup/memory.max", "7000\n")], NO_LIMITS), 7000);
}

#[test]
fn limits_of_the_process_count_less_what_it_has() {
    let files = [MACHINE, ("proc/self/status", "Name:\tx\nVmSize:\t  4 kB\nVmData:\t  1 kB\n")];
    assert_eq!(available(&files, [10_000, u64::MAX]), 5904);
    assert_eq!(available(&files, [10_000, 2000]), 976);
    assert_eq!(available(&files, [100, 100]), 0);
    assert_eq!(available(&[], [10_000, u64::MAX]), 10_000);
}

#[test]
fn the_tightest_of_nested_groups_counts_in_version_2() {
    let nested = |outer, inner| {
        let files = [
            MACHINE,
            ("proc/self/cgroup", "0::/jobs/a:b/step\n"),
            (
                "proc/self/mountinfo",
                "1 0 8:1 / / rw - ext4 /dev/a rw\n2 1 0:9 / /my\\040groups rw shared:4 - cgroup2 none rw\n",
            ),
            ("my groups/jobs/memory.max", outer),
            ("my groups/jobs/memory.stat", "anon_thp 9\nanon 3000\nfile 50000\nshmem 1000\n"),
            ("my groups/jobs/a:b/memory.max", "max\n"),
            ("my groups/jobs/a:b/memory.high", inner),
            ("my groups/jobs/a:b/step/memory.max", "max\n"),
            ("my groups/jobs/other/memory.max", "1\n"),
        ];
        available(&files, NO_LIMITS)
    };
    assert_eq!(nested("max\n", "max\n"), 512_000);
    assert_eq!(nested("90000\n", "max\n"), 86_000);
    assert_eq!(nested("90000\n", "20000\n"), 20_000);
    assert_eq!(nested("10\n", "20000\n"), 0);
}

#[test]
fn version_1_is_found_beside_version_2_and_under_a_partial_mount() {
    let own = ("proc/self/cgroup", "5:cpu,cpuacct:/elsewhere\n4:blkio,memory:/box/job\n0::/\n");
    let mounts =
        "3 1 0:7 /box /c/cpu rw - cgroup cgroup rw,cpu\n4 1 0:8 /box /c/mem rw - cgroup cgroup rw,blkio,memory\n";
    let files = [
        MACHINE,
        own,
        ("proc/self/mountinfo", mounts),
        ("c/mem/memory.limit_in_bytes", "9223372036854771712\n"),
        ("c/mem/job/memory.limit_in_bytes", "60000\n"),
        ("c/mem/job/memory.stat", "rss 1\ntotal_cache 40000\ntotal_rss 5000\n"),
    ];
    assert_eq!(available(&files, NO_LIMITS), 55_000);
    let hidden = ("sys/fs/cgroup/memory/memory.stat", "hierarchical_memory_limit 8000\ntotal_rss 500\n");
    assert_eq!(available(&[MACHINE, own, hidden], NO_LIMITS), 7500);
}
