//! Turns paths and streams into entries for a [`Builder`](crate::Builder).
//!
//! `walk` finds the files and `file` opens them. `unpack` takes the layers off each one, with the
//! help of `sniff`, `decode`, `tar`, `zip` and `records`, within the limits that `meter` keeps.

mod decode;
mod file;
mod meter;
mod records;
mod sniff;
mod stream;
mod tar;
mod unpack;
mod walk;
mod zip;
