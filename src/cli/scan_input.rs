//! The flags that choose what to take from a scan file.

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
    /// The name or number of a structure among contours, or of a segment of 3D Slicer's.
    #[arg(long, value_name = "NAME", group = "object", help_heading = "Scans")]
    roi: Option<String>,
    /// Among DICOM images, the description, number or UID of the series.
    #[arg(long, value_name = "NAME", help_heading = "Scans")]
    series: Option<String>,
    /// In a table, the columns of x, y and z: each a name, or a number from 1.
    #[arg(long, value_name = "X,Y,Z", value_parser = columns, help_heading = "Scans")]
    columns: Option<[String; 3]>,
}

fn label(text: &str) -> Result<i64> {
    crate::io::text::integer(text.trim())
}

fn columns(text: &str) -> Result<[String; 3], &'static str> {
    let names: Vec<String> = text.split(',').map(str::to_owned).collect();
    names
        .try_into()
        .map_err(|_| "expected three columns between commas, such as East,North,Elev or 3,4,5")
}

impl ScanOptions {
    pub fn read_options(&self, frame: Frame) -> ReadOptions {
        let Self { label, iso, roi, series, columns } = self.clone();
        ReadOptions { labels: label, iso, roi, series, columns, frame }
    }

    /// Reads a scan, and warns of whatever was assumed or left out.
    pub fn read(&self, path: &Path, stated: Frame) -> Result<Scan> {
        let options = self.read_options(stated);
        let scan =
            while_reading(path, |progress| scan::read_with_progress(path, &options, progress))?;
        scan.notes().iter().for_each(|note| warn(format_args!("{}: {note}", path.display())));
        Ok(scan)
    }
}
