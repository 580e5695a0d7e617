//! Measurements of a finished surface. They look at the patches alone, never at what a design
//! says of them.

mod class;
mod extent;
mod folds;
mod joints;
mod near_miss;
mod seams;
mod summary;
mod topology;

pub(crate) use class::SeamClass;
pub(crate) use extent::Extent;
pub(crate) use folds::{FoldGrid, count_folded, soundness};
pub(crate) use joints::joint_classes;
pub(crate) use near_miss::{NearMiss, near_misses};
pub(crate) use seams::{SeamMeasure, measure_seam, measure_seams};
pub(crate) use summary::{SeamSummary, Spread};
pub(crate) use topology::Topology;
