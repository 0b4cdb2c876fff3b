//! One open index.

use std::path::PathBuf;

use lyndex::grep::Query;
use lyndex::{Entry, EntryKind, ExtractOptions, Globs, Result};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::errors::{InputWarning, raised};
use crate::searches::{self, Grepping, Matching, globs_for};
use crate::stream::{Rows, Stream};
use crate::waiting::run;

/// What an index that is not mapped keeps of its file.
const CACHE_BYTES: usize = 64 << 20;

#[pyclass(frozen, module = "lyndex._native")]
pub struct Index {
    index: lyndex::Index,
    threads: usize,
}

impl Index {
    /// Runs `work` without the GIL. A mapped file that was cut short would kill the process, and one that was
    /// written over would give wrong answers, so it is looked at before and after.
    fn ask<T: Send>(&self, py: Python, work: impl FnOnce(&lyndex::Index) -> Result<T> + Send) -> PyResult<T> {
        run(py, || {
            self.index.check_local_file()?;
            let outcome = work(&self.index);
            self.index.check_local_file().and(outcome)
        })
    }

    fn warn_of_utf16(&self, py: Python) -> PyResult<()> {
        if self.ask(py, lyndex::Index::utf16_documents)? == 0 {
            return Ok(());
        }
        let message = c"bytes are compared, so matches in UTF-16 documents may be missed; grep decodes them";
        PyErr::warn(py, &py.get_type::<InputWarning>(), message, 1)
    }

    /// The document or FASTA file of this name, or else the one record with this ID.
    fn entry(&self, py: Python, name: &[u8]) -> PyResult<Option<Entry>> {
        let found = self.ask(py, |index| {
            let named =
                index.entry(name)?.filter(|entry| entry.kind().is_document() || entry.kind() == EntryKind::FastaFile);
            match named {
                None if index.is_fasta() => {
                    index.find_records(name)?.into_iter().map(|record| index.document(record)).collect()
                }
                named => Ok(Vec::from_iter(named)),
            }
        })?;
        if let [first, _, ..] = &found[..] {
            let first = lyndex::escape_name(first.name());
            return Err(PyValueError::new_err(format!(
                "{} records have this ID; give a name such as '{first}'",
                found.len()
            )));
        }
        Ok(found.into_iter().next())
    }
}

#[pymethods]
impl Index {
    #[new]
    fn new(py: Python, path: PathBuf, mmap: bool, threads: usize) -> PyResult<Index> {
        let index =
            run(py, || if mmap { lyndex::Index::open(path) } else { lyndex::Index::open_by_reads(path, CACHE_BYTES) })?;
        Ok(Index { index: index.with_threads(threads), threads })
    }

    /// The layout, and the numbers of documents, bytes of text and bytes of the file.
    fn info(&self, py: Python) -> PyResult<(String, u64, u64, u64)> {
        let info = self.ask(py, lyndex::Index::info)?;
        Ok((info.layout.to_string(), info.documents, info.text_bytes, info.index_bytes))
    }

    fn count(&self, py: Python, patterns: Vec<PyBackedBytes>, matching: Matching) -> PyResult<Vec<u64>> {
        self.warn_of_utf16(py)?;
        self.ask(py, |index| {
            if matching.globs.is_empty() {
                return index.count_matches(&patterns, matching.options());
            }
            let (mut counts, globs) = (vec![0; patterns.len()], globs_for(index, &matching.globs)?);
            searches::for_each_match(index, &patterns, (matching.options(), &globs), |found, _| {
                counts[found.pattern] += 1;
                Ok(())
            })?;
            Ok(counts)
        })
    }

    /// Rows of an offset, a distance and a strand.
    fn locate(&self, py: Python, patterns: Vec<PyBackedBytes>, matching: Matching) -> PyResult<Stream> {
        self.warn_of_utf16(py)?;
        let (patterns, options) = (Vec::from_iter(patterns.iter().map(|pattern| pattern.to_vec())), matching.options());
        let globs =
            self.ask(py, |index| index.matches(&patterns, options).and_then(|_| globs_for(index, &matching.globs)))?;
        Ok(Stream::new(&self.index, move |index, rows| {
            searches::for_each_match(index, &patterns, (options, &globs), |found, name| {
                rows.push(
                    found.pattern,
                    name,
                    (found.offset, found.distance, if found.is_reverse { '-' } else { '+' }),
                    0,
                )
            })
        }))
    }

    /// An empty row for each document without a match.
    fn missing(&self, py: Python, pattern: Vec<u8>, matching: Matching) -> PyResult<Stream> {
        self.warn_of_utf16(py)?;
        let options = matching.options();
        let globs =
            self.ask(py, |index| index.matches([&pattern], options).and_then(|_| globs_for(index, &matching.globs)))?;
        Ok(Stream::new(&self.index, move |index, rows| {
            for document in index.documents_without(pattern, options)? {
                let entry = index.document(document)?;
                if globs.admits(entry.name()) {
                    rows.push(0, entry.name(), (), entry.name().len())?;
                }
            }
            Ok(())
        }))
    }

    fn grep(&self, py: Python, patterns: Vec<String>, grepping: Grepping) -> PyResult<Stream> {
        let prepare =
            |index: &_| Ok((Query::new(patterns, grepping.options(self.threads))?, globs_for(index, &grepping.globs)?));
        let (query, globs) = self.ask(py, prepare)?;
        if query.seeks_nul_in_vain() {
            return Err(PyValueError::new_err(
                "the pattern has a NUL byte, which only binary documents hold; give text=True",
            ));
        }
        Ok(Stream::new(&self.index, move |index, rows| searches::lines(index, &query, globs, rows)))
    }

    fn entries(&self, py: Python, under: Vec<u8>, globs: Vec<String>, all: bool) -> PyResult<Stream> {
        let globs = self.ask(py, |index| globs_for(index, &globs))?;
        Ok(Stream::new(&self.index, move |index, rows| {
            for entry in index.entries_under(under)? {
                let entry = entry?;
                if (all || entry.kind().is_document()) && globs.admits(entry.name()) {
                    rows.push(0, entry.name(), searches::facts(&entry), entry.name().len())?;
                }
            }
            Ok(())
        }))
    }

    /// No rows, but an error if the index is damaged.
    fn verify(&self) -> Stream {
        let threads = self.threads;
        Stream::new(&self.index, move |index, _: &mut Rows<()>| {
            // The threads of the global pool would not outlive a fork.
            match rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build() {
                Ok(pool) => pool.install(|| index.verify()),
                Err(error) => Err(lyndex::ErrorKind::Output(std::io::Error::other(error)).into()),
            }
        })
    }

    /// The size of what [`read`](Index::read) gives for this name, if there is such a thing.
    fn size(&self, py: Python, name: &[u8]) -> PyResult<Option<u64>> {
        Ok(self.entry(py, name)?.map(|entry| entry.size()))
    }

    /// Whether there is an entry of this name or under it.
    fn holds(&self, py: Python, name: &[u8]) -> PyResult<bool> {
        self.ask(py, |index| Ok(index.entries_under(name)?.next().transpose()?.is_some()))
    }

    /// The range must lie within the [`size`](Index::size).
    fn read<'py>(&self, py: Python<'py>, name: &[u8], start: u64, end: u64) -> PyResult<Bound<'py, PyBytes>> {
        let entry = self.entry(py, name)?.filter(|entry| start <= end && end <= entry.size());
        let entry = entry.ok_or_else(|| PyValueError::new_err("the range is not inside a document"))?;
        let len = isize::try_from(end - start).map_err(|_| PyMemoryError::new_err(()))?;
        PyBytes::new_with(py, len as usize, |out| {
            self.ask(py, |index| match entry.document() {
                Some(record) if index.is_fasta() => index.reader().copy_sequence(record, start..end, out),
                Some(document) => index.reader().copy(document, start..end, out),
                None => index.reader().copy_fasta_file(entry.name(), Window { skip: start, out }),
            })
        })
    }

    /// The numbers of files and of bytes that were written.
    fn extract(
        &self,
        py: Python,
        target: PathBuf,
        names: Option<Vec<Vec<u8>>>,
        globs: Vec<String>,
        overwrite: bool,
    ) -> PyResult<(u64, u64)> {
        let options = ExtractOptions::default()
            .globs(Globs::new(globs).map_err(raised)?)
            .overwrite(overwrite)
            .threads(self.threads);
        let options = names.into_iter().fold(options, ExtractOptions::names);
        self.ask(py, |index| index.extract(target, &options)).map(|done| (done.files, done.bytes))
    }
}

/// Keeps what is written after `skip` bytes, as far as there is room.
struct Window<'a> {
    skip: u64,
    out: &'a mut [u8],
}

impl std::io::Write for Window<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let skipped = self.skip.min(bytes.len() as u64);
        self.skip -= skipped;
        self.out.write(&bytes[skipped as usize..]).map(|_| bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
