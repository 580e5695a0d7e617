//! Height grids, and what their formats share: rows from the north, gaps, and the files beside them.

pub(super) mod ascii;
pub(super) mod geotiff;

use glam::{DAffine2, DVec2};

use super::crs::{Plan, Reference, length_named_in};
use super::geo::{self, is_on_earth};
use super::source::Source;
use crate::io::text;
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

/// What a grid's stored numbers mean, and where they lie.
#[derive(Default)]
struct Band {
    no_data: Option<f64>,
    scale: Option<f64>,
    offset: Option<f64>,
    unit: Option<String>,
    /// From a pixel's column and row to the position of its centre.
    placement: Option<DAffine2>,
    reference: Reference,
    /// Whether the file names a reference system, understood or not.
    is_referenced: bool,
}

impl Band {
    /// As in GDAL, an `.aux.xml` file overrules the grid's own.
    fn read_sidecar(&mut self, source: &mut Source) -> Result<()> {
        let Some(path) = source.sidecar("aux.xml") else { return Ok(()) };
        let xml = text::decode(source.read(&path)?);
        xml.and_then(|xml| self.amend(&xml).map_err(Error::invalid))
            .map_err(|error| error.in_file(path))
    }

    /// Takes what GDAL's XML says of the first band: in a TIFF tag, or in an `.aux.xml` file.
    fn amend(&mut self, xml: &str) -> Result<(), roxmltree::Error> {
        for node in roxmltree::Document::parse(xml.trim_end_matches('\0'))?.descendants() {
            let is_other = |node: roxmltree::Node| {
                let differs =
                    |name, first| node.attribute(name).is_some_and(|number| number != first);
                differs("sample", "0") || differs("band", "1")
            };
            let value = node.text().unwrap_or_default().trim();
            let remark = node.attribute("name").or(node.attribute("key"));
            // A remark called "scale" is as likely to be the map's.
            let is_remark = remark.is_some() && !node.has_attribute("role");
            match node
                .attribute("role")
                .or(remark)
                .unwrap_or(node.tag_name().name())
                .to_lowercase()
                .as_str()
            {
                _ if value.is_empty() || node.ancestors().any(is_other) => {}
                "nodatavalue" => self.no_data = text::any_number(value),
                "scale" if !is_remark => self.scale = text::any_number(value),
                "offset" if !is_remark => self.offset = text::any_number(value),
                "unittype" => self.unit = Some(value.to_owned()),
                "units" | "unit" => _ = self.unit.get_or_insert_with(|| value.to_owned()),
                "geotransform" => {
                    if let [x, a, b, y, c, d] =
                        Vec::from_iter(value.split(',').filter_map(text::any_number))[..]
                    {
                        self.placement = Some(DAffine2::from_cols_array(&[
                            a,
                            c,
                            b,
                            d,
                            x + (a + b) / 2.0,
                            y + (c + d) / 2.0,
                        ]));
                    }
                }
                "srs" => self.reference = Reference::of_text(value).or(self.reference),
                _ => {}
            }
        }
        Ok(())
    }
}

/// The scan of a grid of stored numbers. A `.prj` file adds what `band` does not say.
fn into_scan(
    mut grid: HeightGrid,
    band: Band,
    source: &mut Source,
    mut notes: Notes,
) -> Result<Scan> {
    let [no_data, scale, offset] =
        [band.no_data.unwrap_or(f64::NAN), band.scale.unwrap_or(1.0), band.offset.unwrap_or(0.0)];
    grid.heights
        .iter_mut()
        .for_each(|height| *height = unless_gap(*height, no_data) * scale + offset);

    let height = band.unit.as_deref().and_then(length_named_in);
    if let Some(unit) = band.unit.filter(|_| height.is_none()) {
        notes.push(format!("the heights' unit, {}, is no known length", text::quoted(&unit)));
    }
    let beside = source.companion_text(&["prj"])?.map(|text| Reference::of_text(&text));
    let mut reference = Reference { height, ..Reference::default() }
        .or(band.reference)
        .or(beside.unwrap_or_default());
    let (step, content) = (grid.step, Content::Heights(grid));
    if reference.plan.is_none() && guess_degrees(&content, step, source)? {
        reference.plan = Some(Plan::Angles(1.0));
    } else if reference.plan.or(reference.height.map(Plan::Lengths)).is_none()
        && source.options.frame.units.is_none()
        && (beside.is_some() || band.is_referenced)
    {
        notes.push(message![
            "the reference system gives no units; ",
            Setting::UNITS,
            " states them"
        ]);
    }
    geo::place(content, reference, source.options.frame, notes)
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
