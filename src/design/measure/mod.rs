//! Measurements of a finished surface. They look at the patches alone, never at what a design
//! says of them.

mod class;
mod extent;
mod folds;
mod near_miss;
mod seams;
mod topology;

use crate::surface::{Model, Seams};

pub use class::SeamClass;
pub(crate) use class::joint_classes;
pub(crate) use extent::Extent;
pub(crate) use folds::{FoldGrid, count_folded, soundness};
pub(crate) use near_miss::{NearMiss, near_misses};
pub use seams::SeamMeasure;
pub(crate) use seams::{SeamSummary, Spread, measure_seam, measure_seams};
pub use topology::Topology;

/// How a model's patches are connected, and how smoothly they meet: what `trigsurf inspect` reports.
///
/// ```
/// use trigsurf::design::{Measurements, SeamClass};
///
/// let torus = Measurements::of(&trigsurf::io::model::example("torus")?.build()?);
/// assert_eq!(torus.topology.genus, Some(1));
/// assert!(torus.seams.iter().all(|seam| seam.class >= SeamClass::G2));
/// # Ok::<(), trigsurf::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurements {
    /// How the patches are connected.
    pub topology: Topology,
    /// One for each edge that has exactly two sides.
    pub seams: Vec<SeamMeasure>,
}

impl Measurements {
    /// Measures `model`, with seven samples along each seam.
    pub fn of(model: &Model) -> Self {
        let seams = Seams::find(model);
        Self { topology: Topology::of(model, &seams), seams: measure_seams(model, &seams) }
    }
}
