//! A largest allowed distance, absolute or relative to the object's size.

use std::str::FromStr;

use crate::{Error, Result};

/// The largest distance allowed. Parses from `0.02` or `0.1%`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Tolerance {
    /// In the object's own units.
    Absolute(f64),
    /// In percent of the diagonal of the object's bounding box.
    Percent(f64),
}

impl Tolerance {
    /// The distance in the object's units, given the diagonal of its bounding box.
    pub(crate) fn distance(self, diagonal: f64) -> Result<f64> {
        let (given, unit) = match self {
            Self::Absolute(distance) => (distance, 1.0),
            Self::Percent(percent) => (percent, diagonal / 100.0),
        };
        if given > 0.0 && given.is_finite() {
            Ok(given * unit)
        } else {
            Err(Error::invalid(format!("a tolerance must be a number above 0, not {given}")))
        }
    }
}

impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let tolerance = match text.trim().strip_suffix('%') {
            Some(percent) => percent.trim().parse().map(Self::Percent),
            None => text.trim().parse().map(Self::Absolute),
        }
        .map_err(|_| Error::invalid("expected a distance such as 0.02, or a share such as 0.1%"))?;
        tolerance.distance(1.0).map(|_| tolerance)
    }
}
