//! `lyndex._native`: one index, and one run of a builder. The Python modules beside it make collections of
//! those, and give results their types. Names and patterns are bytes here.

mod errors;
mod index;
mod searches;
mod stream;
mod waiting;
mod write;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    #[pyo3::pyfunction]
    fn is_url(path: PathBuf) -> bool {
        lyndex::is_url(&path)
    }

    #[pyo3::pyfunction]
    fn without_secrets(path: PathBuf) -> OsString {
        lyndex::without_secrets(&path).as_os_str().into()
    }

    #[pymodule_export]
    use crate::{index::Index, stream::Stream, write::admitted, write::write};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
