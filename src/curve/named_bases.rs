//! The thesis's three comparison bases, which are two of ours under other parameters.

use crate::basis::Basis;

impl Basis {
    /// The basis of Han et al. 2010, with λ in [−2, 1].
    pub fn han(lambda: f64) -> Self {
        Self::Cubic(lambda)
    }

    /// The basis of Majeed and Qayyum 2020, with η in (½, 2].
    pub fn majeed_qayyum(eta: f64) -> Self {
        Self::Cubic(eta - 1.0)
    }

    /// The basis of Usman et al. 2020, with α in (0, 2]. Below α = 1 it is in
    /// [`ShapeRange::Extended`](crate::basis::ShapeRange::Extended).
    pub fn usman(alpha: f64) -> Self {
        Self::Quadratic(2.0 - alpha)
    }
}
