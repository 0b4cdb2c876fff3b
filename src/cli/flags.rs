//! The flags that several verbs share.

use std::path::Path;

use lyndex::{BuildOptions, Globs, Index, Layout};

use crate::outcome::{Failure, Outcome};

/// Whether an argument stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[derive(clap::Args)]
pub struct GlobFlags {
    /// Take only the names that match GLOB, or with a leading ! leave them out (ripgrep's rules)
    #[arg(short = 'g', long = "glob", value_name = "GLOB")]
    globs: Vec<String>,
}

impl GlobFlags {
    pub fn compile(&self) -> Outcome<Globs> {
        Ok(if self.globs.is_empty() { Globs::default() } else { Globs::new(&self.globs)? })
    }

    /// As [`compile`](GlobFlags::compile), for the entries of `index`.
    pub fn compile_for(&self, index: &Index) -> Outcome<Globs> {
        Ok(GlobFlags { globs: globs_for(&self.globs, index)? }.compile()?.inherited(index.is_fasta()))
    }
}

/// A slash ties a glob to the top of the names, but the ID of a record may hold slashes. So in a FASTA
/// index, such a glob that matches nothing from the top is matched at any depth.
pub fn globs_for(globs: &[String], index: &Index) -> Outcome<Vec<String>> {
    let adapt = |glob: &String| {
        let (sign, rest) = glob.split_at(usize::from(glob.starts_with('!')));
        if !index.is_fasta() || rest.starts_with(['/', '!']) || !rest.trim_end_matches('/').contains('/') {
            return Ok(glob.clone());
        }
        let alone = Globs::new([rest])?.inherited(true);
        for entry in index.documents()? {
            if alone.admits(entry?.name()) {
                return Ok(glob.clone());
            }
        }
        Ok(format!("{sign}**/{rest}"))
    };
    globs.iter().map(adapt).collect()
}

#[derive(clap::Args)]
pub struct ThreadFlags {
    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub threads: usize,
}

impl ThreadFlags {
    /// How many threads to use. It is at least one.
    pub fn count(&self) -> usize {
        match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.min(256),
        }
    }

    pub fn pool(&self) -> Outcome<rayon::ThreadPool> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.count()).build();
        pool.map_err(|error| Failure::new(format!("cannot start threads: {error}; ask for fewer with -j")))
    }
}

/// What a verb that writes an index may use.
#[derive(clap::Args)]
pub struct ResourceFlags {
    /// Keep peak memory under SIZE, such as 512M or 2G [default: half of what is available]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    #[command(flatten)]
    threads: ThreadFlags,
}

impl ResourceFlags {
    pub fn options(&self) -> BuildOptions {
        crate::heap::return_large_blocks();
        if self.memory.is_none_or(|memory| memory >= 512 << 20) {
            crate::heap::use_huge_pages();
        }
        self.memory.into_iter().fold(BuildOptions::default().threads(self.threads.threads), BuildOptions::memory)
    }
}

/// What a verb that makes or changes an index may use, and the layout that it gives.
#[derive(clap::Args)]
pub struct WritingFlags {
    /// How the index holds its text [default: auto, or what the old index was given]
    #[arg(long, value_enum)]
    layout: Option<LayoutName>,
    #[command(flatten)]
    resources: ResourceFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LayoutName {
    /// Full if that takes at most about a quarter of the text, and otherwise compact
    Auto,
    /// Answers in microseconds, and is small only if the text repeats much
    Full,
    /// Answers in milliseconds, and is about as small as a compressed archive
    Compact,
}

impl WritingFlags {
    pub fn options(&self) -> BuildOptions {
        let layout = self.layout.map(|name| match name {
            LayoutName::Auto => Layout::Auto,
            LayoutName::Full => Layout::Full,
            LayoutName::Compact => Layout::Compact,
        });
        layout.into_iter().fold(self.resources.options(), BuildOptions::layout)
    }
}

/// A number of bytes, with K, M, G or T for powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let unit = unit.strip_suffix("IB").filter(|unit| !unit.is_empty()).or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number >= 0.0 => Ok((number * (1u64 << (10 * power)) as f64) as u64),
        _ => Err("give a size such as 512M or 2G".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_spellings() {
        for (text, bytes) in [("7", 7), ("2k", 2048), ("200M", 200 << 20), ("1.5GB", 3 << 29), ("1 TiB", 1 << 40)] {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        assert!(["", "M", "-1G", "3X", "inf", "1iB"].iter().all(|text| parse_size(text).is_err()));
    }
}
