//! Tests of the whole library that need its private knobs, such as a tiny [`Scale`](crate::build::Scale).

mod collections;
mod compact;
mod fasta;
mod golden;
mod grep;
mod harness;
mod layouts;
mod matches;
mod queries;
mod slp;
mod store;
