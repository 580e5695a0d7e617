//! Surfaces of revolution and extrusions: a profile curve along u, its path along v.
//!
//! The path uses the profile's basis with its shape parameters at 0, where a quarter circle is
//! exact. Other arcs, and all Bézier arcs, meet the circle at their ends and middles.

use glam::{DVec2, DVec3};

use super::check_index;
use crate::basis::Basis;
use crate::curve::{Curve, Scheme};
use crate::surface::{Bounds, Patch, Shape, check_point};
use crate::{Error, Result};

/// A surface that one of a design's curves leaves behind as it moves.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Sweep {
    /// A turn about an axis. The front faces outward where the profile runs the axis's way.
    Revolve {
        /// The index of the profile.
        curve: usize,
        /// A point of the axis.
        origin: DVec3,
        /// The direction of the axis. Seen from its tip, the turn is anticlockwise.
        axis: DVec3,
        /// The angle, above 0 and at most 360. Multiples of 90 are exact.
        degrees: f64,
    },
    /// A straight move. The front is the side of the profile's tangent × `by`.
    Extrude {
        /// The index of the profile.
        curve: usize,
        /// The displacement.
        by: DVec3,
    },
}

impl Sweep {
    pub(crate) fn curve(self) -> usize {
        match self {
            Self::Revolve { curve, .. } | Self::Extrude { curve, .. } => curve,
        }
    }

    /// Adds the surface to a model's lists. How many it adds does not depend on any coordinate.
    pub(super) fn append(
        self,
        curves: &[Curve],
        points: &mut Vec<DVec3>,
        patches: &mut Vec<Patch>,
    ) -> Result<()> {
        self.check()?;
        check_index(self.curve(), curves.len(), "curves")?;
        let profile = Profile::of(&curves[self.curve()])?;
        let path_basis = if profile.is_bezier()? { Basis::Bezier } else { Basis::Cubic(0.0) };
        let size = Bounds::of(profile.points.iter().copied()).diagonal();
        let first = points.len();
        points.extend(profile.points.iter().flat_map(|&point| self.path(point, path_basis, size)));

        let width = (points.len() - first) / profile.points.len();
        for &(basis, rows) in &profile.segments {
            for piece in 0..width / 3 {
                let index =
                    |place: usize| rows[place / 4] * width + (3 * piece + place % 4) % width;
                let indices: [u32; 16] = std::array::from_fn(|place| (first + index(place)) as u32);
                patches.push(Patch::new(swept_shape(basis), &indices)?);
            }
        }
        Ok(())
    }

    fn check(self) -> Result<()> {
        match self {
            Self::Revolve { degrees, .. } if !(degrees > 0.0 && degrees <= 360.0) => {
                Err(Error::invalid(format!("the angle must be in (0, 360], not {degrees}")))
            }
            Self::Revolve { axis: way, .. } | Self::Extrude { by: way, .. }
                if way.try_normalize().is_none() =>
            {
                Err(Error::invalid(format!("{way} is not a direction")))
            }
            Self::Revolve { origin: point, .. } | Self::Extrude { by: point, .. } => {
                check_point(point)
            }
        }
    }

    /// The chain of control points on which `point` travels.
    fn path(self, point: DVec3, basis: Basis, size: f64) -> Vec<DVec3> {
        match self {
            Self::Extrude { by, .. } => (0..4).map(|k| point + by * f64::from(k) / 3.0).collect(),
            Self::Revolve { origin, axis, degrees, .. } => {
                let axis = axis.normalize();
                let radial = (point - origin).reject_from_normalized(axis);
                let centre = point - radial;
                // A pole must be one point exactly, or the surface has a pinhole there.
                let radial = if radial.length() > 1e-12 * size { radial } else { DVec3::ZERO };
                let place = |on: DVec2| centre + on.x * radial + on.y * axis.cross(radial);
                unit_arc(degrees, basis).into_iter().map(place).collect()
            }
        }
    }
}

/// The control points of the unit circle from `degrees` back to 0. A full circle is closed.
fn unit_arc(degrees: f64, basis: Basis) -> Vec<DVec2> {
    let pieces = (degrees / 90.0).ceil().max(1.0);
    let step = degrees / pieces;
    let is_exact = step == 90.0 && basis != Basis::Bezier;
    let through_middle = (step.to_radians() / 4.0).tan() / (2.0 * basis.evaluate(0.5).value[1]);
    let handle = if is_exact { 0.5 } else { through_middle };
    let turn = if step == 90.0 { DVec2::Y } else { DVec2::from_angle(step.to_radians()) };

    let mut points = vec![DVec2::X];
    for piece in 0..pieces as usize {
        let from = points[3 * piece];
        let to = turn.rotate(from);
        points.extend([from + handle * from.perp(), to - handle * to.perp(), to]);
    }
    points.reverse();
    points.truncate(points.len() - usize::from(degrees == 360.0));
    points
}

pub(super) fn swept_shape(profile: Basis) -> Shape {
    match profile {
        Basis::Cubic(m) => Shape::Cubic([m, 0.0]),
        Basis::Quadratic(m) => Shape::Quadratic([m, 0.0]),
        Basis::Rational(lambda, mu) => Shape::Rational([lambda, mu, 0.0, 0.0]),
        Basis::Bezier => Shape::Bezier,
    }
}

/// A curve as four-point segments that share their ends.
pub(super) struct Profile {
    pub points: Vec<DVec3>,
    segments: Vec<(Basis, [usize; 4])>,
}

impl Profile {
    pub fn of(curve: &Curve) -> Result<Self> {
        if matches!(*curve.scheme(), Scheme::ThreeQuadratic(beta) if beta != 1.0) {
            return Err(Error::invalid("the profile's segments meet only at β = 1"));
        }
        let (mut points, mut segments) = (vec![curve.segments()[0].points()[0]], Vec::new());
        let count = 3 * curve.segments().len() + usize::from(!curve.is_closed());
        for (index, segment) in curve.segments().iter().enumerate() {
            let basis = segment.basis().ok_or_else(|| {
                Error::invalid("no patch has a graph, or a segment with β1 ≠ β2, as its edge")
            })?;
            points.extend(&segment.points()[1..]);
            segments.push((basis, std::array::from_fn(|k| (3 * index + k) % count)));
        }
        points.truncate(count);
        Ok(Self { points, segments })
    }

    fn is_bezier(&self) -> Result<bool> {
        match self.segments.iter().filter(|(basis, _)| *basis == Basis::Bezier).count() {
            0 => Ok(false),
            count if count == self.segments.len() => Ok(true),
            _ => Err(Error::invalid(
                "the profile mixes Bézier and trigonometric segments, whose seams would open",
            )),
        }
    }
}
