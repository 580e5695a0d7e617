//! What it means for a patch to be folded, for `inspect` and for every kind of fit.
//!
//! Each node of a grid of eighths has an *area vector*, ∂/∂u × ∂/∂v. The *agreement* of two is
//! 2a·b / (|a|² + |b|²): 1 if they are equal, and 0 if they are a right angle apart or one is
//! nothing. A patch's *soundness* is the least agreement of neighbouring nodes, and the patch is
//! *folded* if that is negative.

use std::sync::LazyLock;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::surface::{Model, Net, Outline, Shape};

/// The nodes at which a patch is examined.
pub(crate) struct FoldGrid {
    pub nodes: Vec<DVec2>,
    /// The nodes that are neighbours, along a line or across a cell.
    pub pairs: Vec<[usize; 2]>,
}

impl FoldGrid {
    pub fn of(shape: Shape) -> &'static Self {
        static QUAD: LazyLock<FoldGrid> = LazyLock::new(|| FoldGrid::new(Outline::Quad));
        static TRIANGLE: LazyLock<FoldGrid> = LazyLock::new(|| FoldGrid::new(Outline::Triangle));
        match shape.outline() {
            Outline::Quad => &QUAD,
            Outline::Triangle => &TRIANGLE,
        }
    }

    fn new(outline: Outline) -> Self {
        const STEPS: i32 = 8;
        /// The outer nodes are this far inside the sides, where even a pole has a normal.
        const INSET: f64 = 0.002;
        let (most, margins, onward): (_, _, &[_]) = match outline {
            Outline::Quad => (2 * STEPS, 2.0, &[(1, 0), (0, 1), (1, -1), (1, 1)]),
            Outline::Triangle => (STEPS, 3.0, &[(1, 0), (0, 1), (1, -1)]),
        };
        let all = (0..=STEPS).flat_map(|i| (0..=STEPS).map(move |j| (i, j)));
        let places: Vec<_> = all.filter(|(i, j)| i + j <= most).collect();
        let pairs = places.iter().enumerate().flat_map(|(node, &(i, j))| {
            let others = onward.iter().map(move |(di, dj)| (i + di, j + dj));
            others.filter_map(|place| places.binary_search(&place).ok()).map(move |n| [node, n])
        });
        let step = (1.0 - margins * INSET) / f64::from(STEPS);
        let at = |&(i, j): &(i32, i32)| INSET + step * DVec2::new(i.into(), j.into());
        Self { pairs: pairs.collect(), nodes: places.iter().map(at).collect() }
    }

    /// ∂/∂u and ∂/∂v at each node.
    pub fn tangents(&self, net: &Net) -> Vec<[DVec3; 2]> {
        self.nodes.iter().map(|&at| net.sample(at)).map(|sample| [sample.du, sample.dv]).collect()
    }

    /// The agreement of each of the pairs.
    pub fn agreements(&self, tangents: &[[DVec3; 2]]) -> impl Iterator<Item = f64> {
        let areas = tangents.iter().map(|[du, dv]| du.cross(*dv));
        let areas: Vec<_> = areas.map(|area| (area, area.length_squared())).collect();
        self.pairs.iter().map(move |&[a, b]| {
            2.0 * areas[a].0.dot(areas[b].0) / (areas[a].1 + areas[b].1 + f64::MIN_POSITIVE)
        })
    }

    pub fn soundness(&self, tangents: &[[DVec3; 2]]) -> f64 {
        self.agreements(tangents).fold(1.0, |least, q| if q < least { q } else { least })
    }
}

pub(crate) fn soundness(net: &Net) -> f64 {
    let grid = FoldGrid::of(net.shape);
    grid.soundness(&grid.tangents(net))
}

pub(crate) fn count_folded(model: &Model) -> usize {
    let patches = (0..model.patches().len()).into_par_iter();
    patches.filter(|&patch| soundness(&model.net(patch)) < 0.0).count()
}
