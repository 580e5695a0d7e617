//! A table that is a matrix of heights, as profilometers, NumPy and spreadsheets save one.
//!
//! The columns of a list of points are different quantities, so its rows are jagged. Those of a
//! matrix are one quantity, about as smooth along a row as down a column.

use glam::DVec2;

use super::columns::ask_for_columns;
use crate::io::scan::grid::from_rows;
use crate::io::scan::limits::CELLS;
use crate::io::text::{self, Row, Table};
use crate::message::{Notes, Setting, message};
use crate::scan::{Content, Scan};
use crate::{Frame, Result};

/// With fewer columns, x, y, z and a few more could be smooth by chance.
const NARROWEST: usize = 6;
/// With as many, a list of points is unlikely even if the rows are rough.
const WIDE: usize = 24;

/// The grid, if the table is one.
pub(super) fn parse(table: &Table) -> Result<Option<Scan>> {
    // Above a matrix there may be a row of x, and then beside it a column of y.
    let has_y = table.name(0) == Some("");
    let columns = usize::from(has_y)..table.width();
    let xs: Option<Vec<f64>> =
        columns.clone().map(|column| text::any_number(table.name(column)?)).collect();
    let is_numeric = 2 * table.numeric_columns().len() > table.width();
    if columns.len() < NARROWEST
        || !is_numeric
        || (table.has_header() && xs.is_none() && columns.len() < WIDE)
    {
        return Ok(None);
    }
    let width = table
        .numeric_columns()
        .last()
        .map_or(0, |last| last + 1)
        .max(xs.as_ref().map_or(0, |_| columns.end));
    let columns = columns.start..width;
    let heights_in =
        |row: &Row| columns.clone().map(|column| height(row, column)).collect::<Result<Vec<_>>>();
    let sample: Vec<Vec<f64>> =
        table.rows().take(200).filter_map(|row| heights_in(&row).ok()).collect();
    if !is_matrix(&sample, table)? {
        return Ok(None);
    }

    let (mut heights, mut ys) = (Vec::new(), Vec::new());
    for row in table.rows() {
        heights.extend(heights_in(&row)?);
        ys.push(if has_y { row.number(0).unwrap_or(f64::NAN) } else { f64::NAN });
        CELLS.check(heights.len() as u64)?;
    }
    let size = [columns.len(), ys.len()];
    let (first, step, placing) = match (xs.as_deref().and_then(even_steps), even_steps(&ys)) {
        (Some([x, dx]), Some([y, dy])) => {
            (DVec2::new(x, y), DVec2::new(dx, dy), "placed by its first row and column")
        }
        _ => (
            DVec2::Y * (ys.len() - 1) as f64,
            DVec2::new(1.0, -1.0),
            "1 apart, with the first row at the greatest y",
        ),
    };
    let mut notes = Notes::default();
    let taken = format!("took the table as {} by {} heights, {placing}; ", size[0], size[1]);
    notes.push(message![taken, Setting::COLUMNS, " takes points instead"]);
    let grid = Content::Heights(from_rows(size, first, step, heights)?);
    Ok(Some(grid.into_scan(Frame::z_up(None), notes)))
}

/// An empty cell and NaN are gaps.
fn height(row: &Row, column: usize) -> Result<f64> {
    let cell = row.text(column);
    let is_gap = cell.is_empty() && column < row.cells().len()
        || text::any_number(cell).is_some_and(f64::is_nan);
    if is_gap { Ok(f64::NAN) } else { row.number(column) }
}

fn is_matrix(rows: &[Vec<f64>], table: &Table) -> Result<bool> {
    fn mean(values: impl Iterator<Item = f64>) -> f64 {
        let (sum, count) =
            values.filter(|x| !x.is_nan()).fold((0.0, 0.0), |(sum, n), x| (sum + x.abs(), n + 1.0));
        sum / count
    }
    if rows.len() < 3 {
        return Ok(false);
    }
    let along = mean(rows.iter().flat_map(|row| row.array_windows().map(|[a, b]| a - b)));
    let bend =
        mean(rows.iter().flat_map(|row| row.array_windows().map(|[a, b, c]| a - 2.0 * b + c)));
    let down = mean(rows.array_windows().flat_map(|[a, b]| a.iter().zip(b).map(|(a, b)| a - b)));
    // Columns that are unrelated bend by about 1.7 times their step.
    let is_smooth = bend <= 0.7 * along;
    match rows[0].len() {
        ..WIDE => Ok(is_smooth),
        _ if table.column(&["x"]).is_some() => Ok(false),
        _ if is_smooth || along <= 3.0 * down => Ok(true),
        _ if table.has_header() => Ok(false),
        width => Err(ask_for_columns(format!(
            "these {width} columns are too jagged for a matrix of heights; if they are points,"
        ))),
    }
}

/// The first value and the step, if the values are evenly spaced.
fn even_steps(values: &[f64]) -> Option<[f64; 2]> {
    let step = (values.last()? - values[0]) / (values.len() - 1) as f64;
    let is_even = values.array_windows().all(|[a, b]| (b - a - step).abs() < 0.05 * step.abs());
    is_even.then_some([values[0], step])
}
