//! Rows of x, y, z as XYZ, CSV and PTS hold them: a point cloud, or slice contours.

use glam::DVec3;

use super::limits::POINTS;
use crate::io::text::{self, Line, Row, Table};
use crate::scan::{Cloud, Content, Contours, Scan};
use crate::{Error, Result};

const AXES: [&[&str]; 3] = [
    &["x", "easting", "points:0", "position x", "pos_x"],
    &["y", "northing", "points:1", "position y", "pos_y"],
    &["z", "elevation", "height", "points:2", "position z", "pos_z"],
];
const NORMALS: [&[&str]; 3] = [
    &["nx", "normal_x", "normals:0"],
    &["ny", "normal_y", "normals:1"],
    &["nz", "normal_z", "normals:2"],
];
/// Names that promise contours.
const CONTOUR: &[&str] =
    &["contour", "contour_id", "contour id", "contourid", "contour_index", "loop"];

pub(super) fn parse(text: &str) -> Result<Scan> {
    let table = Table::parse(text)?;
    let columns = Columns::of(&table)?;
    let Rows { points, normals, after_blank, new_group } = read_rows(&table, &columns, text.len())?;
    let promised = table.column(CONTOUR).is_some();
    // Slices are often numbered with blank lines between the contours of one slice.
    let mut either = [&after_blank[..], &new_group[..]].concat();
    either.sort_unstable();
    either.dedup();
    let splits = if promised { vec![new_group] } else { vec![either, after_blank, new_group] };
    for starts in splits.iter().filter(|starts| promised || !starts.is_empty()) {
        let loops: Vec<_> = split(&points, starts).into_iter().flat_map(Contours::part).collect();
        if promised || Contours::are_slices(&loops) {
            let loops = loops.into_iter().map(<[DVec3]>::to_vec).collect();
            return Ok(Content::Contours(Contours::unnamed(loops)).into());
        }
    }
    let mut notes = columns.note.into_iter().collect();
    let content = Content::Cloud(Cloud::without_gaps(points, normals, &mut notes));
    Ok(content.into_scan(Default::default(), notes))
}

fn split<'a>(points: &'a [DVec3], starts: &[usize]) -> Vec<&'a [DVec3]> {
    let bounds = [&[0], starts, &[points.len()]].concat();
    bounds.array_windows().map(|&[from, to]| &points[from..to]).collect()
}

/// Where each quantity is.
struct Columns {
    position: [usize; 3],
    normal: Option<[usize; 3]>,
    /// Columns whose change may start a contour.
    groups: Vec<usize>,
    /// A guess that the user should know of.
    note: Option<String>,
}

impl Columns {
    fn of(table: &Table) -> Result<Self> {
        let named =
            |[x, y, z]: [&[&str]; 3]| Some([table.column(x)?, table.column(y)?, table.column(z)?]);
        let sample: Vec<Row> = table.rows().filter(|row| row.cells().len() > 2).take(200).collect();
        let numeric = table.numeric_columns();
        let (position, note) = match named(AXES) {
            Some(position) => (position, None),
            None => unnamed_position(table, &numeric, &sample)?,
        };
        let others: Vec<usize> = numeric.into_iter().filter(|c| !position.contains(c)).collect();
        let is_unit = |columns: &[usize; 3]| {
            let length = |row| vector(row, *columns).map_or(0.0, DVec3::length);
            let units = sample.iter().filter(|row| (length(row) - 1.0).abs() < 0.01).count();
            2 * units > sample.len()
        };
        let unnamed_normal = || others.array_windows().copied().find(is_unit);
        let normal = named(NORMALS).or_else(|| unnamed_normal().filter(|_| !table.has_header()));
        let groups = match table.column(CONTOUR) {
            Some(column) => [column].into_iter().chain(table.column(&["slice"])).collect(),
            None => {
                let width = sample.first().map_or(0, |row| row.cells().len());
                (0..width).filter(|c| !position.contains(c) && has_runs(&sample, *c)).collect()
            }
        };
        Ok(Self { position, normal, groups, note })
    }
}

/// The first three columns of numbers, unless the first only numbers the rows or the contours.
fn unnamed_position(
    table: &Table,
    numeric: &[usize],
    sample: &[Row],
) -> Result<([usize; 3], Option<String>)> {
    if let Some(axis) = AXES.iter().position(|names| table.column(names).is_none())
        && ["x", "y", "z"].iter().filter(|name| table.column(&[name]).is_some()).count() == 2
    {
        return Err(Error::invalid(format!("the header has no {} column", AXES[axis][0])));
    }
    let &[a, b, c, ref more @ ..] = numeric else {
        return Err(Error::invalid(format!(
            "line {}: a scan needs three columns of numbers (x, y, z), but there are {}",
            table.rows().next().map_or(1, |row| row.line.number),
            numeric.len()
        )));
    };
    let whole = |column| -> Option<Vec<i32>> {
        sample.iter().map(|row| row.text(column).parse().ok()).collect()
    };
    let counts_up = whole(a).is_some_and(|first| {
        first
            .array_windows()
            .all(|&[before, after]| (before..=before.saturating_add(1)).contains(&after))
    });
    // On a grid x counts up too. Then y is whole, and the fourth column is no slice's height.
    let like_slices = |&d: &usize| has_runs(sample, a) && has_runs(sample, d) && more.len() == 1;
    let is_index = counts_up && (whole(b).is_none() || more.first().is_some_and(like_slices));
    Ok(match more.first() {
        Some(&d) if table.column(CONTOUR) == Some(a) => ([b, c, d], None),
        Some(&d) if is_index => {
            let note = "took the first column as a numbering; a header of x, y, z would settle it";
            ([b, c, d], Some(note.to_owned()))
        }
        _ => ([a, b, c], None),
    })
}

/// Whether a column mostly repeats the row above.
fn has_runs(sample: &[Row], column: usize) -> bool {
    let changes = sample.array_windows().filter(|[a, b]| a.text(column) != b.text(column)).count();
    3 * changes < sample.len()
}

#[derive(Default)]
struct Rows {
    points: Vec<DVec3>,
    normals: Vec<DVec3>,
    /// The points that follow a blank line or a count.
    after_blank: Vec<usize>,
    /// The points at which a group column changes.
    new_group: Vec<usize>,
}

fn read_rows(table: &Table, columns: &Columns, available: usize) -> Result<Rows> {
    let mut rows = Rows::default();
    let mut block = table.preamble().last().and_then(|line| Block::open(line, 0));
    if let Some(block) = &block {
        POINTS.check_claim(block.count, 5, available).map_err(|error| block.line.blame(error))?;
    }
    let mut previous: Option<Row> = None;
    for row in table.rows() {
        let index = rows.points.len();
        if row.cells().len() == 1
            && let (Some(ended), Some(next)) = (&block, Block::open(row.line, index))
        {
            ended.close(index)?;
            block = Some(next);
            rows.after_blank.push(index);
            continue;
        }
        if let Some(previous) = &previous {
            rows.after_blank.extend(row.after_blank.then_some(index));
            let changed = columns.groups.iter().any(|&c| previous.text(c) != row.text(c));
            rows.new_group.extend(changed.then_some(index));
        }
        // A depth camera writes a row of NaN where it saw nothing.
        let is_nan = |&c: &usize| text::any_number(row.text(c)).is_some_and(f64::is_nan);
        let is_gap = columns.position.iter().all(is_nan);
        rows.points.push(if is_gap { DVec3::NAN } else { vector(&row, columns.position)? });
        rows.normals.extend(columns.normal.map(|normal| vector(&row, normal).unwrap_or_default()));
        POINTS.check(rows.points.len() as u64)?;
        previous = Some(row);
    }
    block.map_or(Ok(()), |block| block.close(rows.points.len())).map(|()| rows)
}

fn vector(row: &Row, [x, y, z]: [usize; 3]) -> Result<DVec3> {
    Ok(DVec3::new(row.number(x)?, row.number(y)?, row.number(z)?))
}

/// In PTS, a line with only a count comes before the points of each scan.
struct Block<'a> {
    line: Line<'a>,
    count: u64,
    first: usize,
}

impl<'a> Block<'a> {
    fn open(line: Line<'a>, first: usize) -> Option<Self> {
        line.text.trim().parse().ok().map(|count| Self { line, count, first })
    }

    fn close(&self, end: usize) -> Result<()> {
        let (claimed, found) = (self.count, (end - self.first) as u64);
        if claimed == found {
            return Ok(());
        }
        Err(self.line.invalid(format!("the count claims {claimed} points, but {found} follow")))
    }
}
