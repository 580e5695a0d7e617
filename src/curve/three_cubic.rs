//! The G¹ interpolant of Munir et al. 2019, equations (4) and (6).
//!
//! A three-point segment has no freedom left once its ends and first derivative are given, so
//! each derivative follows from the one before. Errors in them never die out, and grow by γ a
//! segment: for more than a few points use [`interpolate`](super::interpolate).

use std::f64::consts::FRAC_PI_2;

use glam::DVec3;

use super::{Curve, Scheme};
use crate::{Error, Result};

impl Curve {
    /// The [`Scheme::ThreeCubic`] curve through `points`, with one `[γ, β1, β2]` for each
    /// segment. A segment starts with γ times the derivative that the one before ends with;
    /// for the first, that is `derivative`.
    ///
    /// The paper scales y′ alone, which puts a kink in the graph. Here γ scales every
    /// coordinate, so the curve is G¹, and its y is the paper's.
    pub fn three_cubic_through(
        points: &[DVec3],
        mut derivative: DVec3,
        parameters: &[[f64; 3]],
    ) -> Result<Self> {
        if parameters.is_empty() || points.len() != parameters.len() + 1 {
            return Err(Error::invalid("give two or more points, and parameters for each gap"));
        }
        let mut polygon = vec![points[0]];
        for (index, (ends, &[gamma, start, end])) in points.windows(2).zip(parameters).enumerate() {
            if !(gamma > 0.0 && start > -2.0 && end > -2.0) {
                let error = Error::invalid("a G¹ join needs γ above 0, and β1 and β2 above -2");
                return Err(error.at_item("segment", index));
            }
            let middle = ends[0] + gamma * derivative / (FRAC_PI_2 * (start + 2.0));
            derivative = FRAC_PI_2 * (end + 2.0) * (ends[1] - middle);
            polygon.extend([middle, ends[1]]);
        }
        let betas = parameters.iter().map(|&[_, start, end]| [start, end]).collect();
        Self::new(Scheme::ThreeCubic(betas), polygon, false)
    }
}
