//! The flags that state what the coordinates mean.

use super::report::warn;
use crate::frame::{Frame, Space, Units, Up};

#[derive(Clone, Default, clap::Args)]
pub(super) struct FrameOptions {
    /// The units that the coordinates are in: um, mm, cm, m, km, in or ft. Nothing is rescaled.
    #[arg(long, value_name = "U", help_heading = HEADING)]
    units: Option<Units>,
    /// The axis that points up [default: what the file says].
    #[arg(long, value_enum, value_name = "AXIS", help_heading = HEADING)]
    #[arg(allow_hyphen_values = true, ignore_case = true)]
    up: Option<Up>,
    /// The anatomical space that the coordinates are in: LPS or RAS. Nothing is turned.
    #[arg(long, help_heading = HEADING)]
    space: Option<Space>,
}

const HEADING: &str = "Coordinates";

impl FrameOptions {
    /// What the flags state.
    pub fn stated(&self) -> Frame {
        Frame { units: self.units, space: self.space, up: self.up }
    }
}

/// Warns if a scan and a model that are shown together cannot line up.
pub(super) fn warn_if_apart(model: Frame, scan: Frame) {
    let [units, space, _] = scan.parts();
    for ((_, of_scan), (_, of_model)) in [units, space].into_iter().zip(model.parts()) {
        if let Some((of_scan, of_model)) = of_scan.zip(of_model).filter(|(a, b)| a != b) {
            warn(format_args!("the scan is in {of_scan} but the model in {of_model}"));
        }
    }
}
