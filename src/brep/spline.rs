//! B-spline curves and surfaces, in the form that CAD files hold them.

use glam::DVec3;

/// The distinct knots of one direction, each with its multiplicity.
#[derive(Clone, Debug)]
pub(crate) struct Knots {
    pub degree: usize,
    pub values: Vec<f64>,
    pub multiplicities: Vec<usize>,
    /// One for each control point along this direction, if it is rational. A surface's weights are
    /// the products of those of its two directions.
    pub weights: Option<Vec<f64>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub knots: Knots,
    pub points: Vec<DVec3>,
}

#[derive(Clone, Debug)]
pub(crate) struct Surface {
    /// Along u and along v.
    pub knots: [Knots; 2],
    /// With v running fastest.
    pub points: Vec<DVec3>,
}

impl Knots {
    /// Pieces that join C¹ at `values`, and start and end at the first and last control points.
    pub fn joined(degree: usize, values: Vec<f64>) -> Self {
        let mut multiplicities = vec![degree - 1; values.len()];
        (multiplicities[0], multiplicities[values.len() - 1]) = (degree + 1, degree + 1);
        Self { degree, values, multiplicities, weights: None }
    }

    pub fn point_count(&self) -> usize {
        self.multiplicities.iter().sum::<usize>() - self.degree - 1
    }

    /// For a cubic: how far each of the two control points of each knot lies from the curve's point
    /// there, in units of its derivative.
    pub fn reaches(&self) -> impl Iterator<Item = (usize, f64)> {
        let last = self.values.len() - 1;
        let toward = |k: usize, other: usize| (k, (self.values[other] - self.values[k]) / 3.0);
        (0..=last).flat_map(move |k| [toward(k, k.saturating_sub(1)), toward(k, last.min(k + 1))])
    }
}
