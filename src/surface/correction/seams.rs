//! Which seams of a model are corrected. Nothing is stored: the control points say.

use glam::DVec3;
use rayon::prelude::*;

use super::{Across, Correction};
use crate::surface::{Model, Outline, Seams, Side};

/// Two patches have a common tangent plane at a corner if theirs are within this many degrees.
/// Coordinates typed to three digits err by a tenth of it, and no crease is designed so slight.
const COMMON_PLANE: f64 = 1.0;

/// Why a triangle's seam is not corrected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// At an end, the patches have no common tangent plane.
    Crease,
    /// Their bases differ along the seam, so they do not meet.
    Gap,
    /// The neighbour is a blended quad, whose slope its control points do not give.
    Blend,
    /// More than two patches share the edge.
    Branch,
}

/// One end of a seam, as welded control points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hinge {
    pub corner: u32,
    /// The next point along the seam, and the next along the other side of each patch.
    pub handles: [u32; 3],
}

impl Hinge {
    /// The angle between the two tangent planes, in degrees. Not a number if one is missing.
    pub fn angle(&self, points: &[DVec3]) -> f64 {
        let leg =
            |handle: u32| (points[handle as usize] - points[self.corner as usize]).normalize();
        let [along, left, right] = self.handles.map(leg);
        let [a, b] = [along.cross(left), right.cross(along)].map(DVec3::normalize);
        a.cross(b).length().atan2(a.dot(b)).to_degrees()
    }
}

impl Model {
    /// The two ends of an edge, if it is corrected; `None` unless it is a seam of a triangle.
    pub(crate) fn hinges(
        &self,
        seams: &Seams,
        edge: usize,
    ) -> Option<Result<[Hinge; 2], Obstacle>> {
        let (sides, shape) =
            (seams.sides(edge), |side: &Side| self.patches()[side.patch as usize].shape());
        let has_triangle = sides.iter().any(|side| shape(side).outline() == Outline::Triangle);
        if !has_triangle || sides.len() < 2 || seams.is_collapsed(edge) {
            return None;
        }
        let [first, second] = sides else { return Some(Err(Obstacle::Branch)) };
        let (own, other) = (self.row_beside(*first), self.row_beside(*second));
        let points = seams.points(edge);
        let hinges = [(0, 1), (3, 2)].map(|(end, next)| Hinge {
            corner: points[end],
            handles: [points[next], own[end], other[end]].map(|point| seams.welded(point)),
        });
        Some(if sides.iter().any(|side| self.blended(side.patch as usize).is_some()) {
            Err(Obstacle::Blend)
        } else if !self.has_one_curve(sides) {
            Err(Obstacle::Gap)
        } else if hinges.iter().all(|hinge| hinge.angle(self.points()) <= COMMON_PLANE) {
            Ok(hinges)
        } else {
            Err(Obstacle::Crease)
        })
    }

    /// Corrects every triangle, from the control points as they are now. Returns the patches whose
    /// corrections that changes.
    pub(crate) fn correct_triangles(&mut self, seams: &Seams) -> Vec<u32> {
        let edges = (0..seams.edge_count()).into_par_iter().with_min_len(1024);
        let is_smooth: Vec<bool> =
            edges.map(|edge| matches!(self.hinges(seams, edge), Some(Ok(_)))).collect();
        let across = |patch: usize, side: usize| {
            let (edge, reversed) = seams.edge_of(patch, side);
            let is_other =
                |other: &&Side| (other.patch as usize, other.side.into()) != (patch, side);
            let other = *seams.sides(edge).iter().find(is_other).filter(|_| is_smooth[edge])?;
            let origin = self.points()[self.patches()[patch].indices()[0] as usize];
            let row = self.row_beside(Side { reversed: other.reversed != reversed, ..other });
            let row @ [first, middle, _, last] = row.map(|k| self.points()[k as usize] - origin);
            Some(match self.patches()[other.patch as usize].shape().outline() {
                Outline::Triangle => Across::Triangle([first, middle, last]),
                Outline::Quad => Across::Quad(row),
            })
        };
        let is_triangle =
            |patch: usize| self.patches()[patch].shape().outline() == Outline::Triangle;
        let count =
            (0..self.patches().len()).rfind(|&patch| is_triangle(patch)).map_or(0, |k| k + 1);
        let correction = |patch: usize| {
            let sides = || [0, 1, 2].map(|side| across(patch, side).unwrap_or_default());
            is_triangle(patch).then(|| Correction(sides()))
        };
        let new: Vec<_> = (0..count).into_par_iter().with_min_len(1024).map(correction).collect();
        let differs = |&patch: &usize| self.correction(patch) != new[patch].as_ref();
        let changed = (0..count).filter(differs).map(|patch| patch as u32).collect();
        self.set_corrections(new);
        changed
    }

    /// The row of control points next to a side, in its edge's direction. A triangle's middle point
    /// comes twice.
    fn row_beside(&self, side: Side) -> [u32; 4] {
        let patch = &self.patches()[side.patch as usize];
        let places = match patch.shape().outline() {
            Outline::Triangle => [[8, 9, 9, 4], [2, 9, 9, 7], [5, 9, 9, 1]][usize::from(side.side)],
            Outline::Quad => [[1, 5, 9, 13], [8, 9, 10, 11], [14, 10, 6, 2], [7, 6, 5, 4]]
                [usize::from(side.side)],
        };
        [0, 1, 2, 3].map(|k| patch.indices()[places[if side.reversed { 3 - k } else { k }]])
    }
}
