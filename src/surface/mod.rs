//! Patches, models and the seams between patches, in double precision.

mod blend;
mod bounds;
mod kind;
mod model;
mod net;
mod patch;
mod plain;
mod sample;
mod seams;
mod shape;
mod stand_in;
mod sums;
mod weld;

pub(crate) use blend::{Blend, Blended, Blends, Chart, Corner, Flag, Texel, monomials, place_from};
pub use bounds::Bounds;
pub(crate) use kind::{Kind, Outline};
pub use model::Model;
pub(crate) use model::{Parts, check_point};
pub(crate) use net::Net;
pub use patch::Patch;
pub use sample::Sample;
pub(crate) use seams::{Seams, Side};
pub(crate) use shape::Domain;
pub use shape::Shape;
pub(crate) use sums::weighted_sum;
