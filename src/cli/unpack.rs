//! `lyndex unpack`, which is not written yet.

use crate::outcome::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> Outcome {
    Err(Failure::new("this verb is not written yet"))
}
