//! `query-timer count|batch|locate INDEX PATTERNS` prints the occurrences found and the seconds taken.
//! `batch` counts all the patterns in one call.
//!
//! As in the peers' programs, the time covers one pass over the patterns on one thread. It starts
//! from a freshly opened index, so it includes the page faults and checksums of first touches.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [verb, index, patterns] = &arguments[..] else {
        return Err("usage: query-timer count|batch|locate INDEX PATTERNS".into());
    };
    let file = std::fs::read(patterns)?;
    let header_len = file.iter().position(|&byte| byte == b'\n').ok_or("the pattern file has no header")?;
    let mut fields = str::from_utf8(&file[..header_len])?.split(' ');
    let length: std::num::NonZeroUsize =
        fields.find_map(|field| field.strip_prefix("length=")).ok_or("the header gives no length")?.parse()?;
    let index = lyndex::Index::open(index)?.with_threads(1);

    let (start, patterns) = (Instant::now(), file[header_len + 1..].chunks_exact(length.get()));
    let locate = |pattern| Ok(black_box(index.locate(pattern)?.collect::<Result<Vec<_>, _>>()?).len() as u64);
    let total: u64 = match verb.as_str() {
        "count" => patterns.map(|pattern| index.count(pattern)).sum::<lyndex::Result<_>>()?,
        "batch" => index.count_each(patterns)?.into_iter().sum(),
        "locate" => patterns.map(locate).sum::<lyndex::Result<_>>()?,
        _ => return Err("the verb is count, batch or locate".into()),
    };
    println!("{total} {}", start.elapsed().as_secs_f64());
    Ok(())
}
