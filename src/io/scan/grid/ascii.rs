//! The ASCII grids of ESRI and GRASS: a header of keywords, then heights in rows from the north.

use glam::DVec2;

use super::{Band, from_rows, into_scan, unless_gap};
use crate::io::scan::limits::{CELLS, product};
use crate::io::scan::source::Source;
use crate::io::text::{self, Line, quoted};
use crate::message::Notes;
use crate::scan::Scan;
use crate::util::memory;
use crate::{Error, Result};

/// Clouds use the extension `.asc` too.
pub(in crate::io::scan) fn is_grid(text: &str) -> bool {
    let header = Header(text::lines(text).take(12).collect());
    let has = |name: &&str| header.find(name).is_some();
    ["ncols", "nrows"].iter().any(has) || ["north", "south", "rows", "cols"].iter().all(has)
}

/// The lines above the heights.
struct Header<'a>(Vec<Line<'a>>);

impl<'a> Header<'a> {
    /// The line that starts with `keyword`, less that word.
    fn find(&self, keyword: &str) -> Option<Line<'a>> {
        let parts = |c: char| c.is_whitespace() || [',', ';', ':'].contains(&c);
        self.0.iter().find_map(|&line| {
            let (word, rest) = line.text.split_once(parts).unwrap_or((line.text, ""));
            let text = rest.trim_matches(parts);
            word.eq_ignore_ascii_case(keyword).then_some(Line { text, ..line })
        })
    }

    fn get<T>(&self, keyword: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
        let value = |line: Line| {
            let word = line.text.split(|c: char| c.is_whitespace() || c == ';').next();
            parse(word.unwrap_or_default()).map_err(|error| line.blame(error))
        };
        self.find(keyword).map(value).transpose()
    }

    fn positive(&self, keywords: &[&str]) -> Result<f64> {
        for keyword in keywords {
            match self.get(keyword, text::number)? {
                Some(value) if value > 0.0 => return Ok(value),
                Some(value) => {
                    return Err(Error::invalid(format!("{keyword} is {value}, not above 0")));
                }
                None => {}
            }
        }
        Err(missing(keywords[0]))
    }

    /// The centre of the south-western cell, and the size of a cell.
    fn placement(&self, cells: DVec2) -> Result<(DVec2, DVec2)> {
        if self.find("north").is_some() {
            let edge = |keyword| self.get(keyword, text::number)?.ok_or_else(|| missing(keyword));
            let corner = DVec2::new(edge("west")?, edge("south")?);
            let step = (DVec2::new(edge("east")?, edge("north")?) - corner) / cells;
            return Ok((corner + step / 2.0, step));
        }
        let start = |corner, centre, step: f64| {
            let from_corner = self.get(corner, text::number)?.map(|edge| edge + step / 2.0);
            let start = from_corner.or(self.get(centre, text::number)?);
            start.ok_or_else(|| missing(&format!("{corner} or {centre}")))
        };
        let (dx, dy) = (self.positive(&["cellsize", "dx"])?, self.positive(&["cellsize", "dy"])?);
        let (x, y) = (start("xllcorner", "xllcenter", dx)?, start("yllcorner", "yllcenter", dy)?);
        Ok((DVec2::new(x, y), DVec2::new(dx, dy)))
    }
}

fn missing(keyword: &str) -> Error {
    Error::invalid(format!("the header has no {keyword}"))
}

pub(in crate::io::scan) fn parse(text: &str, source: &mut Source) -> Result<Scan> {
    let is_header = |line: &Line| line.words().next().is_none_or(|word| height(word).is_err());
    let mut lines = text::lines(text).peekable();
    let mut header = Header(Vec::new());
    while let Some(line) = lines.next_if(|line| is_header(line) || header.0.is_empty()) {
        header.0.push(line);
    }
    let cells =
        DVec2::new(header.positive(&["ncols", "cols"])?, header.positive(&["nrows", "rows"])?)
            .floor();
    let size = cells.to_array().map(|count| count as usize);
    let count = CELLS.check_claim(product(&size), 2, text.len())?;
    let (origin, step) = header.placement(cells)?;
    let marker = header.get("nodata_value", height)?.or(header.get("null", height)?);
    let mut band = Band { scale: header.get("multiplier", text::number)?, ..Band::default() };
    band.read_sidecar(source)?;

    let mut heights = memory::with_capacity(count)?;
    for line in lines {
        for word in line.words() {
            if heights.len() == count {
                return Err(line.invalid(format!("more heights than the header's {count}")));
            }
            let value = height(word).map_err(|error| line.blame(error))?;
            source.count(heights.len(), count);
            heights.push(unless_gap(value, marker.unwrap_or(-9999.0)));
        }
    }
    if heights.len() < count || count == 0 {
        let (found, [columns, rows]) = (heights.len(), size);
        return Err(Error::invalid(format!(
            "there are {found} heights, but the header claims {columns} by {rows}"
        )));
    }
    let mut grid = from_rows(size, origin, step.with_y(-step.y), heights)?;
    grid.origin = origin;
    into_scan(grid, band, source, Notes::default())
}

/// NaN stands for no data, which GRASS writes as a star.
fn height(word: &str) -> Result<f64> {
    let value = text::any_number(word).or((word == "*").then_some(f64::NAN));
    value.ok_or_else(|| Error::invalid(format!("{} is not a height", quoted(word))))
}
