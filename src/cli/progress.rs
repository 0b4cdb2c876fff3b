//! The progress bar of a build, shown only on a terminal.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use lyndex::{BuildOptions, Progress};

const WITH_TOTAL: &str = "[{bar:25}] {decimal_bytes}/{decimal_total_bytes} {msg} {elapsed}";

/// A bar that clears itself when it is dropped.
pub struct Bar(ProgressBar);

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()).progress_chars("=> ")
}

impl Bar {
    pub fn new() -> Bar {
        if !io::stderr().is_terminal() {
            return Bar(ProgressBar::hidden());
        }
        let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
        bar.set_style(style("{spinner} {decimal_bytes} {msg} {elapsed}"));
        bar.enable_steady_tick(Duration::from_millis(100));
        Bar(bar)
    }

    /// Measures `paths` in the background, and turns the spinner into a bar once that is done.
    pub fn measure(&self, paths: Vec<PathBuf>) {
        if self.0.is_hidden() {
            return;
        }
        let bar = self.0.clone();
        let _ = std::thread::Builder::new().spawn(move || {
            let files = paths.iter().flat_map(walkdir::WalkDir::new).filter_map(|entry| entry.ok()?.metadata().ok());
            let total = files.filter(|file| file.is_file()).map(|file| file.len()).sum();
            if total > 0 {
                bar.set_length(total);
                bar.set_style(style(WITH_TOTAL));
            }
        });
    }

    pub fn follow(&self, options: BuildOptions) -> BuildOptions {
        if self.0.is_hidden() {
            return options;
        }
        let bar = self.0.clone();
        options.on_progress(move |Progress { documents, bytes, is_writing, bytes_indexed, bytes_to_index, .. }| {
            if bytes_indexed < bytes_to_index {
                if bar.length() != Some(bytes_to_index) {
                    bar.set_length(bytes_to_index);
                    bar.set_style(style(WITH_TOTAL));
                }
                bar.set_message("indexing,");
                return bar.set_position(bytes_indexed);
            }
            // Archives and followed links hold more than was measured.
            if bar.length().is_some_and(|total| total < bytes) {
                bar.set_length(bytes);
            }
            bar.set_position(bytes);
            if is_writing {
                bar.set_message("sorting and writing,");
            } else if documents < 64 || documents.is_multiple_of(64) {
                bar.set_message(format!("in {},", crate::output::counted(documents, "document")));
            }
        })
    }

    pub fn warn(&self, message: impl std::fmt::Display) {
        self.0.suspend(|| crate::outcome::warn(message));
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
