//! Telling a table's header from its titles and its data.

use super::names::{Meaning, meaning};
use super::number::any_number;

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
