//! The scan as every kind of fit sees it: repaired, centred, and with a diagonal of 1.

mod features;
mod flaps;
mod noise;

mod pinches;
mod scan;

mod prepare;

pub(super) use features::{Features, Stretch};
pub(super) use flaps::{flatten_flaps, middle_of_ring};
pub(super) use noise::Noise;
pub(super) use prepare::Prepared;
pub(super) use scan::{Probe, Target, facing_penalty};
