//! The dialects of tar.

use tar::EntryType::{self, Directory, GNULongName, Link, Regular};

use super::assert_reads;
use super::writers::*;

fn last() -> Vec<u8> {
    tar(&[("last", b"z")])
}

const LAST: (&str, &[u8]) = ("in/last", b"z");

#[test]
fn end_blocks_may_be_missing_or_short() {
    assert_reads(&last()[..1024], &[LAST], 0, "in: the tar archive has no end blocks");
    for len in [1025, 1536, 1700] {
        assert_reads(&gzip(&last()[..len]), &[LAST], 0, "");
    }
}

#[test]
fn headers_that_describe_the_archive_are_no_documents() {
    let label = patched(member(EntryType::new(b'V'), "monday", b""), |header| {
        header[100..148].fill(0);
        header[257..].fill(0);
    });
    let others = [b'A', b'N', b'g'].map(|kind| member(EntryType::new(kind), "x", b"13 comment=x\n"));
    let listing = member(EntryType::new(b'D'), "d/", b"Ylast\0\0");
    assert_reads(&[label, others.concat(), listing, last()].concat(), &[LAST], 0, "");
    let rest = member(EntryType::new(b'M'), "big", b"the second half");
    assert_reads(&[rest, last()].concat(), &[LAST], 2, "in/big: left out: it starts in another volume");
}

#[test]
fn old_and_vendor_headers_are_read() {
    let mut signed = patched(member(Regular, "é", b"sun"), |header| header[257..].fill(0));
    let sum = u32::from_str_radix(str::from_utf8(&signed[148..155]).unwrap(), 8).unwrap();
    signed[148..156].copy_from_slice(format!("{:7o} ", sum - 512).as_bytes());
    let sized = |kind, name, bytes| {
        patched(member(kind, name, bytes), |header| header[124..136].copy_from_slice(b"         3 \0"))
    };
    let prefixed = patched(member(EntryType::new(b'7'), "name", b"posix"), |header| {
        header[257..265].copy_from_slice(b"ustar\x0000");
        header[345..348].copy_from_slice(b"pre");
    });
    let solaris = patched(pax(&[("path", "solaris")]), |header| header[156] = b'X');
    let members = [
        signed,
        sized(Link, "link", "é".as_bytes()),
        sized(Directory, "d", b""),
        member(EntryType::new(0), "v7/", b""),
        prefixed,
        solaris,
        member(EntryType::new(b'Z'), "unknown", b"vendor"),
        last(),
    ];
    let expected: Members =
        &[("in/é", b"sun"), ("in/link", b"sun"), ("in/pre/name", b"posix"), ("in/solaris", b"vendor"), LAST];
    assert_reads(&members.concat(), expected, 0, "");
}

#[test]
fn pax_values_may_hold_anything_and_unused_ones_be_large() {
    let records = pax(&[("SCHILY.xattr.user.big", &"\n".repeat(2 << 20)), ("path", "a\n9 b=c"), ("size", "4")]);
    let file = patched(member(Regular, "short", b"text"), |header| header[124..135].fill(b'0'));
    let archive = [member(GNULongName, "long", b"outranked\0"), records, file, last()].concat();
    assert_reads(&archive, &[("in/a\n9 b=c", b"text"), LAST], 0, "");
}

#[test]
fn sparse_members_get_their_holes_back() {
    for sparse in sparse_members() {
        assert_reads(&[sparse, last()].concat(), &[("in/holes", b"\0\0ab\0\0\0\0c\0\0\0"), LAST], 0, "");
    }
    let with_map = |map| [pax(&[("GNU.sparse.map", map)]), member(Regular, "holes", b"abc"), last()].concat();
    assert_reads(
        &with_map("8,1,2,2"),
        &[LAST],
        2,
        "in/holes: left out: the tar archive is truncated or damaged (a map",
    );
    assert_reads(&with_map("0,4"), &[LAST], 2, "a map of holes is malformed");
    assert_reads(&with_map("99999999999999,3"), &[], 2, "expands past the limit");
}

#[test]
fn a_wrong_or_wiped_header_costs_only_its_member() {
    for filler in [0, b'#'] {
        let mut archive = tar(&[("first", b"a"), ("lost", b"text"), ("last", b"z")]);
        archive[1024..1536].fill(filler);
        assert_reads(&archive, &[("in/first", b"a"), LAST], 2, "a header is wrong, and its member is lost");
    }
}

#[test]
fn half_of_a_member_does_not_supersede_a_whole_one() {
    assert_reads(&tar(&[("last", b"z"), ("last", b"newer")])[..1538], &[LAST], 2, "truncated at in/last");
}
