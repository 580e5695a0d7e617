//! Height grids, and what their formats share: rows from the north, gaps, and a `.prj` file.

pub(super) mod ascii;
pub(super) mod geotiff;

use glam::DVec2;

use super::geo::{Reference, is_on_earth};
use super::source::Source;
use crate::message::{Notes, Setting, message};
use crate::scan::{Content, HeightGrid, Scan};
use crate::{Error, Result};

/// A grid from its first sample's position, and steps that may be negative.
pub(super) fn from_rows(
    size: [usize; 2],
    first: DVec2,
    step: DVec2,
    mut heights: Vec<f64>,
) -> Result<HeightGrid> {
    if size.contains(&0) || !(step.x.is_normal() && step.y.is_normal()) {
        return Err(Error::invalid("the grid has no cells, or they have no size"));
    }
    if step.y < 0.0 {
        heights.reverse();
    }
    if (step.x < 0.0) != (step.y < 0.0) {
        heights.chunks_mut(size[0]).for_each(<[f64]>::reverse);
    }
    let last = first + step * DVec2::from_array(size.map(|count| (count - 1) as f64));
    Ok(HeightGrid { size, origin: first.min(last), step: step.abs(), heights })
}

/// `value`, or NaN if it is the `marker` of no data.
fn unless_gap(value: f64, marker: f64) -> f64 {
    // The ends of single precision are printed to any number of digits, and are never heights.
    let is_extreme = value.abs() > 1e38 && marker.abs() > 1e38;
    if is_extreme || value as f32 == marker as f32 { f64::NAN } else { value }
}

/// The scan of a grid. Where the file has no `reference` of its own, a `.prj` may.
fn into_scan(
    grid: HeightGrid,
    reference: Option<Reference>,
    source: &mut Source,
    notes: Notes,
) -> Result<Scan> {
    let beside = source.companion_text(&["prj"])?.map(|text| Reference::of_text(&text));
    let (step, content) = (grid.step, Content::Heights(grid));
    let reference = match reference.or(beside) {
        Some(reference) => reference,
        None => {
            Reference { in_degrees: guess_degrees(&content, step, source)?, ..Reference::default() }
        }
    };
    reference.place(content, source.options.frame, notes)
}

/// A map in degrees, taken as it is, is a needle: far taller than it is wide.
fn guess_degrees(content: &Content, step: DVec2, source: &Source) -> Result<bool> {
    let bounds = content.bounds();
    let (least, size) = (bounds.min.truncate(), bounds.max - bounds.min);
    if !is_on_earth(least, bounds.max.truncate()) || step.max_element() > 0.5 {
        return Ok(false);
    }
    // Nothing but a map has cells such as 0.000833333, which is three seconds of arc.
    let is_whole = |x: f64| (x - x.round()).abs() < 1e-4 * x;
    let is_arc = is_whole(3.0 * 3600.0 * step.y) && !is_whole(1e4 * step.y) && step.y < 0.01;
    let is_needle = size.z > 5.0 * size.x.max(size.y);
    let starts_at_zero = least.abs().cmple(step).all();
    if is_needle && !is_arc && !starts_at_zero && source.options.frame.units.is_none() {
        return Err(Error::invalid(message![
            "x and y look like degrees, and the heights like lengths; put the grid's .prj file \
             beside it, or give ",
            Setting::UNITS,
            " if all three are lengths"
        ]));
    }
    Ok(is_arc && !starts_at_zero && size.z > size.x.max(size.y))
}
