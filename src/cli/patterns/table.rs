//! Queries as a spreadsheet saves them: rows with a name and a sequence, and perhaps a row of headings.

use super::Written;
use super::sequences::Problem;

/// Cells no longer than this are taken for strands, genes and the like.
const LABEL_LEN: usize = 3;
/// Headings that are themselves spelled in nucleotide codes, or that stand over sequences.
const OF_SEQUENCES: [&str; 5] = ["seq", "dna", "rna", "peptide", "oligo"];
/// These stand over names as often.
const OTHER_HEADINGS: [&str; 2] = ["primer", "probe"];

struct TableRow {
    line: u64,
    cells: Vec<Vec<u8>>,
}

impl TableRow {
    fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], Vec::as_slice)
    }

    fn says(&self, column: usize, words: &[&str]) -> bool {
        let cell = String::from_utf8_lossy(self.cell(column)).to_lowercase();
        words.iter().any(|word| cell.contains(word))
    }
}

/// A cell without its blanks, and without the `5'-` and `-3'` of an order form.
fn sequence(cell: &[u8]) -> Vec<u8> {
    let text: String = String::from_utf8_lossy(cell).chars().filter(|letter| !letter.is_whitespace()).collect();
    let is_mark = |letter| "'’′-".contains(letter);
    let text = text
        .strip_prefix('5')
        .filter(|rest| rest.starts_with(is_mark))
        .map_or(&text[..], |rest| rest.trim_start_matches(is_mark));
    let bare = text.strip_suffix(is_mark).and_then(|rest| rest.strip_suffix('3'));
    bare.map_or(text, |rest| rest.trim_end_matches('-')).into()
}

/// Whether a cell is nucleotides and nothing else. Nobody orders a gap.
pub(super) fn is_codes(cell: &[u8]) -> bool {
    let letters = sequence(cell);
    letters.iter().all(u8::is_ascii_alphabetic) && lyndex::MatchOptions::default().iupac(true).check(letters).is_ok()
}

fn is_letters(cell: &[u8]) -> bool {
    sequence(cell).iter().all(|byte| byte.is_ascii_alphabetic() || b"*-.".contains(byte))
}

/// Whether a cell is a sequence, though perhaps with a slip or a label of its dye.
fn is_mostly_bases(cell: &[u8]) -> bool {
    let is_base = |byte: &u8| b"ACGTUacgtu".contains(byte);
    let bases = cell.iter().filter(|byte| is_base(byte)).count();
    let has_long_run = cell.split(|byte| !is_base(byte)).any(|run| run.len() > 3 * LABEL_LEN);
    has_long_run || bases > 2 * LABEL_LEN && 3 * bases > 2 * sequence(cell).len()
}

fn is_bases(cell: &[u8]) -> bool {
    cell.len() > LABEL_LEN && is_codes(cell) || is_mostly_bases(cell)
}

fn rows(lines: &[Vec<u8>], delimiter: u8) -> Result<Vec<TableRow>, Problem> {
    let text = lines.join(&b'\n');
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader.delimiter(delimiter).has_headers(false).flexible(true).from_reader(&text[..]);
    let (mut rows, mut line, mut counted) = (Vec::new(), 1, 0);
    for record in reader.into_byte_records() {
        let record = record.map_err(|error| (line, error.to_string()))?;
        // The reader's position lies before any empty lines that it skipped.
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = start + text[start..].iter().take_while(|&&byte| byte == b'\n').count();
        line += memchr::memchr_iter(b'\n', &text[std::mem::replace(&mut counted, start)..start]).count() as u64;
        let row = TableRow { line, cells: record.iter().map(|cell| cell.trim_ascii().into()).collect() };
        // A name may start as a comment does.
        let is_comment = row.cell(0).starts_with(b"#") && !row.cells[1..].iter().any(|cell| is_bases(cell));
        if row.cells.iter().any(|cell| !cell.is_empty()) && !is_comment && row.cell(0) != b"sep=" {
            rows.push(row);
        }
    }
    Ok(rows)
}

/// The queries of a table, or None if the lines are a plain list. `doubt` hears of each guess.
pub(super) fn read(lines: &[Vec<u8>], doubt: &dyn Fn(Problem)) -> Result<Option<Vec<Written>>, Problem> {
    let filled = || lines.iter().map(|line| line.trim_ascii()).filter(|line| !line.is_empty());
    let lines_with = |delimiter: &u8| filled().filter(|line| line.contains(delimiter)).count();
    let Some(delimiter) = b",;\t".iter().copied().max_by_key(lines_with).filter(|delimiter| lines_with(delimiter) > 0)
    else {
        return Ok(None);
    };
    // Tabs may stand between the triplets of one sequence.
    let words = || filled().flat_map(|line| line.split(u8::is_ascii_whitespace)).filter(|word| !word.is_empty());
    if words().all(is_codes) {
        if words().any(|word| word.len() > LABEL_LEN) {
            doubt((
                1,
                "every cell is nucleotides, so each row is joined into one query; a row of headings makes it a table"
                    .into(),
            ));
        }
        return Ok(None);
    }
    let rows = rows(lines, delimiter)?;
    // A title may stand above the table, and leaves most of its row empty.
    let top = rows.iter().position(|row| row.cells.iter().filter(|cell| !cell.is_empty()).count() > 1).unwrap_or(0);
    if rows.is_empty() {
        Ok(Some(Vec::new()))
    } else {
        queries(&rows, sequence_column(&rows[top..], doubt)?, doubt).map(Some)
    }
}

/// Whether most of the filled cells of a column are nucleotides.
fn holds_bases(rows: &[TableRow], column: usize) -> bool {
    let filled = rows.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
    let bases = filled.clone().filter(|cell| is_bases(cell));
    2 * bases.count() > filled.count()
}

fn columns(rows: &[TableRow]) -> std::ops::Range<usize> {
    0..rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
}

/// The column of the queries. The first of the `rows` may hold headings.
fn sequence_column(rows: &[TableRow], doubt: &dyn Fn(Problem)) -> Result<usize, Problem> {
    let (first, body) = (&rows[0], &rows[usize::from(rows.len() > 1)..]);
    let found = Vec::from_iter(columns(rows).filter(|&column| holds_bases(body, column)));
    let is_headed = |&column: &usize| {
        first.says(column, &OF_SEQUENCES) && !first.says(column, &["name", "id", "len"])
            || first.says(column, &["peptide"])
    };
    let headed =
        Vec::from_iter(columns(rows).filter(|column| found.is_empty() || found.contains(column)).filter(is_headed));
    match (&found[..], &headed[..]) {
        (&[column], _) | (_, &[column]) => {
            for other in found.iter().filter(|&&other| other != column) {
                doubt((body[0].line, format!("column {} holds sequences too, which are not searched for", other + 1)));
            }
            Ok(column)
        }
        ([], _) => Err((
            first.line,
            "no column of this table holds nucleotides; put the heading 'sequence' over the queries".into(),
        )),
        ([a, b, ..], _) => Err((
            body[0].line,
            format!("columns {} and {} both hold sequences; give each query a row of its own", a + 1, b + 1),
        )),
    }
}

fn queries(rows: &[TableRow], column: usize, doubt: &dyn Fn(Problem)) -> Result<Vec<Written>, Problem> {
    let is_heading = |&top: &usize| {
        let cell = rows[top].cell(column);
        !is_mostly_bases(cell) && (rows[top].says(column, &OF_SEQUENCES) || !is_codes(cell))
    };
    let top = rows.iter().position(|row| !row.cell(column).is_empty()).filter(is_heading);
    if let Some(top) =
        top.map(|top| &rows[top]).filter(|top| !top.says(column, &OF_SEQUENCES) && !top.says(column, &OTHER_HEADINGS))
    {
        doubt((
            top.line,
            format!("'{}' is taken for a heading, and is not searched for", lyndex::escape_name(top.cell(column))),
        ));
    }
    let body = &rows[top.map_or(0, |top| top + 1)..];
    let others = columns(body).filter(|&other| other != column && body.iter().any(|row| !row.cell(other).is_empty()));
    let names =
        others.clone().find(|&other| top.is_some_and(|top| rows[top].says(other, &["name"]))).or(others.clone().next());
    let is_sequence = if holds_bases(body, column) { is_codes } else { is_letters };
    let query = |row: &TableRow| {
        let cell = row.cell(column);
        if !cell.is_empty() && !is_sequence(cell) {
            let cell = lyndex::escape_name(cell);
            return Err((
                row.line,
                format!("'{cell}' in column {} is not a sequence; leave only its letters", column + 1),
            ));
        }
        let name = |names| Some(row.cell(names).to_vec()).filter(|name| !name.is_empty());
        let id = names.map(|names| name(names).unwrap_or_else(|| row.line.to_string().into()));
        Ok(Written { text: sequence(cell), line: row.line, id })
    };
    body.iter().map(query).collect()
}
