//! What the fuzz targets share. The forger and the probes are those of the library's own tests.

#[path = "../../../src/tests/store/forge.rs"]
pub mod forge;
#[path = "../../../src/tests/store/probe.rs"]
pub mod probe;

use lyndex::*;

/// Has the calling thread do all parallel work itself, so that coverage is repeatable.
pub fn use_one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("the first pool");
}
