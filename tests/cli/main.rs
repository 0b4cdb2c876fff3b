//! Runs the real program in scratch directories.
#![cfg(feature = "cli")]

mod archives;
mod directories;
mod fasta;
mod grep;
mod help;
mod scratch;
mod shards;
mod store;
mod verbs;
