//! The flags that choose what to take from a scan file, and reading it with a sign of progress.

use std::io::{IsTerminal, Write, stderr};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::input::model_as_scan;
use super::render::look::numbers;
use super::report::warn;
use crate::error::Printable;
use crate::io::scan::{self, ReadOptions};
use crate::scan::Scan;
use crate::{DVec3, Frame, Result};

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
    /// The name or number of a structure among contours, or of a segment. Repeat it to take several.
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
    /// In a LAS or LAZ file, the classes to take, such as 2 for the ground.
    #[arg(long, value_name = "N,..", value_delimiter = ',', help_heading = "Scans")]
    class: Vec<u8>,
    /// Keep only what lies in a box, between two corners. A solid that it cuts gets flat caps.
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = numbers::<6>, allow_hyphen_values = true, help_heading = "Scans")]
    crop: Option<[f64; 6]>,
    /// Keep only the piece nearest to a point.
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true, conflicts_with = "largest", help_heading = "Scans")]
    piece_at: Option<[f64; 3]>,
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
        ReadOptions {
            labels: self.label.clone(),
            iso: self.iso,
            below: self.below,
            roi: self.roi.first().cloned(),
            more_rois: self.roi.iter().skip(1).cloned().collect(),
            separate: self.separate,
            series: self.series.clone(),
            columns: self.columns.clone(),
            classes: self.class.clone(),
            crop: self.crop.map(|[a, b, c, d, e, f]| [DVec3::new(a, b, c), DVec3::new(d, e, f)]),
            piece_at: self.piece_at.map(DVec3::from_array),
            solid: self.solid,
            largest: self.largest.map(NonZeroUsize::get),
            frame,
        }
    }

    /// As [`Self::read`], for a file that may be a model too.
    pub fn read_any(&self, path: &Path, stated: Frame) -> Result<Scan> {
        model_as_scan(path)?.map_or_else(|| self.read(path, stated), Ok)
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

/// Runs `read`, which may report the share that it has done. Once that has taken a while, a
/// terminal shows a line that is kept up to date, and a log gets a line now and then.
fn while_reading<T>(path: &Path, read: impl FnOnce(&(dyn Fn(f64) + Sync)) -> T) -> T {
    let percent = AtomicU64::new(0);
    let (running, ended) = mpsc::channel::<()>();
    let status = || {
        let name = path.to_string_lossy();
        let share = Some(percent.load(Relaxed)).filter(|&done| done > 0);
        format!(
            "reading {}{}",
            Printable(&name),
            share.map_or(String::new(), |done| format!(": {done}%"))
        )
    };
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let goes_on = |ms| {
                ended.recv_timeout(Duration::from_millis(ms)) == Err(RecvTimeoutError::Timeout)
            };
            if !stderr().is_terminal() {
                while goes_on(3000) {
                    let _ = writeln!(stderr(), "{}", status());
                }
            } else if goes_on(200) {
                let style = ProgressStyle::with_template("{spinner} {elapsed:>4} {wide_msg}");
                let line = ProgressBar::new_spinner()
                    .with_style(style.expect("the template is well formed"));
                while goes_on(100) {
                    line.set_message(status());
                    line.tick();
                }
                line.finish_and_clear();
            }
        });
        // Dropped on a panic too, which ends the thread above.
        let _running = running;
        read(&|done| _ = percent.fetch_max((100.0 * done) as u64, Relaxed))
    })
}
