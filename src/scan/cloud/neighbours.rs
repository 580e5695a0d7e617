//! The nearest samples to a place and to each other, and the least squares plane through them.

use std::f64::consts::TAU;
use std::num::NonZero;

use glam::{DMat3, DVec3};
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

    /// The median of a quantity over the original points. Over the samples, it could be an
    /// outlier's: averaging merges the surface's points, but not the outliers.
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

    /// The normal of the flattest of a few nested neighbourhoods, and how far to trust it. In a thin
    /// wall only the smallest keeps to one side.
    pub fn flattest_plane(&self, at: usize) -> (DVec3, f64) {
        let fit = |size: usize| {
            let members = self.of(at).take(size).chain([at]);
            let plane =
                Plane::fit(members.map(|at| (self.samples[at].position, self.samples[at].weight)));
            // A few points are flat by chance more often than many are.
            (plane.normal, (plane.roughness() + 0.01) * (NEIGHBOURS as f64 / size as f64).powi(2))
        };
        let flatter = |a: (DVec3, f64), b: (DVec3, f64)| if a.1 <= b.1 { a } else { b };
        let (normal, roughness) = flatter(flatter(fit(NEIGHBOURS), fit(10)), fit(6));
        (normal, 1.0 / (1.0 + 20.0 * roughness))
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

pub(super) struct Plane {
    pub centre: DVec3,
    /// A unit vector, to either side.
    pub normal: DVec3,
    /// The variance across the plane, then along its shorter and longer axes.
    variances: [f64; 3],
}

impl Plane {
    pub fn fit(points: impl Iterator<Item = (DVec3, f64)> + Clone) -> Self {
        let total: f64 = points.clone().map(|(_, weight)| weight).sum();
        let centre = points.clone().map(|(point, weight)| point * weight).sum::<DVec3>() / total;
        let outer = |d: DVec3| DMat3::from_cols(d * d.x, d * d.y, d * d.z);
        let covariance: DMat3 =
            points.map(|(p, weight)| outer(p - centre) * (weight / total)).sum();
        // Scaled, so that cubes and cross products stay in range in any unit.
        let scale = covariance.diagonal().element_sum().max(f64::MIN_POSITIVE);
        let values = eigenvalues(covariance / scale);
        // The columns of C − λI span the plane; the two most independent give its normal.
        let DMat3 { x_axis: a, y_axis: b, z_axis: c } =
            covariance / scale - DMat3::IDENTITY * values[0];
        let longer =
            |p: DVec3, q: DVec3| if p.length_squared() > q.length_squared() { p } else { q };
        let normal = longer(longer(a.cross(b), b.cross(c)), c.cross(a)).normalize_or(DVec3::Z);
        Self { centre, normal, variances: values.map(|value| value.max(0.0) * scale) }
    }

    /// The root mean square distance of the points from the plane.
    pub fn scatter(&self) -> f64 {
        self.variances[0].sqrt()
    }

    /// 0 for a flat patch, rising to 1 for a ball or a line, which have no plane.
    pub fn roughness(&self) -> f64 {
        if self.is_line() { 1.0 } else { self.variances[0] / self.variances[1] }
    }

    pub fn is_line(&self) -> bool {
        self.variances[1] <= 0.1 * self.variances[2]
    }
}

/// Of a symmetric matrix, in rising order, by the trigonometric solution of the cubic.
fn eigenvalues(matrix: DMat3) -> [f64; 3] {
    let mean = matrix.diagonal().element_sum() / 3.0;
    let centred = matrix - DMat3::IDENTITY * mean;
    let spread = (centred.to_cols_array().iter().map(|x| x * x).sum::<f64>() / 6.0).sqrt();
    if spread < 1e-12 {
        return [mean; 3];
    }
    let angle = ((centred / spread).determinant() / 2.0).clamp(-1.0, 1.0).acos();
    [1.0, 2.0, 0.0].map(|turns| mean + 2.0 * spread * ((angle + turns * TAU) / 3.0).cos())
}
