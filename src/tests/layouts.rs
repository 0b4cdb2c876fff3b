//! Which layout a build, a change and a merge give.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use super::collections::{Documents, named, noise};
use super::compact::prose;
use super::harness::{build_at, check_contents, file_of, index_of, plain};
use crate::Layout::{Auto, Compact, Full};
use crate::{BuildOptions, Builder, Index, Layout};

/// Options that name no layout.
fn unnamed() -> BuildOptions {
    BuildOptions { layout: None, ..plain() }
}

/// So many versions of one text, no two equal.
fn versions(count: usize) -> Documents {
    let text = prose(&mut Rng::with_seed(1), 20_000);
    named((0..count).map(|version| [&text[..], version.to_string().as_bytes()].concat()))
}

fn layout_at(path: &Path) -> Layout {
    let index = Index::open(path).unwrap();
    index.verify().unwrap();
    index.layout()
}

#[test]
fn auto_takes_the_full_layout_only_where_it_is_small_and_fits_one_segment() {
    let layout = |documents: &Documents, options| index_of(documents, options).layout();
    assert_eq!([0, 1, 4, 30].map(|count| layout(&versions(count), unnamed())), [Compact, Compact, Compact, Full]);
    let info = index_of(&versions(40), unnamed()).info().unwrap();
    assert!(info.layout == Full && info.index_bytes < info.text_bytes / 4);
    let mut cramped = unnamed();
    cramped.scale.segment_rules = 1000;
    assert_eq!(layout(&versions(30), cramped), Compact);
    let with_noise = [versions(30), vec![(b"noise".into(), noise(&mut Rng::with_seed(2), 400_000))]].concat();
    assert_eq!(layout(&with_noise, unnamed()), Compact);
    assert_eq!(layout(&with_noise, unnamed().index_incompressible(true)), Full);
}

#[test]
fn under_auto_a_change_switches_the_layout_as_a_fresh_build_would() {
    let (directory, all) = (tempfile::tempdir().unwrap(), versions(30));
    let path = directory.path().join("auto.ldx");
    build_at(&path, &versions(2), unnamed());
    let mut builder = Builder::update(&path, unnamed()).unwrap();
    // A text that is replaced before the end has no say.
    builder.add_bytes(&all[5].0, prose(&mut Rng::with_seed(3), 300_000)).unwrap();
    all.iter().for_each(|(name, bytes)| builder.add_bytes(name, bytes).unwrap());
    assert_eq!(builder.finish().unwrap().info.layout, Full);
    assert!(fs::read(&path).unwrap() == file_of(&all, unnamed()));
    let mut builder = Builder::update(&path, unnamed()).unwrap();
    all[2..].iter().for_each(|(name, _)| _ = builder.remove(name).unwrap());
    assert_eq!(builder.finish().unwrap().info.layout, Compact);
    assert!(fs::read(&path).unwrap() == file_of(&versions(2), unnamed()));
}

#[test]
fn a_layout_that_was_named_stays_until_another_is() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("named.ldx");
    for (layout, other, documents) in [(Full, Compact, versions(2)), (Compact, Full, versions(30))] {
        build_at(&path, &documents[1..].to_vec(), unnamed().layout(layout));
        let mut builder = Builder::update(&path, unnamed()).unwrap();
        builder.add_bytes(&documents[0].0, &documents[0].1).unwrap();
        builder.finish().unwrap();
        assert!(fs::read(&path).unwrap() == file_of(&documents, unnamed().layout(layout)));
        for (asked, given) in [(other, other), (layout, layout), (Auto, other)] {
            Builder::update(&path, unnamed().layout(asked)).unwrap().finish().unwrap();
            assert!(
                layout_at(&path) == given && fs::read(&path).unwrap() == file_of(&documents, unnamed().layout(asked))
            );
        }
    }
}

#[test]
fn a_merge_keeps_the_layout_that_its_inputs_agree_on_and_converts_on_request() {
    let (directory, documents) = (tempfile::tempdir().unwrap(), versions(3));
    let path = directory.path().join("merged.ldx");
    for (inputs, asked, recorded) in [
        ([Full, Auto], None, Full),
        ([Auto, Compact], None, Compact),
        ([Full, Compact], None, Auto),
        ([Full, Full], Some(Compact), Compact),
        ([Compact, Compact], Some(Full), Full),
    ] {
        let mut builder = Builder::create(&path, BuildOptions { layout: asked, ..plain() }).unwrap();
        // One text is in both inputs, and is kept once.
        let twin = vec![(b"twin".to_vec(), documents[0].1.clone())];
        builder.merge(&index_of(&documents, plain().layout(inputs[0]))).unwrap();
        builder.merge(&index_of(&twin, plain().layout(inputs[1]))).unwrap();
        builder.finish().unwrap();
        assert!(fs::read(&path).unwrap() == file_of(&[documents.clone(), twin].concat(), plain().layout(recorded)));
    }
}

#[test]
fn incompressible_texts_with_rules_are_stored_in_the_compact_layout() {
    let (directory, documents) = (tempfile::tempdir().unwrap(), named([noise(&mut Rng::with_seed(4), 20_000)]));
    let path = directory.path().join("noise.ldx");
    assert!(Builder::create(&path, plain().layout(Compact).index_incompressible(true)).is_err());
    build_at(&path, &documents, unnamed().index_incompressible(true));
    let info = Builder::update(&path, plain().layout(Compact)).unwrap().finish().unwrap().info;
    assert_eq!((info.layout, info.stored_documents, info.segments), (Compact, 1, 0));
    assert!(fs::read(&path).unwrap() == file_of(&documents, plain().layout(Compact)));
    check_contents(&Index::open(&path).unwrap(), &documents);
}
