//! `/api/grep`: one page of the lines that match, with the versions of each file folded if that is asked for.

use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;

use lyndex::grep::{Options, Query, Search};
use lyndex::{Reader, Result, escape_name};
use serde_json::Value;

use super::fold::{FoldedFile, MatchedDocument, ResultRow};
use super::order::{PageStart, Position};
use super::scope::Scope;
use super::shelf::Served;
use super::text::DecodedDocument;
use super::versions::Versions;
use super::{Asked, Call, Cut, Object, Refusal, page};
use crate::output::{counted, insert_bytes};

const DEFAULT_ROWS: u64 = 100;
const MOST_ROWS: u64 = 1000;
const MOST_CONTEXT: u64 = 10;
const REGEX_BYTES: usize = 10 << 20;

/// The pattern `q`, as `literal`, `case` and `word` say to take it.
pub fn query(call: &Call, ignores_case: bool) -> Asked<Query> {
    let (params, options) =
        (&call.params, Options::default().threads(call.shelf.threads).regex_size_limit(REGEX_BYTES));
    let options = match params.text("case")? {
        "" | "exact" => options.ignore_case(ignores_case),
        "ignore" => options.ignore_case(true),
        "smart" => options.smart_case(!ignores_case).ignore_case(ignores_case),
        _ => return Err(Refusal::invalid("case must be exact, ignore or smart")),
    };
    match params.text("q")? {
        "" => Err(Refusal::invalid("give a pattern as q")),
        pattern => Ok(Query::new(
            [pattern],
            options.fixed_strings(params.switch("literal")?).whole_words(params.switch("word")?),
        )?),
    }
}

pub fn answer(call: &Call) -> Asked {
    let (params, query, scope, indexes) = (&call.params, query(call, false)?, Scope::of(call)?, call.indexes()?);
    let limit = params.number("limit", 1..=MOST_ROWS)?.unwrap_or(DEFAULT_ROWS) as usize;
    let context = params.number("context", 0..=MOST_CONTEXT)?.unwrap_or(0) as usize;
    let start = match params.text("after")? {
        "" => PageStart::default(),
        text => {
            PageStart::parse(text).ok_or_else(|| Refusal::invalid("after must be the `next` of an earlier reply"))?
        }
    };
    let versions = if params.switch("fold")? { call.shelf.versions()? } else { Arc::default() };
    let plans = indexes.iter().map(|served| Search::new(&served.index, &query)).collect::<Result<Vec<_>>>()?;
    let mut pager =
        Pager { indexes, plans, scope, versions, limit, rows: Vec::new(), next: start, searches: Vec::new() };
    let cut = call.cut(pager.fill())?;
    let notes = pager.notes(cut.is_none() && params.bytes("after").is_none())?;
    // A page that got nowhere would only be asked for again.
    let next = (cut.is_some() && !pager.rows.is_empty()).then(|| pager.next.to_string());
    // What was found in time is finished, even if the time has run out.
    let lines = lyndex::stoppable(|| false, || pager.objects(context))?;
    let mut reply = page("lines", lines, next, cut);
    reply.insert("notes".into(), notes.into());
    Ok(reply)
}

type Placed = (Position, Rc<MatchedDocument>);

struct Pager<'a> {
    indexes: &'a [Served],
    plans: Vec<Search>,
    scope: Scope,
    versions: Arc<Versions>,
    limit: usize,
    rows: Vec<ResultRow>,
    /// The place after the last of `rows`.
    next: PageStart,
    /// The search of each index, and the document that it is at.
    searches: Vec<(Search, Option<Placed>)>,
}

impl Pager<'_> {
    /// Starts the searches at `next`.
    fn seek(&mut self) -> Result<()> {
        self.searches.clear();
        for (served, plan) in self.indexes.iter().zip(&self.plans) {
            let (scope, number) = (self.scope.for_index(&served.index), served.number);
            let (start, versions) = (self.next.position.clone(), Arc::clone(&self.versions));
            let mut search = plan.under(&scope.under)?;
            if !scope.is_everything() || start != Position::default() {
                search =
                    search.filter(move |name| Position::of(name, number, &versions) >= start && scope.admits(name));
            }
            if !self.versions.list.is_empty() {
                search = search.sorted_by_key(|entry| Position::of(entry.name(), number, &self.versions))?;
            }
            self.searches.push((search, None));
        }
        (0..self.searches.len()).try_for_each(|at| self.advance(at))
    }

    fn advance(&mut self, at: usize) -> Result<()> {
        let ((search, head), index) = (&mut self.searches[at], self.indexes[at].number);
        let placed = |entry: lyndex::Entry| {
            (Position::of(entry.name(), index, &self.versions), MatchedDocument { entry, index }.into())
        };
        *head = search.next_document()?.map(placed);
        Ok(())
    }

    /// The first document of all the searches, and which of them is at it.
    fn first(&self) -> Option<(Position, Rc<MatchedDocument>, usize)> {
        let heads = self.searches.iter().enumerate().filter_map(|(at, (_, head))| Some((head.as_ref()?, at)));
        heads
            .min_by_key(|((position, _), _)| position)
            .map(|((position, holder), at)| (position.clone(), Rc::clone(holder), at))
    }

    /// Takes rows until the page is full or there are no more.
    fn fill(&mut self) -> Result<Option<Cut>> {
        self.seek()?;
        while let Some((position, holder, at)) = self.first() {
            if position != self.next.position {
                let is_unfolded = self.next.is_unfolded && position.has_path_of(&self.next.position);
                self.next = PageStart { position, given: 0, is_unfolded };
            }
            let is_full = if self.next.position.is_loose || self.next.is_unfolded {
                self.take_document(at, &holder)?
            } else if self.rows.len() == self.limit {
                true
            } else if let Some(rows) = self.fold()? {
                rows.into_iter().skip(self.next.given).any(|row| !self.take(row))
            } else {
                self.next.is_unfolded = true;
                self.seek().map(|()| false)?
            };
            if is_full {
                return Ok(Some(Cut::Results));
            }
        }
        Ok(None)
    }

    /// False if the page has no room for it.
    fn take(&mut self, row: ResultRow) -> bool {
        let has_room = self.rows.len() < self.limit;
        self.rows.extend(has_room.then_some(row));
        self.next.given += usize::from(has_room);
        has_room
    }

    /// Takes the lines of the document that one search is at, and returns whether some found no room.
    fn take_document(&mut self, at: usize, holder: &Rc<MatchedDocument>) -> Result<bool> {
        let Pager { rows, next, limit, searches, .. } = self;
        let (mut to_pass, mut is_full) = (next.given, false);
        searches[at].0.lines(|line| {
            if to_pass > 0 {
                to_pass -= 1;
            } else if rows.len() < *limit {
                rows.push(ResultRow::new(holder, line));
                next.given += 1;
            } else {
                is_full = true;
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        })?;
        if is_full { Ok(true) } else { self.advance(at).map(|()| false) }
    }

    /// The rows of all versions of the path at `next`, unless they are too many.
    fn fold(&mut self) -> Result<Option<Vec<ResultRow>>> {
        let mut fold = FoldedFile::new(self.versions.list.len());
        while let Some((_, holder, at)) =
            self.first().filter(|(position, ..)| position.has_path_of(&self.next.position))
        {
            let version = self.versions.split(holder.entry.name()).map_or(0, |(version, _)| version);
            fold.start_document();
            self.searches[at].0.lines(|line| {
                fold.add(&holder, version, line);
                if fold.is_too_large() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
            if fold.is_too_large() {
                return Ok(None);
            }
            self.advance(at)?;
        }
        Ok(Some(fold.into_rows()))
    }

    /// What may hide a match. `is_whole` says whether this page is all that the search gives.
    fn notes(&self, is_whole: bool) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        if let undecoded @ 1.. = self.plans.iter().map(Search::undecoded_documents).sum() {
            notes.push(format!(
                "Matches may be missed in {} in another encoding than UTF-8.",
                counted(undecoded, "document")
            ));
        }
        for (search, _) in self.searches.iter().filter(|_| is_whole && self.rows.is_empty()) {
            let binary = search.binary_match()?;
            notes.extend(binary.map(|entry| {
                format!("Binary documents are not searched. One that matches is {}.", escape_name(entry.name()))
            }));
        }
        Ok(notes)
    }

    fn objects(self, context: usize) -> Result<Vec<Object>> {
        let mut readers: Vec<Reader> = self.indexes.iter().map(|served| served.index.reader()).collect();
        let (mut objects, mut open) = (Vec::new(), None::<(Rc<MatchedDocument>, DecodedDocument)>);
        for ResultRow { holder, number, range, excerpt, numbers } in self.rows {
            let mut object = Object::new();
            insert_bytes(&mut object, "name", holder.entry.name());
            object.extend(super::object([
                ("index", holder.index.into()),
                ("line", number.into()),
                ("offset", range.start.into()),
            ]));
            object.extend(excerpt);
            if context > 0 {
                let reader = &mut readers[holder.index - self.indexes[0].number];
                let (_, text) = match open.take().filter(|(known, _)| Rc::ptr_eq(known, &holder)) {
                    Some(known) => open.insert(known),
                    None => open.insert((Rc::clone(&holder), DecodedDocument::open(reader, &holder.entry)?)),
                };
                let [before, after] = text.around(reader, &range, context)?;
                object.extend(super::object([("before", before.into()), ("after", after.into())]));
            }
            if let Some((_, path)) = self.versions.split(holder.entry.name()).filter(|_| !numbers.is_empty()) {
                insert_bytes(&mut object, "path", path);
                object.insert(
                    "versions".into(),
                    numbers.iter().map(|&number| Value::from((number > 0).then_some(number))).collect(),
                );
            }
            objects.push(object);
        }
        Ok(objects)
    }
}
