//! Seeded trees, archived by other programs, must give what those programs extract.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{FileExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;
use lyndex::{EntryKind, Index};

use crate::scratch::Scratch;

/// Each file's bytes and each link's target, by name.
type Tree = BTreeMap<Vec<u8>, (EntryKind, Vec<u8>)>;

/// How far a format lets names go.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Names {
    Short,
    Long,
    AnyBytes,
}

fn generate(root: &Path, random: &mut Rng, names: Names) {
    let letters: [&[u8]; 12] =
        [b"a", b"B", b"7", b" ", b"-", b"=", b".", "é".as_bytes(), "表".as_bytes(), b"\n", b"\\", b"\xff"];
    let (letters, longest) =
        (&letters[..if names == Names::AnyBytes { 12 } else { 9 }], if names == Names::Short { 4 } else { 70 });
    let (mut directories, mut files) = (vec![root.to_owned()], Vec::<PathBuf>::new());
    fs::create_dir(root).unwrap();
    for number in 0..30 {
        let name: Vec<_> =
            (0..random.usize(..longest)).flat_map(|_| random.choice(letters).unwrap().to_vec()).collect();
        let parent = random.choice(&directories).unwrap();
        let path = parent.join(OsStr::from_bytes(&[format!("{number}").as_bytes(), &name, b"x"].concat()));
        match (random.u8(..10), random.choice(&files)) {
            (0 | 1, _) if directories.len() < 5 => directories.extend(fs::create_dir(&path).map(|()| path).ok()),
            (2, Some(file)) => symlink(file.file_name().unwrap(), path).unwrap(),
            (3, Some(file)) => fs::hard_link(file, path).unwrap(),
            (4, _) => {
                let sparse = File::create(path).unwrap();
                (0..random.u8(..40)).for_each(|_| sparse.write_all_at(b"data", random.u64(..400_000)).unwrap());
                sparse.set_len(random.u64(..500_000)).unwrap();
            }
            _ => {
                let len = [0, 1, 511, 512, 513, random.usize(..70_000)][random.usize(..6)];
                fs::write(&path, (0..len).map(|_| b"  \nabc"[random.usize(..6)]).collect::<Vec<_>>()).unwrap();
                files.push(path);
            }
        }
    }
}

fn on_disk(directory: &Path, name: &[u8]) -> Tree {
    let mut tree = Tree::new();
    for entry in fs::read_dir(directory).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), [name, b"/", entry.file_name().as_bytes()].concat());
        match fs::read_link(&path) {
            Ok(target) => drop(tree.insert(name, (EntryKind::Symlink, target.into_os_string().into_vec()))),
            Err(_) if path.is_dir() => tree.append(&mut on_disk(&path, &name)),
            Err(_) => drop(tree.insert(name, (EntryKind::File, fs::read(path).unwrap()))),
        }
    }
    tree
}

fn indexed(index: &Index, top: &str) -> Tree {
    let entries =
        index.entries_under(top).unwrap().map(Result::unwrap).filter(|entry| entry.kind() != EntryKind::Directory);
    let bytes = |entry: &lyndex::Entry| match entry.document() {
        Some(document) => index.read(document, ..).unwrap(),
        None => entry.link_target().unwrap().to_vec(),
    };
    entries.map(|entry| (entry.name().to_vec(), (entry.kind(), bytes(&entry)))).collect()
}

/// `pack` makes `a` of the tree `t`, and `unpack` extracts `../a`. The files are under `top` in the index.
#[track_caller]
fn compare(pack: &str, unpack: &str, names: Names, top: &str) {
    let seeds = std::env::var("LYNDEX_PEER_SEEDS").map_or(2, |count| count.parse().unwrap());
    for seed in (0..seeds).map(|round| u64::from(crc32fast::hash(pack.as_bytes())) + round) {
        let scratch = Scratch::new();
        generate(&scratch.path("t"), &mut Rng::with_seed(seed), names);
        let script = format!("{pack}; mkdir out; cd out; {unpack}");
        let mut shell = Command::new("bash");
        let done =
            shell.args(["-ec", &script]).current_dir(scratch.path("")).env("LC_ALL", "C.UTF-8").output().unwrap();
        assert!(done.status.success(), "{script}: {}", String::from_utf8_lossy(&done.stderr));
        scratch.ok(&["build", "-zz", top.split('/').next().unwrap(), "-o", "i.ldx"]);
        let ours = indexed(&Index::open(scratch.path("i.ldx")).unwrap(), top);
        let theirs = on_disk(&scratch.path("out"), top.as_bytes());
        let differs = |name: &&Vec<u8>| ours.get(*name) != theirs.get(*name);
        let first = ours.keys().chain(theirs.keys()).find(differs).map(|name| lyndex::escape_name(name));
        assert!(first.is_none() && theirs.len() > 10, "{pack}, seed {seed}: {first:?}");
    }
}

#[test]
#[ignore = "needs GNU tar"]
fn gnu_tar() {
    let short = ["v7", "ustar"].map(|format| (format, Names::Short));
    let sparse = ["pax --sparse-version=0.0", "pax --sparse-version=0.1", "pax -S", "gnu -S", "oldgnu -S"];
    let others =
        ["oldgnu", "gnu", "pax", "gnu -V label", "pax -V label", "gnu -g snapshot", "pax -g snapshot", "gnu -b 1"];
    for (format, names) in sparse.into_iter().chain(others).map(|format| (format, Names::AnyBytes)).chain(short) {
        compare(&format!("tar -cf a --format={format} t"), "tar -xf ../a", names, "a");
    }
}

#[test]
#[ignore = "needs bsdtar"]
fn bsdtar() {
    let short = ["v7", "ustar"].map(|format| (format, Names::Short));
    let long = ["pax", "paxr", "zip", "7zip"].map(|format| (format, Names::Long));
    let any = ["gnutar", "newc", "odc", "bin"].map(|format| (format, Names::AnyBytes));
    for (format, names) in short.into_iter().chain(long).chain(any) {
        compare(&format!("bsdtar -cf a --format={format} t"), "bsdtar -xf ../a", names, "a");
    }
}

#[test]
#[ignore = "needs zip and unzip"]
fn zip() {
    for options in ["", "-0", "-fz", "-fd", "-Z bzip2", "-X -D", "-s 64k -0"] {
        let unpack =
            if options.contains("-s") { "bsdtar -xf <(cat ../a.z[0-9]* ../a.zip)" } else { "unzip -q ../a.zip" };
        let links = if options.contains("-s") { "find t -type l -delete;" } else { "" };
        compare(&format!("{links} zip -qry {options} a.zip t"), unpack, Names::Long, "a.zip");
    }
    compare("zip -qry - t | cat > a", "unzip -q ../a", Names::Long, "a");
    compare("zip -qry b.zip t; cat /bin/true b.zip > a; zip -qA a", "unzip -q ../a", Names::Long, "a");
}

#[test]
#[ignore = "needs 7z"]
#[cfg(feature = "more-formats")]
fn sevenz() {
    let methods = ["LZMA2", "LZMA", "PPMd", "BZip2", "Deflate", "Deflate64", "Copy"];
    let of_zip = methods[1..].iter().map(|method| format!("-tzip -mm={method}"));
    let others = ["-ms=off", "-mf=BCJ2", "-mhc=off", "-ttar"].map(String::from);
    for options in methods.map(|method| format!("-m0={method}")).into_iter().chain(of_zip).chain(others) {
        // Its versions differ on links.
        compare(&format!("find t -type l -delete; 7z a {options} a.x t"), "7z x ../a.x", Names::Short, "a.x");
    }
    compare("find t -type l -delete; 7z a -v4k a.7z t", "7z x ../a.7z.001", Names::Long, "a.7z.001");
}

#[test]
#[ignore = "needs cpio, dpkg-deb and rpmbuild"]
fn cpio_and_packages() {
    for format in ["newc", "crc", "odc", "bin"] {
        compare(&format!("find t -print0 | cpio -0oH {format} > a"), "cpio -id < ../a", Names::AnyBytes, "a");
    }
    let control = r"Package: t\nVersion: 1\nArchitecture: all\nMaintainer: t\nDescription: t\n";
    let deb = format!("mkdir -pm755 t/DEBIAN; printf '{control}' > t/DEBIAN/control; dpkg-deb -Zgzip -b t a");
    compare(&deb, "dpkg-deb -x ../a .", Names::Long, "a/data.tar.gz");
    let spec = r"Name: t\nVersion: 1\nRelease: 1\nSummary: t\nLicense: MIT\nBuildArch: noarch\nAutoReqProv: no\n%%description\n%%files\n/t\n";
    let rpm = format!(
        r#"printf '{spec}' > spec; mkdir root; mv t root
        rpmbuild -bb --buildroot "$PWD/root" -D "_topdir $PWD" -D "_dbpath $PWD/db" -D "_tmppath $PWD" spec; mv RPMS/*/*.rpm a"#
    );
    compare(&rpm, "bsdtar -xf ../a", Names::Short, "a");
}

#[test]
#[ignore = "needs brotli, compress, lz4, lzip and xz"]
#[cfg(feature = "more-formats")]
fn compressors() {
    let programs = ["brotli -q 4", "compress", "compress -b10", "compress -b12", "lz4", "lz4 -l", "lz4 -B4 -BD -BX"];
    for program in programs.into_iter().chain(["lzip", "lzip -b100k", "xz --format=lzma"]) {
        compare(&format!("tar -c t | tee b | {program} -c > a.br"), "tar -xf ../b", Names::AnyBytes, "a.br");
    }
}
