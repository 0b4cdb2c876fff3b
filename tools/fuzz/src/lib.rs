//! What the fuzz targets share. The forger and the probes are those of the library's own tests.

#[path = "../../../src/tests/store/forge.rs"]
pub mod forge;
#[path = "../../../src/tests/store/probe.rs"]
pub mod probe;

/// The modules of the program that read what others have written, and those that they need.
#[path = "../../../src/cli"]
#[allow(dead_code, clippy::should_implement_trait, clippy::len_without_is_empty)]
pub mod cli {
    pub mod collection;
    pub mod fatal;
    pub mod flags;
    pub mod heap;
    pub mod info;
    pub mod ls;
    pub mod opened;
    pub mod operands;
    pub mod outcome;
    pub mod output;
    pub mod patterns;
    pub mod place;
    pub mod secrets;
    pub mod watch;
    pub mod serve {
        pub mod api;
        pub mod params;
        pub mod wire;
    }
}

use cli::*;
use lyndex::*;

/// Builds a small index of three versions in `directory`, and returns its path.
pub fn versions_in(directory: &std::path::Path, layout: Layout) -> std::path::PathBuf {
    std::fs::create_dir_all(directory).expect("a directory");
    let path = directory.join(format!("{layout}.ldx"));
    let mut builder = Builder::create(&path, BuildOptions::default().layout(layout)).expect("a builder");
    for version in ["1.9", "1.10", "2.0"] {
        let code = format!("def get(self):\n    return {version}\n\ncaf\u{e9} = ab\nab\nab");
        let long = [code.as_bytes(), &b"x\xff\xc3\xa9".repeat(1200)].concat();
        for (name, bytes) in [("a.py", code.as_bytes()), ("d/long", &long), ("d/wide", b"\xff\xfea\0\n\0b"), ("e", b"")]
        {
            builder.add_bytes(format!("r/{version}/{name}"), bytes).expect("a document");
        }
    }
    builder.finish().map(|_| path).expect("an index")
}

/// Has the calling thread do all parallel work itself, so that coverage is repeatable.
pub fn use_one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("the first pool");
}
