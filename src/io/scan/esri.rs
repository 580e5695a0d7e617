//! ESRI ASCII grids: a header of keywords, then heights in rows from north to south.

use glam::DVec2;

use super::limits::{CELLS, product};
use crate::io::text::{self, Line, quoted};
use crate::scan::{Content, HeightGrid, Scan};
use crate::{Error, Result};

const KEYWORDS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

/// Clouds use the extension `.asc` too.
pub(super) fn is_grid(text: &str) -> bool {
    text::lines(text)
        .take(KEYWORDS.len())
        .any(|line| matches!(keyword(line), Some("ncols" | "nrows")))
}

fn keyword(line: Line) -> Option<&'static str> {
    let word = line.text.split(|c: char| c.is_whitespace() || c == ',' || c == ';').next()?;
    KEYWORDS.into_iter().find(|keyword| word.eq_ignore_ascii_case(keyword))
}

/// The lines above the heights.
struct Header<'a>(Vec<Line<'a>>);

impl Header<'_> {
    fn get<T>(&self, name: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
        let line = self.0.iter().find(|&&line| keyword(line) == Some(name));
        let value = |line: &Line| {
            parse(line.words().nth(1).unwrap_or_default()).map_err(|error| line.blame(error))
        };
        line.map(value).transpose()
    }

    fn positive(&self, names: &[&str]) -> Result<f64> {
        for name in names {
            match self.get(name, text::number)? {
                Some(value) if value > 0.0 => return Ok(value),
                Some(value) => {
                    return Err(Error::invalid(format!("{name} is {value}, not above 0")));
                }
                None => {}
            }
        }
        Err(Error::invalid(format!("the header has no {}", names[0])))
    }

    /// The centre of the first cell along one axis.
    fn start(&self, corner: &str, centre: &str, step: f64) -> Result<f64> {
        let from_corner = self.get(corner, text::number)?.map(|edge| edge + step / 2.0);
        let start = from_corner.or(self.get(centre, text::number)?);
        start.ok_or_else(|| Error::invalid(format!("the header has no {corner} or {centre}")))
    }
}

pub(super) fn parse(text: &str) -> Result<Scan> {
    let is_header = |line: &Line| line.words().next().and_then(text::any_number).is_none();
    let mut lines = text::lines(text).peekable();
    let mut header = Header(Vec::new());
    while let Some(line) = lines.next_if(|line| is_header(line) || header.0.is_empty()) {
        header.0.push(line);
    }
    let size = [header.positive(&["ncols"])? as usize, header.positive(&["nrows"])? as usize];
    let count = CELLS.check_claim(product(&size), 2, text.len())?;
    let step =
        DVec2::new(header.positive(&["cellsize", "dx"])?, header.positive(&["cellsize", "dy"])?);
    let origin = DVec2::new(
        header.start("xllcorner", "xllcenter", step.x)?,
        header.start("yllcorner", "yllcenter", step.y)?,
    );
    let no_data = header.get("nodata_value", |word| height(word, f64::NAN))?.unwrap_or(-9999.0);

    let mut heights = Vec::with_capacity(count);
    for line in lines {
        for word in line.words() {
            heights.push(height(word, no_data).map_err(|error| line.blame(error))?);
        }
        if heights.len() > count {
            return Err(line.invalid(format!("more heights than the header's {count}")));
        }
    }
    if heights.len() < count || count == 0 {
        let (found, [columns, rows]) = (heights.len(), size);
        return Err(Error::invalid(format!(
            "there are {found} heights, but the header claims {columns} by {rows}"
        )));
    }
    let heights = heights.chunks(size[0]).rev().flatten().copied().collect();
    Ok(Content::Heights(HeightGrid { size, origin, step, heights }).into())
}

/// NaN stands for no data.
fn height(word: &str, no_data: f64) -> Result<f64> {
    match text::any_number(word) {
        // Single-precision grids print their marker with more digits in the header than below.
        Some(value) if value as f32 == no_data as f32 => Ok(f64::NAN),
        Some(value) => Ok(value),
        None => Err(Error::invalid(format!("{} is not a height", quoted(word)))),
    }
}
