//! Extraction from indexes that no directory would give, into targets with things in the way.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::forge::sections;
use super::{FASTA, fasta_specimen};
use crate::build::Planned;
use crate::catalog::name::is_valid;
use crate::container::Kind;
use crate::tests::collections::{named, noise, random};
use crate::tests::harness::{file_of, plain, plain_compact};
use crate::{Builder, EntryKind, ExtractOptions, Globs, Index, Metadata};

/// A target, and beside it a directory that must stay as it is.
struct Site {
    directory: tempfile::TempDir,
    target: PathBuf,
}

/// The files and links under `root`, and its empty directories.
fn listing(root: &Path) -> Vec<String> {
    let line = |entry: walkdir::DirEntry| {
        let (path, name) = (entry.path(), entry.path().strip_prefix(root).unwrap().display());
        match fs::read_link(path) {
            Ok(target) => Some(format!("{name} -> {}", target.display())),
            Err(_) if path.is_dir() => fs::read_dir(path).unwrap().next().is_none().then(|| format!("{name}/")),
            Err(_) => Some(format!("{name} = {}", fs::read(path).unwrap().escape_ascii())),
        }
    };
    let mut lines: Vec<_> = walkdir::WalkDir::new(root).into_iter().map(Result::unwrap).filter_map(line).collect();
    lines.sort();
    lines
}

impl Site {
    fn new() -> Site {
        let directory = tempfile::tempdir().unwrap();
        ["target", "outside"].iter().for_each(|name| fs::create_dir(directory.path().join(name)).unwrap());
        fs::write(directory.path().join("outside/kept"), "kept").unwrap();
        Site { target: directory.path().join("target"), directory }
    }

    /// An index of entries written as [`listing`] writes them.
    fn index(&self, lines: &[&str]) -> Index {
        let path = self.directory.path().join("site.ldx");
        let mut builder = Builder::create(&path, plain()).unwrap();
        let planned = |kind| Planned::new(kind, Metadata::default().mode(0o751));
        for line in lines {
            match (line.split_once(" = "), line.split_once(" -> ")) {
                (Some((name, text)), _) => builder.add_bytes(name, text),
                (_, Some((name, to))) => builder
                    .insert(name.as_bytes(), Planned { extra: to.as_bytes().into(), ..planned(EntryKind::Symlink) }),
                _ => builder.insert(line.trim_end_matches('/').as_bytes(), planned(EntryKind::Directory)),
            }
            .unwrap();
        }
        builder.finish().unwrap();
        Index::open(path).unwrap()
    }

    /// Extracts with `keep_going`, and returns the names that failed.
    fn extract(&self, index: &Index, options: ExtractOptions) -> Vec<String> {
        let outside = self.directory.path().join("outside");
        let state = || [outside.join("kept"), outside.clone()].map(|path| Metadata::from(&path.metadata().unwrap()));
        let (before, extracted) = (state(), index.extract(&self.target, &options.keep_going(true)).unwrap());
        assert_eq!((state(), listing(&outside)), (before, vec!["kept = kept".into()]));
        let name = |failure: crate::Unrestored| String::from_utf8(failure.name.unwrap_or_default()).unwrap();
        extracted.unrestored.into_iter().map(name).collect()
    }
}

#[test]
fn no_name_can_lead_out() {
    for name in ["", "/a", "..", "../a", "a/../../b", "a//b", "a/", "./a", "a\0b"] {
        let (mut bytes, metadata) = (Vec::new(), Metadata::default());
        let mut entry = crate::Entry::new(name.into(), EntryKind::File, metadata);
        entry.encode(None, &mut bytes);
        assert!(!is_valid(name.as_bytes()) && entry.decode(&mut &bytes[..], None, 0).is_none(), "{name}");
    }
}

#[test]
fn entries_under_a_link_or_file_of_the_index_get_a_real_directory() {
    for overwrite in [false, true] {
        let site = Site::new();
        let index = site.index(&["a -> ../outside", "a/kept = x", "a.b = y", "f = z", "f/g/", "l -> ../outside/kept"]);
        assert_eq!(site.extract(&index, ExtractOptions::default().overwrite(overwrite)), ["a", "f"]);
        assert_eq!(listing(&site.target), ["a.b = y", "a/kept = x", "f/g/", "l -> ../outside/kept"]);
        let error = index.extract(site.target.join("again"), &ExtractOptions::default()).unwrap_err();
        assert!(error.to_string().contains("also has entries under this name"), "{error}");
    }
}

#[test]
fn links_in_the_target_are_refused_or_replaced_and_never_followed() {
    let site = Site::new();
    let links = [("a", "../outside"), ("b", "../outside/kept"), ("c", "../outside/new"), ("d", "../outside")];
    links.iter().for_each(|(name, to)| symlink(to, site.target.join(name)).unwrap());
    fs::hard_link(site.directory.path().join("outside/kept"), site.target.join("e")).unwrap();
    let (lines, before) = (["a/kept = 1", "b = 2", "c = 3", "d/", "e = 4"], listing(&site.target));
    let index = site.index(&lines);
    assert_eq!(site.extract(&index, ExtractOptions::default()), ["a/kept", "b", "c", "d", "e"]);
    assert_eq!(listing(&site.target), before);
    assert!(site.extract(&index, ExtractOptions::default().overwrite(true)).is_empty());
    assert_eq!(listing(&site.target), lines);
}

#[test]
fn overwriting_replaces_any_kind_but_a_directory_with_contents() {
    let site = Site::new();
    let old = site.index(&["empty/", "file = old", "full/kept = old", "link = old", "made = old"]);
    assert!(site.extract(&old, ExtractOptions::default()).is_empty());
    let new = site.index(&["empty = new", "file = new", "full = new", "link -> file", "made/"]);
    assert_eq!(site.extract(&new, ExtractOptions::default().overwrite(true)), ["full"]);
    assert_eq!(listing(&site.target), ["empty = new", "file = new", "full/kept = old", "link -> file", "made/"]);
}

#[test]
fn a_directory_that_was_there_keeps_its_mode_unless_overwritten() {
    let site = Site::new();
    let (index, directory) = (site.index(&["d/", "d/e/"]), site.target.join("d"));
    fs::create_dir(&directory).unwrap();
    fs::set_permissions(&directory, fs::Permissions::from_mode(0o700)).unwrap();
    for (overwrite, modes) in [(false, [0o700, 0o751]), (true, [0o751, 0o751])] {
        assert!(site.extract(&index, ExtractOptions::default().overwrite(overwrite)).is_empty());
        let mode = |name| site.target.join(name).metadata().unwrap().permissions().mode() & 0o777;
        assert_eq!(["d", "d/e"].map(mode), modes);
    }
}

#[test]
fn names_and_globs_choose_entries_and_only_their_directories() {
    let lines = ["a/", "a/empty/", "a/x.py = 1", "a/y.txt = 2", "ab = 3", "b/", "b/c/", "b/c/z.py = 4"];
    let (all, globs) = (ExtractOptions::default, |glob| Globs::new([glob]).unwrap());
    for (options, expected) in [
        (all().names(["./a/", "a/x.py", "a"]), &["a/empty/", "a/x.py = 1", "a/y.txt = 2"][..]),
        (all().names(["b/c/z.py", "ab"]), &["ab = 3", "b/c/z.py = 4"]),
        (all().globs(globs("*.py")), &["a/x.py = 1", "b/c/z.py = 4"]),
        (all().names(["a", "b"]).globs(globs("!*.py")), &["a/empty/", "a/y.txt = 2", "b/c/"]),
    ] {
        let site = Site::new();
        assert!(site.extract(&site.index(&lines), options).is_empty());
        assert_eq!(listing(&site.target), expected);
    }
    let (site, options) = (Site::new(), all().names(["a", "a/x"]));
    assert!(site.index(&lines).extract(site.target.join("new"), &options).is_err());
    assert_eq!(listing(&site.target), ["/"]);
}

#[test]
fn many_threads_and_deep_names_give_one_tree() {
    let (site, deep) = (Site::new(), format!("{}end = deep", "deep/".repeat(60)));
    let mut lines: Vec<_> = (0..1500).map(|at| format!("top/{}/{}/{at} = {at}", at % 2, at % 5)).collect();
    lines.extend([deep, format!("{}side = deep", "deep/".repeat(40))]);
    lines.sort();
    let index = site.index(&lines.iter().map(String::as_str).chain(["top/", "top/1/"]).collect::<Vec<_>>());
    let extracted = index.extract(&site.target, &ExtractOptions::default().threads(4)).unwrap();
    assert_eq!((extracted.files, extracted.directories), (1502, 2));
    assert_eq!(listing(&site.target), lines);
}

#[test]
fn keep_going_recovers_exactly_the_documents_that_can_be_read() {
    let mut compact = plain_compact();
    compact.scale.kernel.block_len = 2000;
    rescue(plain(), [Kind::Symbols, Kind::Stored, Kind::Documents, Kind::OtherEntries, Kind::Grid]);
    rescue(compact, [Kind::Blocks, Kind::Stored, Kind::Documents, Kind::OtherEntries, Kind::Filter]);
}

/// Damages a section of each kind in turn. Only searches need the last.
fn rescue(options: crate::BuildOptions, kinds: [Kind; 5]) {
    let rng = &mut Rng::with_seed(3);
    let mut documents = named((0..150).map(|at| if at == 9 { noise(rng, 20_000) } else { random(rng, b"abcd", 200) }));
    documents.iter_mut().for_each(|(name, _)| name.extend(random(rng, b"0123456789abcdef", 80)));
    let file = file_of(&documents, options);
    for (kind, archive) in sections(&file).into_iter().filter(|(kind, _)| kinds.iter().any(|of| *of as u16 == *kind)) {
        let (mut damaged, site) = (file.clone(), Site::new());
        damaged[archive.start + archive.len() / 2] ^= 1;
        let index = Index::from_bytes(&damaged).unwrap();
        let failures = site.extract(&index, ExtractOptions::default());
        let mut expected = Vec::new();
        for ((name, bytes), number) in documents.iter().zip(0..).filter(|(_, at)| index.read(*at, ..).is_ok()) {
            let name =
                index.document(number).map_or(format!("lost+found/{number}"), |_| name.escape_ascii().to_string());
            expected.push(format!("{name} = {}", bytes.escape_ascii()));
        }
        expected.sort();
        assert!(listing(&site.target) == expected && expected.len() > 30, "kind {kind}: {}", expected.len());
        assert_eq!(failures.is_empty(), kind == kinds[4] as u16);

        // Overwriting from the damaged index costs no good file.
        let sound = Index::from_bytes(&file).unwrap();
        site.extract(&sound, ExtractOptions::default().overwrite(true));
        let before = listing(&site.target);
        let outcome = index.extract(&site.target, &ExtractOptions::default().overwrite(true));
        assert!(outcome.is_ok() == failures.is_empty() && listing(&site.target) == before);
    }
}

#[test]
fn a_fasta_file_comes_back_whole_and_a_record_alone_if_asked() {
    let (index, all) = (Index::from_bytes(&fasta_specimen()).unwrap(), ExtractOptions::default);
    let whole = format!("genes.fa = {}", FASTA.as_bytes().escape_ascii());
    for (options, expected) in [
        (all(), &whole[..]),
        (all().names(["genes.fa/two", "genes.fa"]), &whole),
        (all().names(["genes.fa/one"]), r"genes.fa/one = >one first\nACGTacgtNN\nACG\n"),
    ] {
        let site = Site::new();
        assert!(site.extract(&index, options).is_empty());
        assert_eq!(listing(&site.target), [expected]);
    }
}

#[test]
fn the_sound_records_of_a_damaged_fasta_file_are_rescued() {
    let rng = &mut Rng::with_seed(4);
    let text = [&b">long\n"[..], &random(rng, b"ACGT", 100_000), b"\n>short\nAA\n"].concat();
    let mut file = file_of(&vec![(b"x.fa".into(), text)], plain().fasta(true));
    let symbols = sections(&file).into_iter().find(|(kind, _)| *kind == Kind::Symbols as u16).unwrap().1;
    file[symbols.start + symbols.len() / 2] ^= 1;
    let site = Site::new();
    assert_eq!(site.extract(&Index::from_bytes(&file).unwrap(), ExtractOptions::default()), ["x.fa", "x.fa/long"]);
    assert_eq!(listing(&site.target), [r"x.fa/short = >short\nAA\n"]);
}
