//! The conditions that joins put on the control points of patches.

use super::system::{Demands, Row, System};
use super::{Edge, Join};
use crate::basis::Basis;
use crate::design::check_index;
use crate::surface::{Model, Outline, Patch, Seams};
use crate::{Error, Result};

/// For each side of a quad, the step between places of its net that leads away from the side.
const INWARD: [isize; 4] = [1, -4, -1, 4];

/// For each side of a triangle, the places of the three points in the next row.
const SECOND_ROW: [[usize; 3]; 3] = [[8, 9, 4], [2, 9, 7], [5, 9, 1]];

/// The two patch sides that a [`Join`] names.
#[derive(Clone, Copy, Debug)]
pub(in crate::design) struct Seam {
    pub patches: [usize; 2],
    pub sides: [usize; 2],
    /// Whether the sides run against each other, as they do when the fronts agree.
    pub opposed: bool,
}

/// The conditions of `joins` on the points of `model`. Points that coincide go on doing so.
pub(in crate::design) fn patch_system(model: &Model, joins: &[Join]) -> Result<System> {
    let mut demands = Demands::new("join", model.points().len());
    let seams = Seams::find(model);
    for point in 0..model.points().len() as u32 {
        demands.coincide(point, seams.welded(point));
    }
    for (index, join) in joins.iter().enumerate() {
        Seam::of(model, join)
            .and_then(|seam| seam.demand(model, index, join, &mut demands))
            .map_err(|error| error.at_item("join", index))?;
    }
    demands.finish()
}

impl Seam {
    pub fn of(model: &Model, join: &Join) -> Result<Self> {
        let side = |k: usize| side_named(model, join.patches[k], join.edges[k]);
        let mut seam = Self { patches: join.patches, sides: [side(0)?, side(1)?], opposed: true };
        if seam.patches[0] == seam.patches[1] && seam.sides[0] == seam.sides[1] {
            return Err(Error::invalid("it joins an edge to itself"));
        }
        let runs_back = |k| match seam.patch(model, k).shape().outline() {
            Outline::Quad => seam.sides[k] >= 2,
            Outline::Triangle => false,
        };
        seam.opposed = match join.reversed {
            Some(reversed) => reversed != (runs_back(0) != runs_back(1)),
            None => seam.distance(model) <= Self { opposed: false, ..seam }.distance(model),
        };
        Ok(seam)
    }

    fn patch<'a>(&self, model: &'a Model, k: usize) -> &'a Patch {
        &model.patches()[self.patches[k]]
    }

    /// The points at `places` of patch `k`, put in the order in which the first side runs.
    fn aligned<const N: usize>(&self, model: &Model, k: usize, places: [usize; N]) -> [u32; N] {
        let mut points = places.map(|place| self.patch(model, k).indices()[place]);
        if k == 1 && self.opposed {
            points.reverse();
        }
        points
    }

    fn boundary(&self, model: &Model, k: usize) -> [u32; 4] {
        self.aligned(model, k, self.patch(model, k).shape().sides()[self.sides[k]])
    }

    /// The sum of the squared distances between the points that the join brings together.
    fn distance(&self, model: &Model) -> f64 {
        let [p, q] = [0, 1].map(|k| self.boundary(model, k).map(|i| model.points()[i as usize]));
        p.into_iter().zip(q).map(|(p, q)| p.distance_squared(q)).sum()
    }

    /// The four rows of quad `k` that cross the seam.
    fn rows(&self, model: &Model, k: usize) -> [Row; 4] {
        let (shape, side) = (self.patch(model, k).shape(), self.sides[k]);
        let layers = [0, 1, 2, 3].map(|depth| {
            let places = shape.sides()[side].map(|p| p.wrapping_add_signed(depth * INWARD[side]));
            self.aligned(model, k, places)
        });
        let basis = shape.side_basis((side + 1) % 4);
        std::array::from_fn(|row| Row { points: layers.map(|layer| layer[row]), basis })
    }

    /// The basis along the seam, which both sides must have.
    fn common_basis(&self, model: &Model) -> Result<Basis> {
        let [first, second] =
            [0, 1].map(|k| self.patch(model, k).shape().side_basis(self.sides[k]));
        let second = if self.opposed { second.reversed() } else { second };
        if first.same_functions(second) {
            return Ok(first);
        }
        let ([p, q], first, second) = (self.patches, describe(first), describe(second));
        Err(Error::invalid(format!(
            "the seam would open: along it patch {p} is {first}, but patch {q} is {second}"
        )))
    }

    fn demand(&self, model: &Model, index: usize, join: &Join, all: &mut Demands) -> Result<()> {
        join.continuity.check()?;
        let along = self.common_basis(model)?;
        for (p, q) in self.boundary(model, 0).into_iter().zip(self.boundary(model, 1)) {
            all.coincide(p, q);
        }
        use Outline::{Quad, Triangle};
        let outlines = [0, 1].map(|k| self.patch(model, k).shape().outline());
        let cause = match (outlines, join.continuity.order()) {
            ([Triangle, Triangle], 1) if along != Basis::Rational(0.0, 0.0) => {
                "two triangles are G¹ only if both corners of the seam have shape parameter 0"
            }
            ([Triangle, Triangle], 1) if join.shear.is_finite() => {
                self.demand_of_triangles(model, index, join, all);
                return Ok(());
            }
            _ if join.shear != 0.0 => "shear is a finite number, for G¹ between two triangles",
            (_, 0) => return Ok(()),
            ([Quad, Quad], _) => {
                let mut rows = self.rows(model, 0).into_iter().zip(self.rows(model, 1));
                return rows.try_for_each(|(p, q)| all.continues(index, [p, q], join.continuity));
            }
            ([Triangle, Triangle], _) => {
                "two triangles can be joined C⁰, C¹ or G¹, but no more smoothly"
            }
            ([Quad, Triangle] | [Triangle, Quad], _) => {
                "a triangle and a quad can be joined only C⁰"
            }
        };
        Err(Error::invalid(cause))
    }

    /// Q(i,j,1) = a·P(i+1,j,0) + b·P(i,j+1,0) − α·P(i,j,1), with a + b − α = 1.
    fn demand_of_triangles(&self, model: &Model, index: usize, join: &Join, all: &mut Demands) {
        let (alpha, _) = join.continuity.factors();
        let [a, b] = [-join.shear, join.shear].map(|lean| (1.0 + alpha) / 2.0 + lean);
        let edge = self.boundary(model, 0);
        let [p, q] = [0, 1].map(|k| self.aligned(model, k, SECOND_ROW[self.sides[k]]));
        for i in 0..3 {
            all.vanish(index, [(q[i], -1.0), (edge[i], a), (edge[i + 1], b), (p[i], -alpha)]);
        }
    }
}

fn side_named(model: &Model, patch: usize, edge: Edge) -> Result<usize> {
    check_index(patch, model.patches().len(), "plain patches")?;
    let edges = Edge::of(model.patches()[patch].shape());
    edges.iter().position(|&other| other == edge).ok_or_else(|| {
        let names: Vec<_> = edges.iter().map(|edge| edge.name()).collect();
        let (name, names) = (edge.name(), names.join(", "));
        Error::invalid(format!("patch {patch} has no edge {name}; its edges are {names}"))
    })
}

fn describe(basis: Basis) -> String {
    match basis {
        Basis::Cubic(m) => format!("cubic with m = {m}"),
        Basis::Quadratic(m) => format!("quadratic with m = {m}"),
        Basis::Rational(lambda, mu) => format!("rational with λ = {lambda}, μ = {mu}"),
        Basis::Bezier => "Bézier".to_owned(),
    }
}
