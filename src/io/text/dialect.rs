//! Finds a table's separator, decimal mark and header, from a sample of its lines.

use super::names::{Meaning, meaning};
use super::number::{any_number, could_group, formatted};

/// What parts the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    /// Any run of spaces and tabs.
    Space,
}

impl Separator {
    /// Rarer marks first: a semicolon is never part of a number, but a comma may be.
    const ALL: [Self; 5] =
        [Self::Mark(';'), Self::Mark('\t'), Self::Mark('|'), Self::Mark(','), Self::Space];

    /// The separator under which most lines hold several numbers.
    pub fn of(sample: &[&str]) -> Self {
        let most_votes = |least_numbers| {
            let mut votes = [0; Self::ALL.len()];
            for line in sample {
                if let Some(choice) = Self::ALL.iter().position(|s| s.suits(line, least_numbers)) {
                    votes[choice] += 1;
                }
            }
            (0..votes.len()).rev().filter(|&choice| votes[choice] > 0).max_by_key(|&c| votes[c])
        };
        most_votes(2).or_else(|| most_votes(1)).map_or(Self::Mark(','), |choice| Self::ALL[choice])
    }

    fn suits(self, line: &str, least_numbers: usize) -> bool {
        let is_number = |word: &str| any_number(word).is_some();
        let is_several = |cell: &&str| {
            cell.contains(char::is_whitespace) && cell.split_whitespace().all(is_number)
        };
        let cells = self.split(line);
        cells.len() > 1
            && cells.iter().filter(|cell| is_number(cell) || formatted(cell).is_some()).count()
                >= least_numbers
            && (self == Self::Mark(';') || !cells.iter().any(is_several))
    }

    fn parts(self, c: char) -> bool {
        if let Self::Mark(mark) = self { c == mark } else { c.is_whitespace() }
    }

    /// The cells of a row, trimmed and unquoted.
    pub fn split(self, mut row: &str) -> Vec<&str> {
        let mut cells = Vec::with_capacity(8);
        loop {
            let quoted = quoted_length(row, |c| self.parts(c)).unwrap_or(0);
            let found = row[quoted..].char_indices().find(|&(_, c)| self.parts(c));
            let cell = &row[..found.map_or(row.len(), |(at, _)| quoted + at)];
            if self != Self::Space || !cell.is_empty() {
                cells.push(cell.trim().trim_matches('"').trim());
            }
            let Some((_, mark)) = found else { return cells };
            row = &row[cell.len() + mark.len_utf8()..];
        }
    }
}

/// The length of the row that `text` starts with. It ends at a line break that is not in a quoted
/// cell. With no `separator`, any may part the cells.
#[inline]
pub(super) fn row_length(text: &str, separator: Option<Separator>) -> usize {
    let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |at| from + at);
    let parts = |c| {
        separator.map_or_else(|| Separator::ALL.iter().any(|any| any.parts(c)), |own| own.parts(c))
    };
    let (mut cell, mut end) = (0, line_end(0));
    while text[cell..end].contains('"') {
        cell += quoted_length(&text[cell..], parts).unwrap_or(0);
        end = if cell > end { line_end(cell) } else { end };
        let Some((at, mark)) = text[cell..end].char_indices().find(|&(_, c)| parts(c)) else {
            break;
        };
        cell += at + mark.len_utf8();
    }
    end
}

/// The length of a cell in quotes that `text` starts with (RFC 4180). Any other quote, as in
/// `5" pipe`, is only a letter.
#[inline]
fn quoted_length(text: &str, parts: impl Fn(char) -> bool) -> Option<usize> {
    let is_padding = |c: char| (c == ' ' || c == '\t') && !parts(c);
    let mut rest = text.trim_start_matches(is_padding).strip_prefix('"')?;
    loop {
        rest = rest.split_once('"')?.1;
        let Some(after) = rest.strip_prefix('"') else { break };
        rest = after;
    }
    let next = rest.trim_start_matches(is_padding).chars().next();
    next.is_none_or(|c| c == '\n' || parts(c)).then_some(text.len() - rest.len())
}

/// The mark that, in these rows, may group thousands rather than start the decimals.
pub(super) fn doubtful_mark(rows: &[Vec<&str>], separator: Separator) -> Option<char> {
    let mut grouping = rows.iter().flatten().filter_map(|cell| formatted(cell)?.1);
    if let Some(mark) = grouping.find(|mark| [',', '.'].contains(mark)) {
        return Some(mark);
    }
    let numbers = || {
        let cells = rows.iter().flat_map(|row| row.iter().copied().enumerate());
        let bare = cells.map(|(at, cell)| (at, cell.trim_matches(['(', ')', '-'])));
        bare.filter(|(_, cell)| any_number(cell).is_some())
    };
    let is_decimal = |mark| numbers().any(|(_, n)| n.contains(mark) && !could_group(n, mark));
    if is_decimal(',') {
        return (!is_decimal('.')).then_some('.');
    }
    let (column, _) = numbers().find(|(_, n)| n.contains(','))?;
    // "950" above "1,200" suggests grouping; "950,000" above it, three decimals.
    let beside_whole = numbers().any(|(at, n)| at == column && n != "0" && !n.contains(','));
    let doubtful = match separator {
        Separator::Mark(',') => true,
        Separator::Mark(';') => is_decimal('.'),
        _ => is_decimal('.') || beside_whole,
    };
    doubtful.then_some(',')
}

/// How many different axes these cells name.
pub(super) fn axes_named(cells: &[&str]) -> usize {
    let names = |wanted| {
        cells
            .iter()
            .any(|cell| matches!(meaning(cell), Meaning::Axis { axis, .. } if axis == wanted))
    };
    (0..3).filter(|&axis| names(axis)).count()
}

/// Whether the first of `rows` names the columns by numbers. pandas writes 0, 1, 2 where there
/// are no names, and a matrix may have its x there. Both leave the corner above an index empty.
pub(super) fn is_numeric_header(rows: &[Vec<&str>]) -> bool {
    let [first, data @ ..] = rows else { return false };
    let has_corner = first[0].is_empty() && data.iter().all(|row| !row[0].is_empty());
    let end = first.iter().rposition(|name| !name.is_empty()).map_or(first.len(), |last| last + 1);
    let names = &first[usize::from(has_corner)..end];
    let counts = names.iter().zip(0..).all(|(name, number)| name.parse() == Ok(number));
    if has_corner {
        let has_axes =
            names.len() > 4 && is_axis(names.iter()) && is_axis(data.iter().map(|row| &row[0]));
        return !data.is_empty() && (counts || has_axes);
    }
    // A program that writes 2.0 in a column, or decimals all down it, would not write 2 above.
    let cells =
        |column: usize| data.iter().map(move |row| row.get(column).copied().unwrap_or_default());
    let has_decimals = |column: usize| cells(column).all(|cell| cell.contains(['.', ',']));
    let pads = |column: usize| cells(column).any(|cell| cell.ends_with('0'));
    let is_formatted =
        |column: usize| has_decimals(column) && (pads(column) || names.len() > 2 && data.len() > 8);
    counts && names.len() > 1 && data.len() > 1 && (0..names.len()).any(is_formatted)
}

/// Whether cells are numbers that all rise or all fall.
fn is_axis<'a>(cells: impl Iterator<Item = &'a &'a str>) -> bool {
    let values: Option<Vec<f64>> = cells.map(|cell| any_number(cell)).collect();
    values.is_some_and(|x| x.is_sorted_by(|a, b| a < b) || x.is_sorted_by(|a, b| a > b))
}

/// Whether a row sums up the others, as a spreadsheet's last may.
pub(super) fn is_summary(cells: &[&str]) -> bool {
    const WORDS: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];
    cells
        .first()
        .is_some_and(|cell| WORDS.contains(&cell.trim_end_matches(':').to_lowercase().as_str()))
}

/// `X (mm)` as `x`.
pub(super) fn plain_name(cell: &str) -> String {
    let name = cell.split(['(', '[', '/']).next().filter(|name| !name.is_empty()).unwrap_or(cell);
    let name = name.trim().to_lowercase();
    let units = ["_mm", "_cm", "_m", " mm", " cm", " m"];
    let bare = units.iter().find_map(|unit| name.strip_suffix(unit)).unwrap_or(&name);
    bare.to_owned()
}
