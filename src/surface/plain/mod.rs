//! The plain patches nearest to a blended surface, for programs that know no blends.
//!
//! Each blended patch becomes one plain patch on the same control indices, so the result is as
//! closed as the model. Corners go onto the surface. The points inside those patches and on the
//! seams that end at an irregular vertex are then found by linear least squares.

mod stand_in;

use std::ops::AddAssign;

use bytemuck::Zeroable;
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Contents, Corner, Model, Net, Outline, place_from};
use crate::util::conjugate_gradients::{conjugate_gradients, dot};
use stand_in::{StandIn, Table, Tilts};

/// Conjugate gradients take this many steps. Each point has few neighbours that move.
const STEPS: usize = 60;

impl Model {
    /// The same model, with each blended patch replaced by the nearest plain one, and no triangle corrected.
    pub(crate) fn into_plain(self) -> Self {
        if self.is_plain() {
            return self;
        }
        let points = match self.blends().is_empty() {
            true => self.points().to_vec(),
            false => Problem::new(&self).solved(),
        };
        let attributes = self.attributes().clone();
        Self::from_contents(Contents {
            points,
            patches: self.into_nets().1,
            attributes,
            ..Contents::default()
        })
    }

    /// The largest distance from samples of `plain`, which [`Model::into_plain`] made of this
    /// model, to this surface.
    pub(crate) fn distance_of_plain(&self, plain: &Self) -> f64 {
        let of_patch = |patch: usize| {
            let (net, plain) = (self.net(patch), plain.net(patch));
            let distances =
                net.shape.outline().grid(12).map(|at| net.distance_near(at, plain.position(at)));
            distances.fold(0.0, f64::max)
        };
        self.not_plain().into_par_iter().map(of_patch).reduce(|| 0.0, f64::max)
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
    twins: [Option<Twin>; 4],
}

/// The side of another element, across a smooth seam.
#[derive(Clone, Copy)]
struct Twin {
    element: usize,
    side: usize,
    /// Whether it runs the other way, as it does if the two face the same way.
    is_opposed: bool,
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
            twins: [None; 4],
        };
        let mut elements: Vec<_> = listed.into_par_iter().map(element).collect();
        pair(model, &mut elements);
        Self { model, points, unknowns, tables, elements }
    }

    /// The control points of the plain patches.
    fn solved(mut self) -> Vec<DVec3> {
        let net = |element: &Element| {
            let indices = self.model.patches()[element.patch].indices();
            let origin = self.model.points()[indices[0] as usize];
            std::array::from_fn(|place| self.points[indices[place] as usize] - origin)
        };
        let moves = self.solve(self.gradient(net, 1.0));
        for (&point, by) in self.unknowns.iter().zip(moves) {
            self.points[point as usize] -= by;
        }
        self.points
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

    /// The cost's gradient by each unknown, for these nets and the targets times `share`.
    fn gradient(&self, net: impl Fn(&Element) -> [DVec3; 16] + Sync, share: f64) -> Vec<DVec3> {
        let elements = || self.elements.par_iter().with_min_len(64);
        let tilts: Vec<Tilts> =
            elements().map(|own| own.stand_in.tilts(&self.tables[own.table], &net(own))).collect();
        let of_element = |(own, mut kinks): (&Element, Tilts)| {
            for (kinks, twin) in kinks.iter_mut().zip(own.twins) {
                let last = kinks.len() - 1;
                for (k, kink) in kinks.iter_mut().enumerate() {
                    *kink = match twin.filter(|_| k % last != 0) {
                        None => *kink * own.stand_in.width(),
                        Some(Twin { element, side, is_opposed }) => {
                            let other = &tilts[element][side];
                            let other = if is_opposed { other[last - k] } else { -other[k] };
                            (*kink - other) * self.elements[element].stand_in.width()
                        }
                    };
                }
            }
            own.stand_in.gradient(&self.tables[own.table], &net(own), &kinks, share)
        };
        self.gather(&elements().zip(tilts.par_iter().copied()).map(of_element).collect::<Vec<_>>())
    }

    /// The cost's second derivative, times `moves`.
    fn stiffness(&self, moves: &[DVec3]) -> Vec<DVec3> {
        let moved = |k: u32| moves.get(k as usize).copied().unwrap_or_default();
        self.gradient(|element| element.unknowns.map(moved), 0.0)
    }

    /// The moves whose stiffness is `residual`, by conjugate gradients. A point is far stiffer along the normal
    /// than across it, so each step is scaled by the point's own compliance.
    fn solve(&self, residual: Vec<DVec3>) -> Vec<DVec3> {
        let blocks =
            self.elements.par_iter().map(|own| own.stand_in.own_stiffness(&self.tables[own.table]));
        let mut compliances = self.gather(&blocks.collect::<Vec<_>>());
        compliances.iter_mut().for_each(|block| *block = block.inverse_or_zero());
        let multiply = |moves: &[DVec3], forces: &mut [DVec3]| {
            forces.copy_from_slice(&self.stiffness(moves));
            dot(moves, forces)
        };
        conjugate_gradients(residual, (STEPS, 0.0), multiply, |row, r| compliances[row] * r)
    }
}

/// Gives each element its neighbours across smooth seams.
fn pair(model: &Model, elements: &mut [Element]) {
    let mut waiting = FxHashMap::default();
    for (element, side) in (0..elements.len()).flat_map(|k| (0..4).map(move |side| (k, side))) {
        let indices = model.patches()[elements[element].patch].indices();
        let [_, a, b, _] = Outline::Quad.sides()[side].map(|place| indices[place]);
        let Some((other, its_side, first)) =
            waiting.insert([a.min(b), a.max(b)], (element, side, a))
        else {
            continue;
        };
        let facing =
            elements[element].stand_in.normal(side).dot(elements[other].stand_in.normal(its_side));
        let is_opposed = first != a;
        let is_free = a != b && elements[other].twins[its_side].is_none();
        if is_free && (if is_opposed { facing } else { -facing }) > 0.9999 {
            elements[element].twins[side] =
                Some(Twin { element: other, side: its_side, is_opposed });
            elements[other].twins[its_side] = Some(Twin { element, side, is_opposed });
        }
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
