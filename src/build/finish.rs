//! Turns the plan into a file.

use std::collections::HashMap;
use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::sync::Arc;

use super::assembler::Assembler;
use super::budget::Budget;
use super::full::{Drafts, SegmentWriter};
use super::intake::Intake;
use super::pipeline::{Pipeline, TextJob};
use super::plan::{Home, Plan};
use super::recipes::Recipes;
use super::source::TextSource;
use super::{BuildOptions, Builder, Progress, Summary, held};
use crate::catalog::name::compare_names;
use crate::container::{Container, Spool};
use crate::error::{Error, Result};
use crate::index::{Index, Settings};
use crate::layout::Layout;
use crate::layout::compact::RepeatFinder;

/// Stands for the number of a text that is not yet in the new index.
const UNWRITTEN: u32 = u32::MAX;

impl Builder {
    pub(crate) fn write(mut self) -> Result<Summary> {
        if self.is_spoiled {
            return Err(Error::invalid("the build has already failed"));
        }
        self.settle_vanished();
        self.settle_records()?;
        self.report_clashes();
        self.progress.is_writing = true;
        self.report();
        let Builder { destination, options, mut summary, budget, mut plan, pipeline, progress, .. } = self;
        drop((self.seen, self.old, self.buffer));
        let (Intake { spool, drafts, forecast, .. }, homes) = pipeline.finish()?;
        let settings = settings_of(&plan, &options, self.recipes)?;
        let is_unchanged = match &plan.sources[..] {
            // Format 1 records no paths, and recording them is no reason to rewrite it.
            [old] if !self.has_changes && old.container().version() == 1 => settings.layout == Layout::Auto,
            [old] if !self.has_changes => old.settings()? == settings,
            _ => false,
        };
        if is_unchanged || options.dry_run {
            summary.changes.sort_by(|a, b| compare_names(&a.name, &b.name));
            summary.info = plan.sources.first().map(Index::info).transpose()?.unwrap_or_default();
            return Ok(summary);
        }
        homes.into_iter().for_each(|(number, text, home)| plan.texts[number as usize] = (text, home));
        let (weights, numbers) = (plan.weights(), vec![UNWRITTEN; plan.texts.len()]);
        let mut writing = Writing { plan, weights, numbers, spool, options: &options, budget, progress };
        let layout = match (settings.layout, forecast) {
            (Layout::Auto, Some(forecast)) => {
                let (plan, forecast) = (&writing.plan, held(forecast.into_inner()));
                plan.choose_layout(&writing.weights, forecast, &mut writing.source(), budget.rules(plan.bytes())?)?
            }
            (named, _) => named,
        };
        summary.info = destination.replace(|file, path| {
            let mut out = Assembler::new(file, path, &options.scale, &settings, layout)?;
            let written =
                if layout == Layout::Full { writing.full(drafts, &mut out) } else { writing.compact(&mut out) };
            written.and_then(|()| writing.stored(&mut out)).map_err(|error| error.writing_to(path))?;
            crate::stop::check()?;
            writing.catalog(out)?;
            Index::new(Container::map(file, path)?)?.info()
        })?;
        Ok(summary)
    }
}

/// What the new index records.
fn settings_of(plan: &Plan, options: &BuildOptions, recipes: Recipes) -> Result<Settings> {
    let (layout, (recipe, paths)) = (options.layout.map_or_else(|| plan.named_layout(), Ok)?, recipes.settle(plan));
    let mut index_incompressible = options.index_incompressible;
    for index in plan.sources.iter().filter(|_| layout == Layout::Full) {
        index_incompressible |= index.settings()?.index_incompressible;
    }
    Ok(Settings { layout, index_incompressible, recipe, paths })
}

/// A plan on its way into a file.
struct Writing<'a> {
    plan: Plan,
    /// For each text of the plan, how many pieces have it, and its number in the new index.
    weights: Vec<u32>,
    numbers: Vec<u32>,
    spool: Arc<Spool>,
    options: &'a BuildOptions,
    budget: Budget,
    progress: Progress,
}

impl Writing<'_> {
    fn source(&self) -> TextSource<'_> {
        TextSource::new(&self.plan, &self.spool, self.options.scale.shape.overlap, self.budget)
    }

    /// A function to call with the length of each of `texts` once it is done.
    fn reporter(&self, texts: &[u32]) -> (u64, impl FnMut(u64) + use<>) {
        let total = texts.iter().map(|&text| u64::from(self.plan.texts[text as usize].0.len)).sum();
        let (mut progress, report) =
            (Progress { bytes_to_index: total, ..self.progress }, self.options.progress.clone());
        (total, move |len| {
            progress.bytes_indexed += len;
            report.iter().for_each(|report| report(progress));
        })
    }

    /// `drafts` has the texts that were parsed as they came, if the layout was known by then.
    fn full(&mut self, drafts: Option<Drafts>, out: &mut Assembler) -> Result<()> {
        let (most_rules, mut unparsed) = (self.budget.rules(self.plan.bytes())?, Vec::new());
        for (&(_, home), text) in self.plan.texts.iter().zip(0..).filter(|&(_, text)| self.weights[text as usize] > 0) {
            let lacks_rules = match home {
                Home::Indexed { source, .. } => self.plan.sources[source as usize].layout() == Layout::Compact,
                _ => matches!(home, Home::Waiting { .. }),
            };
            unparsed.extend((lacks_rules && !self.plan.is_stored(text)?).then_some(text));
        }
        let mut intake = Intake::new(self.options, Layout::Full, self.budget, Arc::clone(&self.spool));
        intake.drafts = drafts.or(intake.drafts);
        let (pipeline, mut source, (_, mut report)) =
            (Pipeline::new(intake, self.budget.threads), self.source(), self.reporter(&unparsed));
        for number in unparsed {
            let len = self.plan.texts[number as usize].0.len;
            pipeline.submit(TextJob { number, bytes: source.read(number)?.to_vec(), len: len as usize }, most_rules)?;
            report(len.into());
        }
        drop(source);
        let (intake, homes) = pipeline.finish()?;
        homes.into_iter().for_each(|(number, text, home)| self.plan.texts[number as usize] = (text, home));
        let Some((draft, spilled)) = intake.drafts.map(Drafts::finish) else { return Ok(()) };

        let threads = crate::threads::pool(self.budget.threads).map_err(Error::output)?;
        let Writing { plan, spool, budget, weights, numbers, .. } = self;
        let mut segments = SegmentWriter { plan, spool, out, budget: *budget, most_rules, numbers };
        threads.install(|| segments.write(draft, &spilled, weights))
    }

    fn compact(&mut self, out: &mut Assembler) -> Result<()> {
        let (mut numbers, scale) = (std::mem::take(&mut self.numbers), &self.options.scale);
        let (mut order, mut source, mut repeats) = (self.plan.kernel_order()?, self.source(), Vec::new());
        if !self.plan.sources.is_empty() {
            repeats = self.plan.sift(&mut order, &mut source, scale.least_stored)?;
        }
        if !order.is_empty() {
            let ((total, report), Budget { threads, .. }) = (self.reporter(&order), self.budget);
            let finder =
                RepeatFinder::new(scale.kernel, total, Arc::clone(&self.spool), threads, self.budget.cache_bytes());
            out.write_compact(&self.plan, &order, finder, &mut source, &mut numbers, report)?;
        }
        repeats.into_iter().for_each(|(text, first)| numbers[text as usize] = numbers[first as usize]);
        drop(source);
        self.numbers = numbers;
        Ok(())
    }

    /// Writes the texts that no segment took, once each, in the order of their first use.
    fn stored(&mut self, out: &mut Assembler) -> Result<()> {
        let (mut numbers, mut by_hash) = (std::mem::take(&mut self.numbers), HashMap::new());
        let mut source = self.source();
        for &number in self.plan.entries.values().flat_map(|planned| self.plan.texts_of(planned)) {
            if numbers[number as usize] == UNWRITTEN {
                let (text, bytes) = (self.plan.texts[number as usize].0, source.read(number)?);
                numbers[number as usize] = match by_hash.entry((blake3::hash(bytes), text.len)) {
                    Occupied(equal) => *equal.get(),
                    Vacant(place) => *place.insert(out.store(text, bytes)?),
                };
            }
        }
        drop(source);
        self.numbers = numbers;
        Ok(())
    }

    fn catalog(&self, mut out: Assembler) -> Result<()> {
        let plan = &self.plan;
        let of_kind = |documents| plan.entries.values().filter(move |planned| planned.kind.is_document() == documents);
        for planned in of_kind(true) {
            out.push_document(plan.texts_of(planned).iter().map(|&text| self.numbers[text as usize]));
        }
        let notes = self.options.fasta.then(|| of_kind(true).chain(of_kind(false)).map(|planned| planned.note()));
        out.finish(plan.entries.iter().map(|(name, planned)| planned.entry(name)), notes)
    }
}
