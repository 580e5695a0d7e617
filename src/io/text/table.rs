//! Tables of numbers, under any titles, headers and unit rows.
//!
//! The commonest row of a sample shows which columns hold numbers. The data starts at the first
//! row like it. From there on nothing is skipped but blank rows and comments.

use super::dialect::{
    Separator, axes_named, doubtful_mark, is_numeric_header, is_summary, plain_name, row_length,
};
use super::number::{any_number, could_group, formatted, is_meant_as_number, number};
use super::{Line, quoted, without_comment};
use crate::{Error, Result};

/// How many lines decide a table's layout.
const SAMPLE: usize = 1000;

/// Delimited text with its layout worked out. Rows are split as they are read.
pub(crate) struct Table<'a> {
    text: &'a str,
    separator: Separator,
    doubtful_mark: Option<char>,
    /// The line number of the first row.
    start: usize,
    /// Whether each column holds numbers.
    numeric: Vec<bool>,
    /// The rows of names above the data, the one that names most axes first.
    headers: Vec<Vec<&'a str>>,
    /// Whether the header is numbers, and so could be data.
    has_doubtful_header: bool,
}

/// One row of a [`Table`].
pub(crate) struct Row<'a> {
    pub line: Line<'a>,
    /// Whether a blank row lies between this row and the one before.
    pub after_blank: bool,
    cells: Vec<&'a str>,
    table: &'a Table<'a>,
}

impl<'a> Table<'a> {
    /// Finds the layout of text from [`read`](super::read).
    pub fn parse(text: &'a str) -> Result<Self> {
        let sample = |separator| {
            let lines = raw_lines(text, separator).filter_map(content);
            Vec::from_iter(lines.filter(|line| !is_blank(line.text)).take(SAMPLE))
        };
        let separator = Separator::of(&Vec::from_iter(sample(None).iter().map(|line| line.text)));
        let lines = sample(Some(separator));
        let rows: Vec<Vec<&str>> = lines.iter().map(|line| separator.split(line.text)).collect();
        let patterns: Vec<Vec<bool>> = rows.iter().map(|row| pattern(row)).collect();
        let numeric = commonest(&patterns)
            .ok_or_else(|| Error::invalid("there are no rows of numbers"))?
            .clone();
        let mut first = first_row(&lines, &patterns, &numeric);
        let numeric_header = is_numeric_header(&rows[first..]).then(|| rows[first].clone());
        let names_axes = first + 1 < rows.len() && axes_named(&rows[first]) >= 2;
        first += usize::from(numeric_header.is_some() || names_axes);
        let mut table = Self {
            text,
            separator,
            doubtful_mark: doubtful_mark(&rows[first..], separator),
            start: lines[first].number,
            numeric,
            headers: Vec::new(),
            has_doubtful_header: numeric_header.as_ref().is_some_and(|names| !names[0].is_empty()),
        };
        table.headers =
            numeric_header.map_or_else(|| table.find_headers(), |names| Ok(vec![names]))?;
        let last = text.lines().rfind(|line| !is_blank(line)).unwrap_or_default();
        if is_summary(&separator.split(last)) {
            return Err(Error::invalid(format!(
                "the last row, {}, sums up the others; remove it",
                quoted(last)
            )));
        }
        Ok(table)
    }

    /// The first column with one of these names, given in lower case. Letter case, and a unit as
    /// in `X (mm)`, do not count.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        let named = |name| {
            self.headers.iter().find_map(|row| row.iter().position(|n| plain_name(n) == name))
        };
        names.iter().find_map(|&name| named(name))
    }

    /// The column that a user means by a name, or by a number from 1.
    pub fn find(&self, wanted: &str) -> Result<usize> {
        let wanted = wanted.trim();
        let by_name = |row: &Vec<&str>| row.iter().position(|&name| name == wanted);
        let by_number =
            || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < self.width());
        let found = self.headers.iter().find_map(by_name).or_else(by_number);
        found.or_else(|| self.column(&[&plain_name(wanted)])).ok_or_else(|| {
            let all: Vec<String> = (0..self.width().min(40)).map(|at| self.describe(at)).collect();
            Error::invalid(format!(
                "no column is called {}; the columns are {}",
                quoted(wanted),
                all.join(", ")
            ))
        })
    }

    /// A column's name, as it is written.
    pub fn name(&self, column: usize) -> Option<&'a str> {
        self.headers.first()?.get(column).copied()
    }

    /// What each header says of a column: its name, and perhaps its unit.
    pub fn names_of(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.headers.iter().filter_map(move |row| row.get(column).copied())
    }

    /// A column's name in quotes, or else its number from 1.
    pub fn describe(&self, column: usize) -> String {
        self.name(column).filter(|name| !name.is_empty()).map_or((column + 1).to_string(), quoted)
    }

    /// The number of cells in a typical row.
    pub fn width(&self) -> usize {
        self.numeric.len()
    }

    /// A guess about the layout that the user should know of.
    pub fn note(&self) -> Option<String> {
        self.has_doubtful_header
            .then(|| "took the first row, which counts up from 0, as a header".into())
    }

    /// How much of the text lies before a row.
    pub fn share_before(&self, row: &Row) -> f64 {
        (row.line.text.as_ptr().addr() - self.text.as_ptr().addr()) as f64 / self.text.len() as f64
    }

    /// Whether the columns have names.
    pub fn has_header(&self) -> bool {
        !self.headers.is_empty()
    }

    /// The columns that hold numbers in a typical row, in order.
    pub fn numeric_columns(&self) -> Vec<usize> {
        (0..self.numeric.len()).filter(|&column| self.numeric[column]).collect()
    }

    /// The titles, headers and comments above the data.
    pub fn preamble(&self) -> impl Iterator<Item = Line<'a>> {
        let start = self.start;
        raw_lines(self.text, Some(self.separator))
            .take_while(move |line| line.number < start)
            .filter(|line| !is_blank(line.text))
    }

    /// The rows of data.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let mut blank = false;
        let lines = raw_lines(self.text, Some(self.separator));
        lines.skip_while(|line| line.number < self.start).filter_map(content).filter_map(
            move |line| {
                let after_blank = std::mem::replace(&mut blank, is_blank(line.text));
                let cells = (!blank).then(|| self.separator.split(line.text))?;
                Some(Row { line, after_blank, cells, table: self })
            },
        )
    }

    fn find_headers(&self) -> Result<Vec<Vec<&'a str>>> {
        let width = self.numeric.len();
        let used = self.numeric.iter().rposition(|&is_number| is_number).map_or(0, |last| last + 1);
        let mut headers = Vec::new();
        for line in self.preamble() {
            let mut cells = self.separator.split(line.text.trim_start_matches(['#', '/', '%']));
            if self.separator == Separator::Space {
                cells.retain(|cell| !cell.starts_with(['(', '[']));
            }
            let names: Vec<String> = cells.iter().map(|cell| plain_name(cell)).collect();
            let has_x = names.len() > 1 && names.iter().any(|name| name == "x");
            let has_axes = axes_named(&cells) >= 2;
            let is_comment = content(line).is_none();
            // Decimal commas would look like this, and so do R's unnamed row numbers.
            let shifted = self.separator == Separator::Mark(',') || line.text.starts_with('"');
            if (has_x || has_axes) && names.len() < used && shifted && !is_comment {
                return Err(line.invalid(format!(
                    "the header names {} columns, but the rows have {width}; name every column, \
                     and part numbers that have decimal commas with semicolons",
                    names.len()
                )));
            }
            // "x y z of the left hip" is a title.
            let is_title = cells.len() > 1 && cells[1..].iter().all(|cell| cell.is_empty());
            let lines_up = (used..=width).contains(&names.len()) && !is_title;
            let names_axes = match self.separator {
                Separator::Space => has_x && names[0] == "x",
                Separator::Mark(_) => has_x || has_axes,
            };
            if (lines_up || names_axes) && (has_axes || !pattern(&cells).contains(&true)) {
                headers.insert(0, cells);
            }
        }
        headers.sort_by_key(|names| std::cmp::Reverse(axes_named(names)));
        Ok(headers)
    }
}

impl<'a> Row<'a> {
    /// The cells of the row.
    pub fn cells(&self) -> &[&'a str] {
        &self.cells
    }

    /// The text in a column, which is empty if the row is too short.
    pub fn text(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    /// The finite number in a column. Errors name the line and the column.
    pub fn number(&self, column: usize) -> Result<f64> {
        self.check_width()?;
        let cell = self.text(column);
        let value = match self.table.doubtful_mark {
            Some(mark) if could_group(cell, mark) => Err(Error::invalid(format!(
                "in {} the \"{mark}\" may mark decimals or thousands; save the numbers with one \
                 decimal mark and no grouping",
                quoted(cell)
            ))),
            _ => number(cell).or_else(|error| {
                formatted(cell).map(|read| read.0).filter(|x| x.is_finite()).ok_or(error)
            }),
        };
        value.map_err(|error| self.line.blame(error.at_item("column", column + 1)))
    }

    /// An extra comma or a missing value would shift the later columns unseen.
    fn check_width(&self) -> Result<()> {
        let (found, usual) = (self.cells.len(), self.table.numeric.len());
        let extra_number = self.cells.get(usual).is_some_and(|cell| any_number(cell).is_some());
        let shifted = match self.table.separator {
            Separator::Space => extra_number || self.table.numeric.get(found) == Some(&true),
            Separator::Mark(',') => {
                extra_number && self.table.headers.iter().all(|names| names.len() < found)
            }
            Separator::Mark(_) => false,
        };
        if shifted {
            let row = quoted(self.line.text.trim());
            return Err(self
                .line
                .invalid(format!("{row} has {found} values; most rows have {usual}")));
        }
        Ok(())
    }
}

/// Untrimmed, because a leading tab is an empty cell. A quoted cell carries a line on to the next.
fn raw_lines(mut rest: &str, separator: Option<Separator>) -> impl Iterator<Item = Line<'_>> {
    let mut next = 1;
    std::iter::from_fn(move || {
        let first = rest.lines().next()?;
        let may_go_on =
            first.contains('"') && content(Line { text: first, number: next }).is_some();
        let text = if may_go_on { &rest[..row_length(rest, separator)] } else { first };
        let number = next;
        next += if may_go_on { text.lines().count() } else { 1 };
        rest = rest[text.len()..].split_once('\n').map_or("", |(_, after)| after);
        Some(Line { number, text })
    })
}

/// The line without its comment; nothing if it is all comment.
fn content(line: Line<'_>) -> Option<Line<'_>> {
    let trimmed = line.text.trim_start();
    let is_comment = without_comment(trimmed).is_empty() && !trimmed.is_empty();
    if is_comment || trimmed.starts_with("//") || trimmed.starts_with('%') {
        return None;
    }
    // Elsewhere in a row, "#" may be part of a name or a colour.
    let comment = line.text.find('#').and_then(|_| line.text.find(" # "));
    let comment = comment.filter(|_| !line.text.contains('"'));
    Some(Line { text: &line.text[..comment.unwrap_or(line.text.len())], ..line })
}

fn is_blank(text: &str) -> bool {
    text.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"'))
}

fn pattern(cells: &[&str]) -> Vec<bool> {
    cells.iter().map(|cell| is_meant_as_number(cell)).collect()
}

fn count(pattern: &[bool]) -> usize {
    pattern.iter().filter(|&&is_number| is_number).count()
}

/// The pattern that accounts for the most numbers; one with several if there is any.
fn commonest(patterns: &[Vec<bool>]) -> Option<&Vec<bool>> {
    let mut sorted: Vec<&Vec<bool>> = patterns.iter().filter(|p| count(p) > 0).collect();
    sorted.sort();
    let runs = sorted.chunk_by(|a, b| a == b);
    runs.max_by_key(|run| (count(run[0]) > 1, run.len() * count(run[0]))).map(|run| run[0])
}

/// The first typical row, or an earlier one that is damaged data rather than a title.
fn first_row(lines: &[Line], patterns: &[Vec<bool>], typical: &[bool]) -> usize {
    let fills = |pattern: &Vec<bool>| {
        typical.iter().enumerate().all(|(at, &needed)| !needed || pattern.get(at) == Some(&true))
    };
    let is_header = |pattern: &Vec<bool>| count(pattern) == 0 && pattern.len() == typical.len();
    let is_data = |p: &Vec<bool>| fills(p) && (p.len() == typical.len() || count(p) == p.len());
    let mut first = patterns.iter().position(is_data).unwrap_or(0);
    let below_header = patterns[..first].iter().rposition(is_header).map(|header| header + 1);
    let damaged = |row: usize| {
        let pattern = &patterns[row];
        let adjacent = lines[row].number + lines[row].text.lines().count() == lines[row + 1].number;
        let all_numbers = pattern.len() > 1 && count(pattern) == pattern.len();
        let like_data = count(pattern) > 0 && (pattern.len() == typical.len() || pattern[0]);
        let is_count = pattern.len() == 1 && below_header.is_none();
        all_numbers || (like_data && !is_count && (adjacent || below_header.is_some()))
    };
    while first > below_header.unwrap_or(0) && damaged(first - 1) {
        first -= 1;
    }
    first
}
