//! The plain patches nearest to a blended surface, for programs that know no blends.
//!
//! Each blended patch becomes one plain patch on the same control indices, so the result is as
//! closed as the model. Corners go onto the surface. The points inside those patches and on the
//! seams that end at an irregular vertex are then found by linear least squares.

use std::ops::AddAssign;

use bytemuck::Zeroable;
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::stand_in::{StandIn, Table, knob};
use super::{Corner, Model, Net, Outline, Parts, place_from};

/// The problem is solved this often, each time with more weight on the borders that still kink.
const ROUNDS: usize = 4;

/// Conjugate gradients take this many steps a round. Each point has few neighbours that move.
const STEPS: usize = 15;

impl Model {
    /// The same model, with each blended patch replaced by the nearest plain one.
    pub(crate) fn into_plain(self) -> Self {
        if self.blends().is_empty() {
            return self;
        }
        let mut problem = Problem::new(&self);
        for _ in 0..knob(4) as usize {
            problem.improve();
        }
        let points = problem.points;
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

struct Problem<'a> {
    model: &'a Model,
    points: Vec<DVec3>,
    /// The index of each point that may move.
    unknowns: Vec<u32>,
    /// One for each run of patches with one shape.
    tables: Vec<Table>,
    elements: Vec<Element>,
}

struct Element {
    patch: usize,
    table: usize,
    /// The unknown at each place of the net; past the last for a point that stays.
    unknowns: [u32; 16],
    stand_in: StandIn,
}

impl<'a> Problem<'a> {
    fn new(model: &'a Model) -> Self {
        let (mut points, mut unknowns) = (model.points().to_vec(), Vec::new());
        let (mut numbers, mut tables, mut last_shape) = (FxHashMap::default(), Vec::new(), None);
        let mut listed = Vec::new();
        for patch in model.blends().patches() {
            let (net, indices) = (model.net(patch), model.patches()[patch].indices());
            let mut own = [u32::MAX; 16];
            for place in free_places(&net, |place, corner| points[indices[place] as usize] = corner)
            {
                own[place] = *numbers.entry(indices[place]).or_insert_with(|| {
                    unknowns.push(indices[place]);
                    unknowns.len() as u32 - 1
                });
            }
            if last_shape.replace(net.shape) != Some(net.shape) {
                tables.push(Table::new(net.shape));
            }
            listed.push((patch, tables.len() - 1, own));
        }
        let element = |(patch, table, unknowns)| Element {
            patch,
            table,
            unknowns,
            stand_in: StandIn::new(&model.net(patch)),
        };
        Self {
            model,
            points,
            unknowns,
            tables,
            elements: listed.into_par_iter().map(element).collect(),
        }
    }

    /// One round: weighs the borders by how they kink now, and moves the points.
    fn improve(&mut self) {
        let Self { model, points, tables, elements, .. } = self;
        let descent = |element: &mut Element| {
            let (net, indices) =
                (model.net(element.patch), model.patches()[element.patch].indices());
            let plain = std::array::from_fn(|place| points[indices[place] as usize] - net.origin);
            element.stand_in.descent(&tables[element.table], &plain)
        };
        let descents: Vec<_> = elements.par_iter_mut().map(descent).collect();
        let moves = self.solve(self.gather(&descents));
        for (&point, by) in self.unknowns.iter().zip(moves) {
            self.points[point as usize] += by;
        }
    }

    /// Sums what each element gives to each of its unknowns.
    fn gather<T: Zeroable + Copy + AddAssign>(&self, by_element: &[[T; 16]]) -> Vec<T> {
        let mut sums = vec![T::zeroed(); self.unknowns.len()];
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
            element.stand_in.stiffness(&self.tables[element.table], &net)
        };
        self.gather(&self.elements.par_iter().with_min_len(64).map(of_element).collect::<Vec<_>>())
    }

    /// The move of each unknown, by conjugate gradients. A point is far stiffer along the normal
    /// than across it, so each step is scaled by the point's own compliance.
    fn solve(&self, mut residual: Vec<DVec3>) -> Vec<DVec3> {
        let blocks =
            self.elements.par_iter().map(|own| own.stand_in.own_stiffness(&self.tables[own.table]));
        let mut compliances = self.gather(&blocks.collect::<Vec<_>>());
        compliances.iter_mut().for_each(|block| *block = block.inverse_or_zero());
        let scaled = |residual: &[DVec3]| {
            Vec::from_iter(compliances.iter().zip(residual).map(|(c, r)| *c * *r))
        };
        let dot = |a: &[DVec3], b: &[DVec3]| a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum::<f64>();

        let (mut moves, mut direction) = (vec![DVec3::ZERO; residual.len()], scaled(&residual));
        let mut size = dot(&residual, &direction);
        for _ in 0..knob(5) as usize {
            let response = self.stiffness(&direction);
            let step = size / dot(&direction, &response);
            if !step.is_finite() {
                break;
            }
            moves.iter_mut().zip(&direction).for_each(|(x, d)| *x += step * d);
            residual.iter_mut().zip(&response).for_each(|(r, change)| *r -= step * change);
            let downhill = scaled(&residual);
            let last_size = std::mem::replace(&mut size, dot(&residual, &downhill));
            direction
                .iter_mut()
                .zip(downhill)
                .for_each(|(d, down)| *d = down + size / last_size * *d);
        }
        moves
    }
}

/// The places of a blended net whose points may move. `pin` gets the place and the true position of
/// each corner that is not its control point.
fn free_places(net: &Net, mut pin: impl FnMut(usize, DVec3)) -> Vec<usize> {
    let mut free = vec![5, 6, 9, 10];
    for (k, corner, _) in net.blended.iter().flat_map(|blended| blended.blend.corners()) {
        let Corner::Fan { chart, is_sharp, rim } = *corner else { continue };
        if !is_sharp {
            pin(place_from(k, 0, 0, 0), net.position(Outline::Quad.corners()[k]));
        }
        let is_spoke = |&axis: &u8| rim != Some(axis) && !(chart.is_polar && axis == 1);
        let spokes = (0..2).filter(is_spoke).map(usize::from);
        free.extend(spokes.flat_map(|axis| [1, 2].map(|i| place_from(k, axis, i, 0))));
    }
    free
}
