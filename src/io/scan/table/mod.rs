//! Tables as XYZ, CSV and PTS hold them: a point cloud, slice contours, or a matrix of heights.

mod columns;
mod matrix;

use glam::DVec3;

use super::colours::{Channels, into_cloud};
use super::crs::{Plan, Reference};
use super::geo::{self, is_on_earth};
use super::limits::POINTS;
use super::source::Source;
use crate::io::text::{self, Line, Row, Table};
use crate::message::Notes;
use crate::scan::{Content, Contours, Scan, Structure};
use crate::surface::Bounds;
use crate::util::wording::counted;
use crate::{Frame, Result, Units};
use columns::Columns;

/// Names that promise contours.
const CONTOUR: &[&str] = &[
    "contour",
    "contour_id",
    "contour id",
    "contourid",
    "contour_index",
    "contour_number",
    "loop",
];
/// Names of a column that says which structure a contour belongs to.
const STRUCTURE: &[&str] = &[
    "structure",
    "structure_name",
    "structure name",
    "structurename",
    "structure_id",
    "roi",
    "roi_name",
    "roi name",
    "roiname",
    "roi_number",
    "organ",
    "object",
    "segment",
];

pub(super) fn parse(text: &str, source: &Source) -> Result<Scan> {
    let (table, asked) = (Table::parse(text)?, source.options.columns.as_ref());
    if asked.is_none()
        && let Some(grid) = matrix::parse(&table)?
    {
        return Ok(grid);
    }
    let columns = Columns::new(&table);
    let position = columns.position(asked)?;
    let roles = Roles::new(&table, &columns, position.columns);
    let rows = read_rows(&table, &roles, text, source)?;
    let mut notes = Notes::default();
    notes.extend(table.note());
    notes.extend(position.note);
    if let Some(contours) =
        rows.contours(table.column(CONTOUR).is_some()).filter(|_| !position.in_degrees)
    {
        for Structure { name, loops, .. } in &contours.structures {
            let rows = loops.iter().map(Vec::len).sum();
            if let Some(name) = name.as_deref().filter(|_| rows < 3).map(text::quoted) {
                notes.push(format!(
                    "the structure {name} has only {}; is it misspelt?",
                    counted(rows, "row")
                ));
            }
        }
        let is_level = contours.loops().all(|points| points.iter().all(|p| p.z == points[0].z));
        let frame = position.frame.or(if is_level { Frame::z_up(None) } else { Frame::default() });
        return Ok(Content::Contours(contours).into_scan(frame, notes));
    }
    let colours = rows.colours.into_colours(rows.points.len());
    if let Some(column) = table
        .column(&["rgb", "rgba", "color", "colour", "hex", "red"])
        .filter(|_| colours.is_empty())
    {
        let column = table.describe(column);
        notes.push(format!("left out the colours in column {column}: red, green and blue need a column of numbers each"));
    }
    let (cloud, appearance) = into_cloud(rows.points, rows.normals, colours, &mut notes);
    if position.in_degrees {
        let reference = Reference {
            plan: Some(Plan::Angles(1.0)),
            height: position.frame.units.map(Units::metres),
            mercator: None,
        };
        let scan = geo::place(Content::Cloud(cloud), reference, source.options.frame, notes)?;
        return Ok(scan.looking(appearance));
    }
    let Bounds { min, max } = Bounds::of(cloud.points.iter().copied());
    let width = (max - min).truncate().min_element();
    if is_on_earth(min.truncate(), max.truncate())
        && width > 0.0
        && max.z - min.z > 100.0 * (max - min).truncate().length()
    {
        notes.push("if x and y are degrees, call their columns longitude and latitude to have them converted");
    }
    Ok(Content::Cloud(cloud).into_scan(position.frame, notes).looking(appearance))
}

/// Which columns hold each quantity.
struct Roles {
    position: [usize; 3],
    normal: Option<[usize; 3]>,
    colour: Option<[usize; 3]>,
    /// Columns whose change may start a contour.
    groups: Vec<usize>,
    structure: Option<usize>,
}

impl Roles {
    fn new(table: &Table, columns: &Columns, position: [usize; 3]) -> Self {
        let contour = table.column(CONTOUR);
        // These may as well name each point, or each contour.
        let is_shared = |&column: &usize| {
            columns.has_runs(column) && !table.numeric_columns().contains(&column)
        };
        let by_vague_name = || contour.and(table.column(&["name", "label"])).filter(is_shared);
        let structure = table.column(STRUCTURE).or_else(by_vague_name);
        let groups = match contour {
            Some(_) => {
                [contour, table.column(&["slice"]), structure].into_iter().flatten().collect()
            }
            None => (0..table.width())
                .filter(|c| !position.contains(c) && columns.has_runs(*c))
                .collect(),
        };
        let normal = columns.normal(position);
        let colour = columns::colour_columns(table, &columns.sample, position, normal);
        Self { position, normal, colour, groups, structure }
    }
}

#[derive(Default)]
struct Rows<'a> {
    points: Vec<DVec3>,
    normals: Vec<DVec3>,
    colours: Channels,
    /// The points that follow a blank line or a count.
    after_blank: Vec<usize>,
    /// The points at which a group column changes.
    new_group: Vec<usize>,
    /// The points at which the structure changes, and its name from there on.
    structures: Vec<(usize, &'a str)>,
}

impl Rows<'_> {
    /// The contours, if the header has `promised` them or the rows part into loops on slices.
    fn contours(&self, promised: bool) -> Option<Contours> {
        let named: Vec<usize> = self.structures.iter().skip(1).map(|&(start, _)| start).collect();
        // Slices are often numbered with blank lines between the contours of one slice.
        let either = [&self.after_blank[..], &self.new_group[..]].concat();
        let splits = [&either, &self.after_blank, &self.new_group];
        splits[if promised { 2 } else { 0 }..].iter().find_map(|&starts| {
            let mut bounds = [&[0, self.points.len()], &starts[..], &named[..]].concat();
            bounds.sort_unstable();
            bounds.dedup();
            let runs = bounds.array_windows().filter(|_| promised || !starts.is_empty());
            let parts = |&[from, to]: &[usize; 2]| {
                Contours::part(&self.points[from..to]).into_iter().map(move |part| (from, part))
            };
            let (firsts, loops): (Vec<usize>, Vec<&[DVec3]>) = runs.flat_map(parts).unzip();
            let are_contours = promised || !loops.is_empty() && Contours::are_slices(&loops);
            are_contours.then(|| self.gather(firsts.into_iter().zip(loops)))
        })
    }

    /// Gives each loop, which comes with a point in its run, to its structure.
    fn gather<'p>(&self, loops: impl Iterator<Item = (usize, &'p [DVec3])>) -> Contours {
        let (mut structures, mut places) = (Vec::new(), rustc_hash::FxHashMap::default());
        for (point, points) in loops {
            let started =
                &self.structures[..self.structures.partition_point(|&(start, _)| start <= point)];
            let name = started.last().map(|&(_, name)| name);
            let place = *places.entry(name).or_insert_with(|| {
                structures
                    .push(Structure::new(name.map(str::to_owned), structures.len() as i64 + 1));
                structures.len() - 1
            });
            structures[place].loops.push(points.to_vec());
        }
        Contours { structures }
    }
}

fn read_rows<'a>(
    table: &'a Table,
    columns: &Roles,
    text: &str,
    source: &Source,
) -> Result<Rows<'a>> {
    let mut rows = Rows::default();
    let mut block = table.preamble().last().and_then(|line| Block::open(line, 0));
    if let Some(block) = &block {
        POINTS.check_claim(block.count, 5, text.len()).map_err(|error| block.line.blame(error))?;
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
        let structure = columns.structure.map(|column| row.text(column));
        if structure != rows.structures.last().map(|&(_, name)| name) {
            rows.structures.extend(structure.map(|name| (index, name)));
        }
        if index.is_multiple_of(1 << 16) {
            (source.progress)(table.share_before(&row));
        }
        // A depth camera writes a row of NaN where it saw nothing.
        let is_nan = |&c: &usize| text::any_number(row.text(c)).is_some_and(f64::is_nan);
        let is_gap = columns.position.iter().all(is_nan);
        rows.points.push(if is_gap { DVec3::NAN } else { vector(&row, columns.position)? });
        rows.normals.extend(columns.normal.map(|normal| vector(&row, normal).unwrap_or_default()));
        if let Some(Ok(colour)) = columns.colour.map(|colour| vector(&row, colour)) {
            rows.colours.set(index, colour.to_array());
        }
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
