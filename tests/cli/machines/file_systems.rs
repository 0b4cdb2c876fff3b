//! File systems that lack modes, links or ways to sync, and those that have holes.

use std::os::unix::fs::{MetadataExt, symlink};

use super::{expect, orchard, shell};
use crate::scratch::{Run, Scratch};

/// Runs the program while each of `faults`, as strace's `inject` takes them, holds.
fn lacking(scratch: &Scratch, faults: &[&str], args: &str) -> Run {
    let faults: String = faults.iter().map(|fault| format!(" -e 'inject={fault}'")).collect();
    shell(scratch, &format!("exec strace -f -qq -o /dev/null{faults} \"$0\" {args}"))
}

#[test]
#[ignore = "needs strace"]
fn an_index_is_written_without_modes_owners_links_locks_or_sync() {
    for error in ["EOPNOTSUPP", "ENOSYS", "EINVAL"] {
        let scratch = orchard();
        let fault = format!("/^(fchmod|fchown|link|flock|fsync):error={error}");
        expect(&lacking(&scratch, &[&fault], "add i.ldx more"), 0, &[]);
        let no_clobber = format!("renameat2:error={error}:when=1");
        expect(&lacking(&scratch, &[&fault, &no_clobber], "merge i.ldx -o new.ldx"), 0, &[]);
        expect(&lacking(&scratch, &["/^(fchmod|fchown):error=EPERM"], "rm new.ldx d/a"), 0, &[]);
        assert_eq!(scratch.ok(&["ls", "new.ldx"]), "d/sub/b\nmore\n");
    }
}

#[test]
#[ignore = "needs strace"]
fn files_are_kept_where_modes_and_times_are_not() {
    for fault in ["/chmod:error=EPERM", "/chmod|utime:error=EOPNOTSUPP", "/utime:error=ENOSYS"] {
        let scratch = orchard();
        for flags in ["", "--force"] {
            let run = lacking(&scratch, &[fault], &format!("extract i.ldx -o out {flags}"));
            expect(&run, 0, &["out: modes or times could not be set on 4 of its entries"]);
            assert_eq!(scratch.read("out/d/sub/b"), b"medlar\n");
        }
        let run = lacking(&scratch, &["/chmod:error=EIO"], "extract i.ldx -o broken");
        expect(&run, 2, &["broken/d", "while setting its mode"]);
    }
}

#[test]
#[ignore = "needs strace"]
fn a_link_that_cannot_be_made_is_explained() {
    let scratch = orchard();
    symlink("a", scratch.path("d/link")).unwrap();
    scratch.ok(&["add", "i.ldx", "d"]);
    for error in ["EPERM", "EOPNOTSUPP"] {
        let run = lacking(&scratch, &[&format!("/symlink:error={error}")], &format!("extract -k i.ldx -o {error}"));
        expect(&run, 2, &["d/link: ", "while making the link; this file system cannot hold the link"]);
        assert_eq!(scratch.read(format!("{error}/d/sub/b")), b"medlar\n");
    }
}

#[test]
fn zeros_come_back_as_holes() {
    let (scratch, zeros) = (Scratch::new(), vec![0; 3 << 20]);
    let image = [&zeros[..], b"boot", &zeros[5..], b"data", &zeros[..]].concat();
    scratch.write("image", &image).ok(&["build", "image", "-o", "i.ldx"]);
    scratch.ok(&["extract", "i.ldx", "-o", "out"]);
    assert!(scratch.read("out/image") == image);
    std::fs::File::create(scratch.path("hole")).unwrap().set_len(3 << 20).unwrap();
    let [hole, restored] = ["hole", "out/image"].map(|name| scratch.path(name).metadata().unwrap().blocks() * 512);
    assert!(restored < 3 * hole + (1 << 20), "{restored}");
}
