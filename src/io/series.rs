//! Tables of x and y: data to interpolate, outlines to trace, and samples of curves.

use std::io::{BufWriter, Write};
use std::path::Path;

use glam::DVec2;

use super::text::names::{Meaning, meaning};
use super::text::{self, Row, Table};
use crate::outline::Contour;
use crate::{Error, Result};

/// Data y(x), sorted by x.
pub(crate) struct Series {
    pub points: Vec<DVec2>,
    /// The line of the file that each point is on.
    pub lines: Vec<usize>,
    /// The columns of x and y, counted from 0.
    pub columns: [usize; 2],
    /// m, α and β for each interval; empty where the file has no such column.
    pub parameters: [Vec<f64>; 3],
    /// A guess that the user should know of.
    pub note: Option<String>,
}

/// Reads a series. `columns` are the names or numbers of x and y, where the user gave them.
pub(crate) fn read_series(path: &Path, columns: [Option<&str>; 2]) -> Result<Series> {
    parse_series(&text::read(path)?, columns).map_err(|error| error.in_file(path))
}

fn parse_series(text: &str, wanted: [Option<&str>; 2]) -> Result<Series> {
    const PARAMETERS: [&[&str]; 3] =
        [&["m", "m_i"], &["alpha", "alpha_i", "α", "α_i", "n_i"], &["beta", "beta_i", "β", "β_i"]];
    let table = Table::parse(text)?;
    let columns = xy_columns(&table, wanted)?;
    let rows = table.rows().map(|row| Ok((point(&row, columns)?, row)));
    let mut rows = rows.collect::<Result<Vec<_>>>()?;
    rows.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    if let Some([(a, first), (_, second)]) = rows.array_windows().find(|[a, b]| a.0.x == b.0.x) {
        let cause = format!("x = {} is repeated from line {}", a.x, first.line.number);
        return Err(second.line.invalid(cause));
    }
    // A row's parameters are those of the interval that starts at it, so the last has none.
    let starts = &rows[..rows.len().saturating_sub(1)];
    let [m, alpha, beta] = PARAMETERS.map(|names| {
        let Some(column) = table.column(names).filter(|column| !columns.contains(column)) else {
            return Ok(Vec::new());
        };
        starts.iter().map(|(_, row)| row.number(column)).collect::<Result<Vec<_>>>()
    });
    Ok(Series {
        points: rows.iter().map(|(point, _)| *point).collect(),
        lines: rows.iter().map(|(_, row)| row.line.number).collect(),
        columns,
        note: table.note(),
        parameters: [m?, alpha?, beta?],
    })
}

/// The columns asked for, or else those named x and y, or else the first with numbers.
fn xy_columns(table: &Table, wanted: [Option<&str>; 2]) -> Result<[usize; 2]> {
    let find = |name| table.find(name);
    let (x, y) = (wanted[0].map(find).transpose()?, wanted[1].map(find).transpose()?);
    let x = x.or(table.column(&["x", "x_i"]).filter(|&column| Some(column) != y));
    let y = y.or(table.column(&["y", "y_i", "f", "f_i"]).filter(|&column| Some(column) != x));
    let mut others: Vec<_> = table.numeric_columns();
    others.retain(|&column| Some(column) != x && Some(column) != y);
    // A numbering, such as the index that pandas writes first, is x only if nothing else can be.
    let is_numbering = |column| table.name(column).map(meaning) == Some(Meaning::Numbering);
    let needed = usize::from(x.is_none()) + usize::from(y.is_none());
    if others.iter().filter(|&&column| !is_numbering(column)).count() >= needed {
        others.retain(|&column| !is_numbering(column));
    }
    // Columns before x come last.
    others.sort_by_key(|&column| Some(column) < x);
    let mut others = others.into_iter();
    match (x.or_else(|| others.next()), y.or_else(|| others.next())) {
        (Some(x), Some(y)) => Ok([x, y]),
        _ => Err(Error::invalid("expected two columns of numbers, x and y")),
    }
}

fn point(row: &Row, [x, y]: [usize; 2]) -> Result<DVec2> {
    Ok(DVec2::new(row.number(x)?, row.number(y)?))
}

/// Reads outlines, parted by blank rows or by a change in a column called `contour`.
///
/// Unless `closed` says, one is closed if the way back to its start is no longer than the
/// longest step along it, give or take a half.
pub(crate) fn parse_outlines(text: &str, closed: Option<bool>) -> Result<Vec<Contour>> {
    let table = Table::parse(text)?;
    let (columns, id) = (xy_columns(&table, [None; 2])?, table.column(&["contour"]));
    let rows: Vec<Row> = table.rows().collect();
    // Blanks that would leave a point on its own are only spacing.
    let blanks_part = rows.chunk_by(|_, next| !next.after_blank).all(|run| run.len() > 1);
    let continues = |a: &Row, b: &Row| match id {
        Some(id) => a.text(id) == b.text(id),
        None => !(b.after_blank && blanks_part),
    };
    let contour = |rows: &[Row]| {
        let points = rows.iter().map(|row| point(row, columns)).collect::<Result<Vec<_>>>()?;
        let closed = closed.unwrap_or_else(|| looks_closed(&points));
        Contour::new(points, closed).map_err(|error| rows[0].line.blame(error))
    };
    rows.chunk_by(continues).map(contour).collect()
}

fn looks_closed(points: &[DVec2]) -> bool {
    let longest = points.array_windows().map(|[a, b]| a.distance(*b)).fold(0.0, f64::max);
    points.len() > 2 && points[0].distance(points[points.len() - 1]) <= 1.5 * longest
}

/// Writes a CSV file whose numbers read back exactly.
pub(crate) fn write_table<const N: usize>(
    path: &Path,
    header: [&str; N],
    rows: impl Iterator<Item = [f64; N]>,
) -> Result<()> {
    super::write_atomically(path, |file| {
        let (mut out, mut digits) = (BufWriter::new(file), zmij::Buffer::new());
        writeln!(out, "{}", header.join(","))?;
        for row in rows {
            for (column, value) in row.into_iter().enumerate() {
                // Adding zero turns -0 into 0.
                out.write_all(digits.format(value + 0.0).as_bytes())?;
                out.write_all(if column + 1 < N { b"," } else { b"\n" })?;
            }
        }
        Ok(out.flush()?)
    })
}
