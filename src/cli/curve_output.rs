//! What the curve commands share in writing their results.

use std::path::Path;

use crate::curve::Curve;
use crate::design::Design;
use crate::plot::Figure;
use crate::{Error, Result, io};

/// The most rows that `--samples` may ask for.
pub(super) const MOST_SAMPLES: i64 = 100_000_000;

/// The extension of `path`, which must be one of `known`. Checked before any work is done.
pub(super) fn format_of(path: &Path, known: &[&'static str]) -> Result<&'static str> {
    let extension = io::extension(path);
    known.iter().copied().find(|known| *known == extension).ok_or_else(|| {
        let cause = format!("the output's name must end in one of .{}", known.join(", ."));
        Error::invalid(cause).in_file(path)
    })
}

pub(super) fn write_figure(path: &Path, figure: &Figure) -> Result<()> {
    io::write_bytes(path, &figure.encode(&io::extension(path)).map_err(|e| e.in_file(path))?)
}

pub(super) fn write_model(path: &Path, curves: Vec<Curve>) -> Result<()> {
    let mut design = Design::from_curves(curves);
    if design.curves.iter().any(|curve| curve.check(design.range).is_err()) {
        design.range = crate::basis::ShapeRange::Extended;
    }
    io::model::write(path, &design)
}

/// `value` to four significant digits.
pub(super) fn short(value: f64) -> String {
    crate::util::wording::significant(value, 4)
}
