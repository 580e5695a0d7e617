//! The flags that choose what to take from a scan file.

use std::num::NonZeroUsize;
use std::path::Path;

use super::progress::while_reading;
use super::report::warn;
use crate::io::scan::{self, ReadOptions};
use crate::scan::Scan;
use crate::{Frame, Result};

#[derive(Clone, Default, clap::Args)]
pub(super) struct ScanOptions {
    /// In a volume, the labels that make the object, such as 77,78.
    #[arg(long, value_name = "N,..", value_delimiter = ',', value_parser = label, group = "object")]
    #[arg(allow_negative_numbers = true, help_heading = "Scans")]
    label: Vec<i64>,
    /// In a volume, the value at the surface; the object is at least this bright.
    #[arg(long, value_name = "V", value_parser = crate::io::text::number, group = "object")]
    #[arg(allow_negative_numbers = true, help_heading = "Scans")]
    iso: Option<f64>,
    /// With --iso, take the dark side as the object.
    #[arg(long, requires = "iso", help_heading = "Scans")]
    below: bool,
    /// The name or number of a structure among contours, or of a segment of 3D Slicer's. Repeat
    /// it to take several.
    #[arg(long, value_name = "NAME", group = "object", help_heading = "Scans")]
    roi: Vec<String>,
    /// Make each label, structure or object a surface of its own, even where they touch; if none is
    /// chosen, take all.
    #[arg(long, help_heading = "Scans")]
    separate: bool,
    /// Among DICOM images, the description, number or UID of the series.
    #[arg(long, value_name = "NAME", help_heading = "Scans")]
    series: Option<String>,
    /// In a table, the columns of x, y and z: each a name, or a number from 1.
    #[arg(long, value_name = "X,Y,Z", value_parser = columns, help_heading = "Scans")]
    columns: Option<[String; 3]>,
    /// Make one solid: close gaps narrower than twice this, fill cavities, unite overlapping shells.
    #[arg(long, value_name = "RADIUS", value_parser = radius, allow_negative_numbers = true, help_heading = "Scans")]
    solid: Option<f64>,
    /// Keep only the N pieces with the most area.
    #[arg(long, value_name = "N", help_heading = "Scans")]
    largest: Option<NonZeroUsize>,
}

fn label(text: &str) -> Result<i64> {
    crate::io::text::integer(text.trim())
}

fn radius(text: &str) -> Result<f64, &'static str> {
    crate::io::text::number(text)
        .ok()
        .filter(|&radius| radius >= 0.0)
        .ok_or("expected a length of 0 or more")
}

fn columns(text: &str) -> Result<[String; 3], &'static str> {
    let names: Vec<String> = text.split(',').map(str::to_owned).collect();
    names
        .try_into()
        .map_err(|_| "expected three columns between commas, such as East,North,Elev or 3,4,5")
}

impl ScanOptions {
    pub fn read_options(&self, frame: Frame) -> ReadOptions {
        let Self { label, iso, below, mut roi, separate, series, columns, solid, largest } =
            self.clone();
        let (more_rois, roi) = (roi.split_off(roi.len().min(1)), roi.pop());
        let largest = largest.map(NonZeroUsize::get);
        ReadOptions {
            labels: label,
            iso,
            below,
            roi,
            more_rois,
            separate,
            series,
            columns,
            solid,
            largest,
            frame,
        }
    }

    /// Reads a scan, and warns of whatever was assumed or left out.
    pub fn read(&self, path: &Path, stated: Frame) -> Result<Scan> {
        let options = self.read_options(stated);
        let scan =
            while_reading(path, |progress| scan::read_with_progress(path, &options, progress))?;
        scan.notes.of(path.display()).for_each(warn);
        Ok(scan)
    }
}
