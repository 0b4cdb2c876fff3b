//! One file that is both the compressed archive and the full-text index of a collection.
//!
//! Lyndex is for repetitive collections: releases, snapshots, logs, genomes. A [`Builder`] turns
//! directories and streams into an index file. An [`Index`] maps that file and answers from it in
//! place, with exact results and little memory.
//!
//! ```
//! use lyndex::{BuildOptions, Builder, Index};
//!
//! # let directory = tempfile::tempdir()?;
//! # let path = directory.path().join("releases.ldx");
//! let mut builder = Builder::create(&path, BuildOptions::default())?;
//! builder.add_bytes("1.0/config.py", "DEBUG = True\n")?;
//! builder.add_bytes("1.1/config.py", "DEBUG = False\nTRACE = False\n")?;
//! builder.finish()?;
//!
//! let index = Index::open(&path)?;
//! assert_eq!(index.count("= False")?, 2);
//! for occurrence in index.locate_sorted("DEBUG")? {
//!     let occurrence = occurrence?;
//!     let entry = index.document(occurrence.document)?;
//!     println!("{} at {}", lyndex::escape_name(entry.name()), occurrence.offset);
//! }
//! assert_eq!(index.read(index.find("1.0/config.py")?, 8..12)?, b"True");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The index is the Lyndon SLP self-index of Tsuruta, Köppl, Nakashima, Inenaga, Bannai and
//! Takeda, *Grammar-compressed Self-index with Lyndon Words*. [`Slp`] is that paper's plain grammar.
//!
//! The default feature `cli` builds the `lyndex` program. Turn it off to skip its dependencies.
//! The default feature `pcre2` gives [`grep`] its second regex engine, and `remote` lets
//! [`Index::open`] take a URL.

// Each module uses only those above it.
mod location;

mod escape;

mod error;

mod limits;

mod threads;

mod stop;

mod lazy;

mod lyndon;

mod container;

#[cfg(feature = "remote")]
mod remote;

mod succinct;

mod catalog;

mod layout;

mod index;

mod fasta;

mod matches;

mod build;

mod input;

mod extract;

mod pack;

pub mod grep;

mod api;

#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use build::{BuildOptions, Builder, Change, ChangeKind, Notice, NoticeKind, Progress, Summary};
pub use catalog::name::{compare_names, is_under};
pub use catalog::{Entry, EntryKind, Globs, Metadata};
pub use container::{FORMAT_VERSION, Transfer};
pub use error::{Error, ErrorKind, Result};
pub use escape::escape_name;
pub use extract::{ExtractOptions, Extracted, Unrestored};
pub use fasta::reverse_complement;
pub use index::{Entries, Index, IndexedPath, Info, Occurrence, Occurrences, Reader, SectionSize, SortedOccurrences};
pub use layout::Layout;
pub use layout::full::grammar::{Rule, Slp, SlpSizes, Symbol};
pub use location::{is_url, without_secrets};
pub use matches::{Match, MatchOptions, Matches};
pub use pack::{Pack, PackContents};
pub use stop::stoppable;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
