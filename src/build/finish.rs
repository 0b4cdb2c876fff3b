//! Turns the plan into a file.

use std::collections::HashMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};

use super::assembler::Assembler;
use super::full::{Outcome, SegmentWriter};
use super::plan::{Home, Plan};
use super::{Builder, Summary};
use crate::container::Container;
use crate::container::Spool;
use crate::error::{Error, Result};
use crate::index::Index;

/// Stands for the number of a text that is not yet in the new index.
const UNWRITTEN: u32 = u32::MAX;

impl Builder {
    /// Writes the index and puts it in place, atomically and durably. On any failure the old file
    /// stays as it was. An update that changed nothing writes nothing.
    pub fn finish(mut self) -> Result<Summary> {
        if self.is_spoiled {
            return Err(Error::invalid("the build has already failed"));
        }
        self.settle_records()?;
        self.report_clashes();
        self.progress.is_writing = true;
        self.report();
        let Builder { destination, options, mut summary, budget, mut plan, pipeline, has_changes, .. } = self;
        drop((self.seen, self.old, self.buffer));
        let (draft, Outcome { texts, spilled, spool }) = pipeline.finish()?;
        if let (false, [unchanged]) = (has_changes, &plan.sources[..]) {
            summary.info = unchanged.info()?;
            return Ok(summary);
        }
        texts.into_iter().for_each(|(number, text, home)| plan.texts[number as usize] = (text, home));
        let mut weights = vec![0; plan.texts.len()];
        plan.entries.values().flat_map(|planned| plan.texts_of(planned)).for_each(|&text| weights[text as usize] += 1);

        let most_rules = budget.rules(plan.bytes())?;
        let threads = rayon::ThreadPoolBuilder::new().num_threads(budget.threads).build();
        let threads = threads.map_err(|error| Error::io(destination.path(), std::io::Error::other(error)))?;
        summary.info = destination.replace(|file, path| {
            let mut out = Assembler::new(file, path, &options.scale)?;
            let mut numbers = vec![UNWRITTEN; plan.texts.len()];
            let (plan, spool) = (&plan, &spool);
            let mut segments = SegmentWriter { plan, spool, out: &mut out, budget, most_rules, numbers: &mut numbers };
            threads.install(|| segments.write(draft, &spilled, &weights))?;
            store(plan, spool, options.scale.shape.overlap, &mut out, &mut numbers)?;

            let of_kind =
                |documents| plan.entries.values().filter(move |planned| planned.kind.is_document() == documents);
            for planned in of_kind(true) {
                out.push_document(plan.texts_of(planned).iter().map(|&text| numbers[text as usize]));
            }
            let notes = options.fasta.then(|| of_kind(true).chain(of_kind(false)).map(|planned| planned.note()));
            out.finish(plan.entries.iter().map(|(name, planned)| planned.entry(name)), notes)?;
            Index::new(Container::map(file, path)?)?.info()
        })?;
        Ok(summary)
    }
}

/// Writes the texts that no segment took, once each, in the order of their first use.
fn store(plan: &Plan, spool: &Spool, overlap: u32, out: &mut Assembler, numbers: &mut [u32]) -> Result<()> {
    let (mut by_hash, mut buffer) = (HashMap::new(), Vec::new());
    for &number in plan.entries.values().flat_map(|planned| plan.texts_of(planned)) {
        if numbers[number as usize] != UNWRITTEN {
            continue;
        }
        let (text, home) = plan.texts[number as usize];
        buffer.clear();
        match home {
            Home::Spooled(offset) => {
                buffer.resize(text.full_len(overlap) as usize, 0);
                spool.read(offset, &mut buffer)?;
            }
            Home::Indexed { source, text: old } => {
                let index = &plan.sources[source as usize];
                index.texts().read(old, 0..text.full_len(overlap), &mut Default::default(), &mut buffer)?;
                index.container().release();
            }
            Home::Pending | Home::Draft { .. } => return Err(Error::invalid("the build has already failed")),
        }
        numbers[number as usize] = match by_hash.entry((blake3::hash(&buffer), text.len)) {
            Occupied(equal) => *equal.get(),
            Vacant(place) => *place.insert(out.store(text, &buffer)?),
        };
    }
    Ok(())
}
