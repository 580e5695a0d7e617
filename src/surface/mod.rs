//! Patches, models and the seams between patches, in double precision.

mod bounds;
mod model;
mod net;
mod patch;
mod sample;
mod seams;
mod shape;
mod weld;

pub use bounds::Bounds;
pub use model::Model;
pub(crate) use model::check_point;
pub(crate) use net::{Net, blend};
pub use patch::Patch;
pub use sample::Sample;
pub(crate) use seams::{Seams, Side};
pub(crate) use shape::Domain;
pub use shape::Shape;
