//! Patches, models and the seams between patches, in double precision.

mod attributes;
mod blend;
mod bounds;
pub(crate) mod colour;
mod kind;
pub(crate) mod levels;
mod model;
mod net;
mod paint;
mod part;
mod patch;
mod plain;
mod sample;
mod seams;
mod shape;
mod stand_in;
mod sums;
mod weld;

pub(crate) use attributes::Attributes;
pub(crate) use blend::{Blend, Blended, Blends, Chart, Corner, Flag, Texel, monomials, place_from};
pub use bounds::Bounds;
pub(crate) use kind::{BasisKind, Outline};
pub use model::Model;
pub(crate) use model::{Contents, check_point, check_points};
pub(crate) use net::Net;
pub(crate) use paint::Paint;
pub use part::Part;
pub(crate) use part::part_holding;
pub use patch::Patch;
pub(crate) use patch::Turn;
pub use sample::Sample;
pub(crate) use seams::{Seams, Side};
pub(crate) use shape::Domain;
pub use shape::Shape;
pub(crate) use sums::weighted_sum;
