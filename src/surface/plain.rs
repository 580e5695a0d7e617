//! The plain patches nearest to a blended surface, for programs that know no blends.
//!
//! Each blended patch becomes one plain patch on the same control indices, so the result is as
//! closed as the model. Corners go onto the surface. The points inside those patches and on the
//! seams that end at an irregular vertex are then found by linear least squares, which holds
//! each patch to the surface's tangent planes, and its border to the surface's normals.

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Corner, Domain, Model, Outline, Parts, blend, place_from};
use crate::basis::Weights;

/// The samples along each side of a patch.
const SIDE: usize = 7;

/// The cost of sliding along the surface, against leaving it. With none, patches can fold; at 1,
/// they cannot slide to where their seams are smoother.
const SLIDING: f64 = 0.02;

/// The cost of a slope at the border, against a distance.
const SLOPE: f64 = 0.3;

/// Conjugate gradients stop when the residual has fallen by this much, or after so many steps.
const CONVERGED: f64 = 1e-3;
const MOST_STEPS: usize = 100;

impl Model {
    /// The same model, with each blended patch replaced by the nearest plain one.
    pub(crate) fn into_plain(self) -> Self {
        if self.blends().is_empty() {
            return self;
        }
        let problem = Problem::new(&self);
        let moves = problem.solve();
        let Problem { mut points, unknowns, .. } = problem;
        unknowns.into_iter().zip(moves).for_each(|(point, by)| points[point as usize] += by);
        Self::from_parts(Parts { points, patches: self.into_parts().1, ..Parts::default() })
    }

    /// The largest distance from samples of `plain`, which [`Model::into_plain`] made of this
    /// model, to this surface.
    pub(crate) fn distance_of_plain(&self, plain: &Self) -> f64 {
        let of_patch = |patch: usize| {
            let (net, plain) = (self.net(patch), plain.net(patch));
            let distances =
                Outline::Quad.grid(12).map(|at| net.distance_near(at, plain.position(at)));
            distances.fold(0.0, f64::max)
        };
        let patches: Vec<_> = self.blends().patches().collect();
        patches.into_par_iter().map(of_patch).reduce(|| 0.0, f64::max)
    }
}

struct Problem {
    /// The control points, with the corners in their places.
    points: Vec<DVec3>,
    /// The index of each point that may move.
    unknowns: Vec<u32>,
    /// The bases along u and v at the samples, for each run of patches with one shape.
    tables: Vec<[[Weights; SIDE]; 2]>,
    elements: Vec<Element>,
    /// Minus the gradient of the cost, before anything has moved.
    descent: Vec<DVec3>,
}

/// One blended patch.
struct Element {
    table: usize,
    /// The unknown at each place of the net; past the last for a point that stays.
    unknowns: [u32; 16],
    /// The surface's normals at the samples.
    normals: [[glam::Vec3; SIDE]; SIDE],
}

impl Problem {
    fn new(model: &Model) -> Self {
        let (mut points, mut unknowns) = (model.points().to_vec(), Vec::new());
        let (mut numbers, mut tables, mut last_shape) = (FxHashMap::default(), Vec::new(), None);
        let mut blended = Vec::new();
        for patch in model.blends().patches() {
            let (net, indices) = (model.net(patch), model.patches()[patch].indices());
            let mut free = vec![5, 6, 9, 10];
            for (k, corner, _) in net.blended.iter().flat_map(|blended| blended.blend.corners()) {
                let Corner::Fan { chart, is_sharp, rim } = *corner else { continue };
                if !is_sharp {
                    let index = indices[place_from(k, 0, 0, 0)] as usize;
                    points[index] = net.position(Outline::Quad.corners()[k]);
                }
                let is_spoke = |&axis: &u8| rim != Some(axis) && !(chart.is_polar && axis == 1);
                let spokes = (0..2).filter(is_spoke).map(usize::from);
                free.extend(spokes.flat_map(|axis| [1, 2].map(|i| place_from(k, axis, i, 0))));
            }
            let mut own = [u32::MAX; 16];
            for place in free {
                own[place] = *numbers.entry(indices[place]).or_insert_with(|| {
                    unknowns.push(indices[place]);
                    unknowns.len() as u32 - 1
                });
            }
            if let (Domain::Quad(u, v), true) =
                (net.shape.domain(), last_shape.replace(net.shape) != Some(net.shape))
            {
                tables.push([u, v].map(|b| std::array::from_fn(|i| b.evaluate(parameter(i)))));
            }
            blended.push((patch, tables.len() - 1, own));
        }

        let element = |(patch, table, unknowns): (usize, usize, [u32; 16])| {
            let (net, indices) = (model.net(patch), model.patches()[patch].indices());
            let at = |i, j| DVec2::new(parameter(i), parameter(j));
            let normals = grid(|i, j| net.normal(at(i, j)).as_vec3());
            let element = Element { table, unknowns, normals };
            let start = std::array::from_fn(|k| points[indices[k] as usize] - net.origin);
            let target = |i, j| net.position(at(i, j)) - net.origin;
            let gradient = element.gradient(&tables[table], &start, target);
            (element, gradient.map(|gradient| -gradient))
        };
        let (elements, descents): (Vec<_>, Vec<_>) = blended.into_par_iter().map(element).unzip();
        let mut problem = Self { points, unknowns, tables, elements, descent: Vec::new() };
        problem.descent = problem.gather(&descents);
        problem
    }

    /// Sums what each element gives to each of its unknowns.
    fn gather(&self, by_element: &[[DVec3; 16]]) -> Vec<DVec3> {
        let mut sums = vec![DVec3::ZERO; self.unknowns.len()];
        for (element, values) in self.elements.iter().zip(by_element) {
            for (&unknown, &value) in element.unknowns.iter().zip(values) {
                sums.get_mut(unknown as usize).into_iter().for_each(|sum| *sum += value);
            }
        }
        sums
    }

    /// The cost's second derivative, times `moves`.
    fn stiffness(&self, moves: &[DVec3]) -> Vec<DVec3> {
        let of_element = |element: &Element| {
            let net = element.unknowns.map(|k| moves.get(k as usize).copied().unwrap_or_default());
            element.gradient(&self.tables[element.table], &net, |_, _| DVec3::ZERO)
        };
        self.gather(&self.elements.par_iter().with_min_len(64).map(of_element).collect::<Vec<_>>())
    }

    /// The move of each unknown, by conjugate gradients.
    fn solve(&self) -> Vec<DVec3> {
        let dot = |a: &[DVec3], b: &[DVec3]| a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum::<f64>();
        let mut moves = vec![DVec3::ZERO; self.unknowns.len()];
        let (mut residual, mut direction) = (self.descent.clone(), self.descent.clone());
        let mut size = dot(&residual, &residual);
        let enough = CONVERGED * CONVERGED * size;
        for _ in 0..MOST_STEPS {
            let response = self.stiffness(&direction);
            let step = size / dot(&direction, &response);
            if size <= enough || !step.is_finite() {
                break;
            }
            moves.iter_mut().zip(&direction).for_each(|(x, d)| *x += step * d);
            residual.iter_mut().zip(&response).for_each(|(r, change)| *r -= step * change);
            let last_size = std::mem::replace(&mut size, dot(&residual, &residual));
            direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + size / last_size * *d);
        }
        moves
    }
}

impl Element {
    /// The gradient of this patch's cost by each point of `net`, if sample (i, j) belongs at
    /// `target`.
    fn gradient(
        &self,
        [along_u, along_v]: &[[Weights; SIDE]; 2],
        net: &[DVec3; 16],
        target: impl Fn(usize, usize) -> DVec3,
    ) -> [DVec3; 16] {
        let mut gradient = [DVec3::ZERO; 16];
        for (j, v) in along_v.iter().enumerate() {
            let [curve, ribbon] =
                [v.value, v.d1].map(|weights| [0, 4, 8, 12].map(|row| blend(weights, &net[row..])));
            let [mut on_curve, mut on_ribbon] = [[DVec3::ZERO; 4]; 2];
            for (i, u) in along_u.iter().enumerate() {
                let normal = self.normals[i][j].as_dvec3();
                let gap = blend(u.value, &curve) - target(i, j);
                let pull = gap.dot(normal) * normal + SLIDING * gap;
                (0..4).for_each(|k| on_curve[k] += u.value[k] * pull);
                if i % (SIDE - 1) == 0 || j % (SIDE - 1) == 0 {
                    let slopes = [blend(u.d1, &curve), blend(u.value, &ribbon)];
                    let [du, dv] = slopes.map(|slope| SLOPE * slope.dot(normal) * normal);
                    (0..4).for_each(|k| on_curve[k] += u.d1[k] * du);
                    (0..4).for_each(|k| on_ribbon[k] += u.value[k] * dv);
                }
            }
            for (place, sum) in gradient.iter_mut().enumerate() {
                *sum += v.value[place % 4] * on_curve[place / 4]
                    + v.d1[place % 4] * on_ribbon[place / 4];
            }
        }
        gradient
    }
}

fn parameter(sample: usize) -> f64 {
    sample as f64 / (SIDE - 1) as f64
}

fn grid<T>(value: impl Fn(usize, usize) -> T) -> [[T; SIDE]; SIDE] {
    std::array::from_fn(|i| std::array::from_fn(|j| value(i, j)))
}
