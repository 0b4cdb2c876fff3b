//! Turns what is on disk into entries for a [`Builder`](crate::Builder).

mod file;
mod walk;
