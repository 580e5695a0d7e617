//! Basis functions and their derivatives. No geometry.

mod four;
mod jet;
mod triangle;

pub use four::{Basis, Weights};
pub(crate) use jet::Jet;
pub use triangle::{TriangleBasis, TriangleWeights};

/// Which shape parameters are accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShapeRange {
    /// Only those that keep every function non-negative.
    #[default]
    Standard,
    /// Any for which the functions are finite. The surface may leave its control net's hull.
    Extended,
}
