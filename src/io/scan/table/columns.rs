//! Which columns of a table are x, y and z: by the user's word, by their names, or by their values.
//!
//! A wrong choice mirrors or flattens a scan unseen. So a guess gets a note that names the columns,
//! and where two readings are both likely, neither is taken.

use glam::DVec3;

use super::vector;
use crate::io::text::names::{AxisKind, Meaning, meaning, units_in};
use crate::io::text::{Row, Table};
use crate::message::{Message, Setting, message};
use crate::{Error, Frame, Result, Space, Up};

pub(super) fn ask_for_columns(cause: String) -> Error {
    Error::invalid(message![cause, " name the columns of x, y and z with ", Setting::COLUMNS])
}

/// The columns of x, y and z, and what their names say of them.
pub(super) struct Position {
    pub columns: [usize; 3],
    pub frame: Frame,
    pub in_degrees: bool,
    /// A guess that the user should know of.
    pub note: Option<Message>,
}

/// A table with what is needed to choose among its columns.
pub(super) struct Columns<'a> {
    table: &'a Table<'a>,
    pub sample: Vec<Row<'a>>,
    /// Each column of numbers, and what its name means.
    numeric: Vec<(usize, Meaning)>,
}

impl<'a> Columns<'a> {
    pub fn new(table: &'a Table<'a>) -> Self {
        let sample = table.rows().filter(|row| row.cells().len() > 2).take(200).collect();
        let of = |column| (column, table.name(column).map_or(Meaning::Unknown, meaning));
        // A column that is named as an axis must get an error if it holds no numbers.
        let numbers = table.numeric_columns();
        let is_wanted = |(column, meaning): &(usize, Meaning)| {
            numbers.contains(column) || matches!(meaning, Meaning::Axis { rank: 0, .. })
        };
        Self { table, sample, numeric: (0..table.width()).map(of).filter(is_wanted).collect() }
    }

    pub fn position(&self, asked: Option<&[String; 3]>) -> Result<Position> {
        let mut space = None;
        let (columns, is_guess) = match (asked, self.anatomical()) {
            (Some([x, y, z]), _) => {
                ([self.table.find(x)?, self.table.find(y)?, self.table.find(z)?], false)
            }
            (None, Some((columns, found))) => {
                space = Some(found);
                (columns, false)
            }
            (None, None) => self.by_name()?,
        };
        let [x, y, z] = columns;
        if x == y || y == z || z == x {
            return Err(Error::invalid("x, y and z must be three different columns"));
        }
        let kinds = columns.map(|column| match self.table.name(column).map(meaning) {
            Some(Meaning::Axis { axis, kind, .. }) if columns[axis] == column => kind,
            _ => AxisKind::Plain,
        });
        let in_degrees = kinds[..2] == [AxisKind::Degrees; 2];
        let units = columns.map(|column| self.table.names_of(column).find_map(units_in));
        let known: Vec<_> = units.into_iter().flatten().collect();
        if known.iter().any(|&unit| unit != known[0]) && asked.is_none() {
            return Err(Error::invalid(format!(
                "{} have different units; convert them to one",
                self.describe(columns)
            )));
        }
        let is_upright = space.is_some() || kinds[..2].iter().any(|&kind| kind != AxisKind::Plain);
        Ok(Position {
            columns,
            frame: Frame { units: known.first().copied(), space, up: is_upright.then_some(Up::Z) },
            in_degrees,
            note: is_guess.then(|| {
                let taken = self.describe(columns);
                message!["took ", taken, " as x, y and z; ", Setting::COLUMNS, " chooses others"]
            }),
        })
    }

    /// The columns of a normal: by name, or with no names the first three in a row of length 1.
    pub fn normal(&self, position: [usize; 3]) -> Option<[usize; 3]> {
        let named = |axis| {
            self.numeric.iter().find(|(_, m)| *m == Meaning::Normal(axis)).map(|found| found.0)
        };
        let unnamed = || {
            let others: Vec<usize> =
                self.unknown().filter(|column| !position.contains(column)).collect();
            others.array_windows().copied().find(|&columns| self.is_unit(columns))
        };
        (|| Some([named(0)?, named(1)?, named(2)?]))()
            .or_else(|| unnamed().filter(|_| !self.table.has_header()))
    }

    /// 3D Slicer's markups have the columns l, p and s, or r, a and s.
    fn anatomical(&self) -> Option<([usize; 3], Space)> {
        let named = |[x, y, z]: [&str; 3]| {
            Some([self.table.column(&[x])?, self.table.column(&[y])?, self.table.column(&[z])?])
        };
        let spaces = [(["l", "p", "s"], Space::Lps), (["r", "a", "s"], Space::Ras)];
        spaces
            .into_iter()
            .find_map(|(names, space)| Some((named(names)?, space)))
            .filter(|_| named(["x", "y", "z"]).is_none())
    }

    /// The columns, and whether they are a guess.
    fn by_name(&self) -> Result<([usize; 3], bool)> {
        let mut has_rivals = false;
        let mut best = |wanted: usize| {
            let ranked = self.numeric.iter().filter_map(|(column, meaning)| match *meaning {
                Meaning::Axis { axis, rank, .. } if axis == wanted => Some((rank, *column)),
                _ => None,
            });
            let mut ranked: Vec<_> = ranked.collect();
            ranked.sort_unstable();
            // `Normals_0` and a count called `n` are no rivals to a plain `y`.
            has_rivals |= ranked.get(1).is_some_and(|second| ranked[0].0 > 0 || second.0 < 4);
            match ranked[..] {
                [(a, first), (b, second), ..] if a == b => {
                    let (both, axis) = (self.describe([first, second]), ["x", "y", "z"][wanted]);
                    Err(ask_for_columns(format!("{both} could each be {axis};")))
                }
                _ => Ok(ranked.first().copied()),
            }
        };
        let mut found = [best(0)?, best(1)?, best(2)?];
        // `e` and `n` mean a map's axes only together.
        let is_letter = |found: Option<(u8, usize)>| found.is_some_and(|(rank, _)| rank / 2 == 2);
        if found[0].is_none() || found[1].is_none() {
            found[..2].iter_mut().for_each(|axis| *axis = axis.filter(|_| !is_letter(*axis)));
        }
        let columns = found.map(|axis| axis.map(|(_, column)| column));
        if let [Some(x), Some(y), Some(z)] = columns {
            return Ok(([x, y, z], has_rivals));
        }
        if let Some(columns) = self.only_vector()? {
            return Ok((columns, true));
        }
        let plain = found.iter().flatten().filter(|(rank, _)| *rank == 0).count();
        let unknown: Vec<usize> = self.unknown().collect();
        match (columns, &unknown[..]) {
            ([None, None, None], _) => self.by_value(),
            ([None, Some(y), Some(z)], &[x])
            | ([Some(x), None, Some(z)], &[y])
            | ([Some(x), Some(y), None], &[z])
                if plain < 2 =>
            {
                Ok(([x, y, z], true))
            }
            // Two names for the plan, in an unknown language, and then a height.
            ([None, None, Some(z)], &[x, y]) if y < z => Ok(([x, y, z], true)),
            _ => {
                let axis = ["x", "y", "z"][columns.iter().position(Option::is_none).unwrap_or(0)];
                Err(ask_for_columns(format!("the header has no {axis} column;")))
            }
        }
    }

    /// Three columns such as `tip_x`, `tip_y` and `tip_z`, unless there are other such threes.
    fn only_vector(&self) -> Result<Option<[usize; 3]>> {
        let whole = |(x, meaning): &(usize, Meaning)| {
            let Meaning::Component { axis: 0, of } = meaning else { return None };
            let column = |axis| {
                self.numeric.iter().find(|(_, m)| *m == Meaning::Component { axis, of: of.clone() })
            };
            Some([*x, column(1)?.0, column(2)?.0])
        };
        match self.numeric.iter().filter_map(whole).collect::<Vec<_>>()[..] {
            [first, second, ..] => Err(self.ambiguous(first, second)),
            ref others => Ok(others.first().copied()),
        }
    }

    /// The first three columns of numbers, unless whole numbers come before a likelier three.
    fn by_value(&self) -> Result<([usize; 3], bool)> {
        let mut candidates: Vec<usize> = self.unknown().collect();
        if candidates.len() < 3 {
            candidates = self.table.numeric_columns();
        }
        let &[a, b, c, ref more @ ..] = &candidates[..] else {
            return Err(Error::invalid(format!(
                "line {}: a scan needs three columns of numbers (x, y, z), but there are {}",
                self.table.rows().next().map_or(1, |row| row.line.number),
                candidates.len()
            )));
        };
        let is_whole =
            |&column: &usize| self.sample.iter().all(|row| row.text(column).parse::<i64>().is_ok());
        if more.first().is_some_and(|&d| self.numbers_the_rows(a, b, d, more.len() == 1)) {
            return Ok(([b, c, more[0]], true));
        }
        let normal = candidates.array_windows().skip(3).find(|&&three| self.is_unit(three));
        let is_fine = |column: &usize| {
            !is_whole(column) && !normal.is_some_and(|normal| normal.contains(column))
        };
        let is_colour = |&column: &usize| {
            self.sample.iter().all(|row| row.number(column).is_ok_and(|x| (0.0..=1.0).contains(&x)))
        };
        let after_whole = candidates.iter().take_while(|column| is_whole(column)).count();
        let rival = candidates
            .array_windows::<3>()
            .take(after_whole + 1)
            .skip(1)
            .find(|three| three.iter().all(is_fine));
        if let Some(&rival) = rival.filter(|three| !three.iter().all(is_colour)) {
            return Err(self.ambiguous([a, b, c], rival));
        }
        // A surveyor's list often has the northing first, and no header.
        let is_northing_first =
            self.sample.first().and_then(|row| vector(row, [a, b, c]).ok()).is_some_and(|first| {
                (1e6..1e7).contains(&first.x) && (1e5..1e6).contains(&first.y)
            });
        Ok(([a, b, c], self.table.has_header() || more.iter().any(is_fine) || is_northing_first))
    }

    /// Whether the column `first` only numbers the points or the contours.
    fn numbers_the_rows(&self, first: usize, second: usize, fourth: usize, is_last: bool) -> bool {
        let whole = |row: &Row, column| row.text(column).parse::<i64>().ok();
        let in_sample =
            |column| self.sample.iter().map(|row| whole(row, column)).collect::<Option<Vec<_>>>();
        let Some(numbers) = in_sample(first) else { return false };
        let counts_up = numbers
            .array_windows()
            .all(|&[before, after]| (before..=before.saturating_add(1)).contains(&after));
        // On a grid x counts up too. Then y is whole, and the fourth column is no slice's height.
        let like_slices = is_last && self.has_runs(first) && self.has_runs(fourth);
        let always_rises = || {
            let mut rows =
                self.table.rows().filter(|row| row.cells().len() > 2).map(|row| whole(&row, first));
            rows.try_fold(None, |before, number| (number > before).then_some(number)).is_some()
        };
        counts_up && (in_sample(second).is_none() || like_slices)
            || numbers.len() > 5 && always_rises()
    }

    /// Whether a column mostly repeats the row above.
    pub fn has_runs(&self, column: usize) -> bool {
        let changes = self.sample.array_windows().filter(|[a, b]| a.text(column) != b.text(column));
        3 * changes.count() < self.sample.len()
    }

    fn unknown(&self) -> impl Iterator<Item = usize> {
        let is_open =
            |meaning: &Meaning| matches!(meaning, Meaning::Unknown | Meaning::Component { .. });
        self.numeric.iter().filter(move |(_, meaning)| is_open(meaning)).map(|(column, _)| *column)
    }

    fn is_unit(&self, columns: [usize; 3]) -> bool {
        let length = |row| vector(row, columns).map_or(0.0, DVec3::length);
        2 * self.sample.iter().filter(|row| (length(row) - 1.0).abs() < 0.01).count()
            > self.sample.len()
    }

    fn ambiguous(&self, first: [usize; 3], second: [usize; 3]) -> Error {
        let (first, second) = (self.describe(first), self.describe(second));
        ask_for_columns(format!("the points could be {first}, or {second};"))
    }

    /// Such as `columns 2, 3, 4`, or by name.
    fn describe<const N: usize>(&self, columns: [usize; N]) -> String {
        format!("columns {}", columns.map(|column| self.table.describe(column)).join(", "))
    }
}

/// Such as `red`, `R`, CloudCompare's `Rf` and ParaView's `RGB:0`.
const COLOURS: [&[&str]; 3] = [
    &["red", "r", "rf", "rgb:0", "rgb_0", "rgba:0", "color_r", "colour_r"],
    &["green", "g", "gf", "rgb:1", "rgb_1", "rgba:1", "color_g", "colour_g"],
    &["blue", "b", "bf", "rgb:2", "rgb_2", "rgba:2", "color_b", "colour_b"],
];

/// By name. With no names, they are three columns in a row after the position, which hold only
/// bytes or only numbers from 0 to 1. PTS has an intensity before them, so the last three count.
pub(super) fn colour_columns(
    table: &Table,
    sample: &[Row],
    position: [usize; 3],
    normal: Option<[usize; 3]>,
) -> Option<[usize; 3]> {
    if table.has_header() {
        let [red, green, blue] = COLOURS.map(|names| table.column(names));
        return Some([red?, green?, blue?]).filter(|all| !all.iter().any(|c| position.contains(c)));
    }
    let is_free = |column: &usize| {
        position.iter().all(|axis| axis < column) && !normal.is_some_and(|n| n.contains(column))
    };
    let free = Vec::from_iter(table.numeric_columns().into_iter().filter(is_free));
    let holds = |column: usize, test: fn(f64) -> bool| {
        sample.iter().all(|row| row.number(column).is_ok_and(test))
    };
    let is_colour = |three: &[usize; 3]| {
        let all = |test| three.iter().all(|&column| holds(column, test));
        three[2] == three[0] + 2
            && (all(|x| x == f64::from(x as u8)) || all(|x| (0.0..=1.0).contains(&x)))
    };
    match free[..] {
        // An opaque alpha may follow.
        [red, green, blue, alpha]
            if holds(alpha, |x| x == 255.0) && is_colour(&[red, green, blue]) =>
        {
            Some([red, green, blue])
        }
        _ => free.array_windows().rev().copied().find(is_colour),
    }
}
