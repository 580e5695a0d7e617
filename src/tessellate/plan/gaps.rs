//! Seams whose two patches share their control points but not their basis.

use glam::DVec3;
use rayon::prelude::*;

use crate::surface::{Model, Seams};

/// The gap is measured at this many intervals of a side.
const STEPS: u32 = 64;

/// Far more than a maximum can gain between those.
const MARGIN: f64 = 1.09;

/// For each patch, how far its boundary lies from the edges that the mesh takes from its
/// neighbours. It is zero unless they differ in the basis along a seam.
pub(super) fn gaps(model: &Model, seams: &Seams) -> Vec<f64> {
    let side_gap = |patch: usize, side: usize| {
        let (edge, reversed) = seams.edge_of(patch, side);
        let owner = seams.sides(edge)[0];
        let taken = model.patches()[owner.patch as usize].shape().side_basis(owner.side.into());
        let own = model.patches()[patch].shape().side_basis(side);
        let own = if reversed { own.reversed() } else { own };
        if own.same_functions(taken) {
            return 0.0;
        }
        let points = seams.points(edge).map(|point| model.points()[point as usize]);
        let apart = |t: f64| {
            let (a, b) = (own.evaluate(t).value, taken.evaluate(t).value);
            (1..4).map(|k| (a[k] - b[k]) * (points[k] - points[0])).sum::<DVec3>().length()
        };
        let widest = (1..STEPS).map(|step| apart(f64::from(step) / f64::from(STEPS)));
        MARGIN * widest.fold(0.0, f64::max)
    };
    let patches = model.patches().par_iter().with_min_len(1024).enumerate();
    patches
        .map(|(index, patch)| {
            let count = if seams.is_settled(index) { 0 } else { patch.shape().sides().len() };
            (0..count).map(|side| side_gap(index, side)).fold(0.0, f64::max)
        })
        .collect()
}
