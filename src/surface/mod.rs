//! Patches, models and the seams between patches, in double precision.

mod attributes;
pub(crate) mod bending;
mod blend;
mod bounds;
pub(crate) mod colour;
mod correction;
mod model;
mod net;
mod packed;
mod patch;
mod plain;
mod sample;
mod seams;
mod select;
mod shape;
mod tiles;

pub use attributes::Part;
pub(crate) use attributes::{Attributes, is_hidden, part_holding};
pub(crate) use blend::{Blend, Blended, Blends, Chart, Corner, Flag, Texel, monomials, place_from};
pub use bounds::Bounds;
pub(crate) use bounds::{box_around, enclose};
pub(crate) use correction::{Correction, Hinge, Obstacle};
pub use model::Model;
pub(crate) use model::{Contents, check_point, check_points};
pub(crate) use net::Net;
pub(crate) use packed::{Evaluator, Packed, PackedNet};
pub use patch::Patch;
pub(crate) use patch::Turn;
pub use sample::Sample;
pub(crate) use sample::weighted_sum;
pub(crate) use seams::{Seams, Side};
pub(crate) use select::Choice;
pub use shape::Shape;
pub(crate) use shape::{BasisKind, Domain, Outline};
pub(crate) use tiles::{Paint, Tiles, Value, levels, past_diagonal};
