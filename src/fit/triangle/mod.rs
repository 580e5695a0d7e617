//! Fits ten-function triangles.

use super::options::Goal;
use super::progress::Monitor;
use super::target::Target;
use crate::design::Design;
use crate::{Error, Result};

/// Plain patches, in the target's frame.
pub(super) fn fit(_target: &Target, _goal: Goal, _monitor: &mut Monitor) -> Result<Design> {
    Err(Error::invalid("fitting triangles is not built yet"))
}
