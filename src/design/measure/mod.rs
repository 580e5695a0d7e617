//! Measurements of a finished surface. They look at the patches alone, never at what a design
//! says of them.

mod extent;
mod near_miss;
mod seams;
mod summary;
mod topology;

pub(crate) use extent::{Extent, count_folded};
pub(crate) use near_miss::{NearMiss, near_misses};
pub(crate) use seams::{SeamClass, SeamMeasure, measure_seam, measure_seams};
pub(crate) use summary::{SeamSummary, Spread};
pub(crate) use topology::Topology;
