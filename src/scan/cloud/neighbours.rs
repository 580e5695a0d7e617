//! The nearest samples to a place, and to each other.

use std::num::NonZero;

use glam::DVec3;
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rayon::prelude::*;

use super::{FEWEST_POINTS, Sample};
use crate::{Error, Result};

/// The size of a neighbourhood. Fewer leave holes in a random sampling; more blur thin walls.
pub(super) const NEIGHBOURS: usize = 16;

/// One of the samples near a place.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub index: usize,
    pub distance: f64,
    /// Falls smoothly from 1 at the place to 0 at the farthest neighbour.
    pub falloff: f64,
}

pub(super) struct Tree(ImmutableKdTree<f64, 3>);

impl Tree {
    pub fn new(samples: &[Sample]) -> Result<Self> {
        if samples.len() < FEWEST_POINTS {
            return Err(Error::invalid(format!(
                "a surface needs at least {FEWEST_POINTS} separate points on it, but there are {}",
                samples.len()
            )));
        }
        let positions: Vec<_> = samples.iter().map(|sample| sample.position.to_array()).collect();
        let tree = ImmutableKdTree::new_from_slice(&positions);
        tree.map(Self)
            .map_err(|error| Error::invalid(format!("cannot index the points: {error:?}")))
    }

    /// The `count` nearest samples, nearest first.
    pub fn nearest(&self, place: DVec3, count: usize) -> Vec<Neighbour> {
        let count = NonZero::new(count).unwrap_or(NonZero::<usize>::MIN);
        let place = place.to_array();
        let found = self.0.query(&place).nearest_n::<SquaredEuclidean<f64>>(count).execute();
        // A little beyond the farthest, in case all are equally far.
        let reach = 1.001 * found.last().map_or(0.0, |last| last.distance) + f64::MIN_POSITIVE;
        let neighbours = found.iter().map(|item| Neighbour {
            index: item.item as usize,
            distance: item.distance.sqrt(),
            falloff: (1.0 - item.distance / reach).powi(2),
        });
        neighbours.collect()
    }
}

/// Samples, each with its nearest others.
pub(super) struct Neighbourhoods {
    pub samples: Vec<Sample>,
    pub tree: Tree,
    others: Vec<[u32; NEIGHBOURS]>,
}

impl Neighbourhoods {
    pub fn new(samples: Vec<Sample>) -> Result<Self> {
        let tree = Tree::new(&samples)?;
        let others_of = |sample: &Sample| {
            let found = tree.nearest(sample.position, NEIGHBOURS + 1);
            std::array::from_fn(|rank| found[rank + 1].index as u32)
        };
        let others = samples.par_iter().map(others_of).collect();
        Ok(Self { samples, tree, others })
    }

    /// The nearest other samples, nearest first.
    pub fn of(&self, sample: usize) -> impl Iterator<Item = usize> + Clone {
        self.others[sample].iter().map(|&other| other as usize)
    }

    /// The neighbours that have this sample as a neighbour too.
    pub fn mutual(&self, sample: usize) -> impl Iterator<Item = usize> {
        self.of(sample).filter(move |&other| self.others[other].contains(&(sample as u32)))
    }

    /// The sets of samples that mutual neighbours connect.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.samples.len()];
        let mut is_new = |sample: &usize| !std::mem::replace(&mut seen[*sample], true);
        let mut groups = Vec::new();
        for first in 0..self.samples.len() {
            let mut group: Vec<usize> = Some(first).into_iter().filter(&mut is_new).collect();
            let mut done = 0;
            while let Some(&sample) = group.get(done) {
                group.extend(self.mutual(sample).filter(&mut is_new));
                done += 1;
            }
            groups.extend((!group.is_empty()).then_some(group));
        }
        groups
    }

    /// The median of a quantity over the original points. Over the samples, it could be a
    /// stray's: averaging merges the surface's points, but not the strays.
    pub fn median(&self, of_sample: impl Fn(usize) -> f64) -> f64 {
        let weighted = self.samples.iter().enumerate().map(|(at, s)| (of_sample(at), s.weight));
        let mut values: Vec<(f64, f64)> = weighted.collect();
        values.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut rest = values.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
        let middle = values.into_iter().find(|(_, weight)| {
            rest -= weight;
            rest <= 0.0
        });
        middle.map_or(0.0, |(value, _)| value)
    }

    /// The distance to the farthest neighbour.
    pub fn radius(&self, sample: usize) -> f64 {
        let farthest = self.others[sample][NEIGHBOURS - 1] as usize;
        self.samples[sample].position.distance(self.samples[farthest].position)
    }

    /// The area of surface that a sample stands for.
    pub fn area(&self, sample: usize) -> f64 {
        std::f64::consts::PI * self.radius(sample).powi(2) / NEIGHBOURS as f64
    }
}
