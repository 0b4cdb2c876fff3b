//! Public methods that draw on several layers, and so stand above them all.

mod builder;
mod index;
