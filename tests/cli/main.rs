//! Runs the real program in scratch directories.
#![cfg(feature = "cli")]

mod archives;
mod directories;
mod fasta;
mod grep;
mod help;
#[cfg(target_os = "linux")]
mod machines;
mod primers;
#[cfg(feature = "remote")]
mod remote;
mod scratch;
#[cfg(feature = "serve")]
mod serve;
mod shards;
mod store;
#[cfg(unix)]
mod unprivileged;
mod verbs;
