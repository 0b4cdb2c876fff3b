//! Random runs of add, remove, merge, pack and unpack, against a plain list of documents.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use crate::container::Kind;
use crate::tests::collections::{Documents, any_pattern, any_text, mutated, named, noise, random};
use crate::tests::harness::{SMALL, build_at, check_contents, check_pattern, file_of, plain, small};
use crate::{BuildOptions, Builder, ErrorKind, Index, Layout, Pack, compare_names};

fn put(model: &mut Documents, name: &[u8], bytes: &[u8]) {
    model.retain(|(other, _)| other != name);
    model.push((name.to_vec(), bytes.to_vec()));
    model.sort_by(|a, b| compare_names(&a.0, &b.0));
}

fn any_name(rng: &mut Rng) -> Vec<u8> {
    let parts: Vec<_> = (0..rng.usize(1..4)).map(|_| ["a", "a.b", "b"][rng.usize(..3)]).collect();
    parts.join("/").into_bytes()
}

fn any_documents(rng: &mut Rng, model: &Documents) -> Documents {
    let document = |_| {
        let (len, earlier) = (rng.usize(..900), model.get(rng.usize(..=model.len())));
        match (earlier, rng.u8(..6)) {
            (Some(same), 0) => same.clone(),
            (Some((name, bytes)), 1) => (name.clone(), mutated(rng, bytes)),
            (Some((_, bytes)), 2) => (any_name(rng), mutated(rng, bytes)),
            _ => (any_name(rng), any_text(rng, len)),
        }
    };
    (0..model.len() % 4 + 1).map(document).collect()
}

/// Does one operation to both the file and the model.
fn step(rng: &mut Rng, path: &Path, options: &BuildOptions, model: &mut Documents) {
    let (options, other) = (options.clone().threads(rng.usize(1..4)), path.with_extension("other"));
    match rng.u8(..8) {
        0..5 => {
            let mut builder = Builder::update(path, options).unwrap();
            for (name, bytes) in any_documents(rng, model) {
                if rng.u8(..4) > 0 {
                    builder.add_bytes(&name, &bytes).unwrap();
                    put(model, &name, &bytes);
                    continue;
                }
                let before = model.len();
                model.retain(|(other, _)| *other != name && !other.starts_with(&[&name[..], b"/"].concat()));
                match builder.remove(&name) {
                    Ok(removed) => assert!(removed > 0 && removed as usize == before - model.len()),
                    Err(error) => {
                        assert!(matches!(error.kind(), ErrorKind::UnknownName { .. }) && before == model.len())
                    }
                }
            }
            assert_eq!(builder.finish().unwrap().info.documents, model.len() as u64);
        }
        5..7 => {
            let mut incoming = any_documents(rng, model);
            build_at(&other, &incoming, options.clone());
            let mut order = [path, &other];
            if rng.bool() {
                order.reverse();
                incoming.append(model);
            }
            incoming.iter().for_each(|(name, bytes)| put(model, name, bytes));
            let mut builder = Builder::create(path, options).unwrap();
            order.iter().for_each(|path| builder.merge(&Index::open(path).unwrap()).unwrap());
            builder.finish().unwrap();
        }
        _ => {
            let (before, pack) = (fs::read(path).unwrap(), path.with_extension("ldxz"));
            Index::open(path).unwrap().pack(&pack).unwrap();
            fs::remove_file(path).unwrap();
            Pack::open(&pack).unwrap().unpack(path, plain().threads(rng.usize(1..4))).unwrap();
            assert!(fs::read(path).unwrap() == before);
        }
    }
}

/// Checks the index after each step, and passes it to `also`.
fn run(rng: &mut Rng, options: &BuildOptions, mut also: impl FnMut(&Path, &Documents)) {
    let directory = tempfile::tempdir().unwrap();
    let (path, mut model) = (directory.path().join("model.ldx"), Documents::new());
    build_at(&path, &model, options.clone());
    for _ in 0..14 {
        step(rng, &path, options, &mut model);
        let index = Index::open(&path).unwrap();
        // This also proves that no rule and no stored byte is left without a document.
        index.verify().unwrap();
        check_contents(&index, &model);
        for _ in 0..model.len().min(4) {
            check_pattern(&index, &model, &any_pattern(rng, &model));
        }
        also(&path, &model);
    }
}

fn segmented(rng: &mut Rng) -> BuildOptions {
    let mut options = small(rng);
    (options.scale.piece_len, options.scale.segment_rules) = (options.scale.piece_len.min(300), 450);
    options
}

#[test]
fn in_one_segment_every_history_gives_the_bytes_of_a_fresh_build() {
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let options = SMALL[usize::from(seed >= 10)](rng);
        run(rng, &options, |path, model| {
            assert!(fs::read(path).unwrap() == file_of(model, options.clone()), "seed {seed}");
        });
    }
}

#[test]
fn in_many_segments_every_history_gives_the_right_answers() {
    let mut most = 0;
    for seed in 100..114 {
        let rng = &mut Rng::with_seed(seed);
        let options = segmented(rng);
        run(rng, &options, |path, _| most = most.max(Index::open(path).unwrap().info().unwrap().segments));
    }
    assert!(most >= 4, "only {most} segments");
}

/// The rules of each segment, as the file has them.
fn rules_of(path: &Path) -> Vec<Vec<u8>> {
    let index = Index::open(path).unwrap();
    index
        .texts()
        .full_segments()
        .map(|segment| segment.section(Kind::Symbols).unwrap().all_bytes().unwrap().to_vec())
        .collect()
}

#[test]
fn untouched_segments_are_copied_and_what_is_left_at_last_is_a_fresh_build() {
    let (rng, directory) = (&mut Rng::with_seed(7), tempfile::tempdir().unwrap());
    let (path, mut options) = (directory.path().join("many.ldx"), plain());
    options.scale.segment_rules = 600;
    let documents = named((0..8).map(|_| random(rng, b"abcdefgh", 700)));
    build_at(&path, &documents, options.clone());
    let before = rules_of(&path);
    assert!(before.len() >= 4);

    let mut builder = Builder::update(&path, options.clone()).unwrap();
    builder.remove(&documents[7].0).unwrap();
    builder.add_bytes("new", random(rng, b"abcdefgh", 700)).unwrap();
    builder.finish().unwrap();
    assert_eq!(rules_of(&path).iter().filter(|rules| before.contains(rules)).count(), before.len() - 1);

    let mut builder = Builder::update(&path, options.clone()).unwrap();
    for name in documents[1..7].iter().map(|(name, _)| &name[..]).chain([&b"new"[..]]) {
        builder.remove(name).unwrap();
    }
    builder.finish().unwrap();
    assert!(fs::read(&path).unwrap() == file_of(&documents[..1].to_vec(), options));
}

#[test]
fn nothing_is_left_of_a_removed_or_replaced_document() {
    [Layout::Full, Layout::Compact].into_iter().for_each(|layout| remove_secrets(|| plain().layout(layout)));
}

fn remove_secrets(plain: impl Fn() -> BuildOptions) {
    let (rng, directory) = (&mut Rng::with_seed(8), tempfile::tempdir().unwrap());
    let (path, secret) = (directory.path().join("secret.ldx"), noise(rng, 20_000));
    let kept = named([noise(rng, 20_000), b"public".to_vec()]);
    let mut documents = kept.clone();
    documents[1].1 = b"hunter2 hunter2".to_vec();
    documents.push((b"keys/private".to_vec(), secret.clone()));
    build_at(&path, &documents, plain());
    let holds = |bytes: &[u8]| memchr::memmem::find(&fs::read(&path).unwrap(), bytes).is_some();
    assert!(holds(&secret[..16]) && holds(b"private"));

    let mut builder = Builder::update(&path, plain()).unwrap();
    builder.remove("keys").unwrap();
    builder.add_bytes(&kept[1].0, &kept[1].1).unwrap();
    builder.finish().unwrap();
    assert!(!holds(&secret[..16]) && !holds(b"private"));
    assert!(fs::read(&path).unwrap() == file_of(&kept, plain()));
}
