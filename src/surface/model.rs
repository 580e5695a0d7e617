//! A surface as a checked list of patches over shared control points.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::{Bounds, Net, Patch, Sample, Shape};
use crate::basis::ShapeRange;
use crate::{Error, Result};

/// The largest coordinate. Curvature takes lengths to the fourth power, which must stay finite.
const LARGEST_COORDINATE: f64 = 1e30;

/// Patches over shared control points. Every index is in range and every number finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    points: Vec<DVec3>,
    patches: Vec<Patch>,
}

impl Model {
    /// A model whose shape parameters are in their standard ranges.
    ///
    /// # Errors
    ///
    /// If there is no patch, or a coordinate, an index or a shape parameter is out of range.
    pub fn new(points: Vec<DVec3>, patches: Vec<Patch>) -> Result<Self> {
        Self::with_range(points, patches, ShapeRange::Standard)
    }

    /// As [`Model::new`], with a choice of which shape parameters to accept.
    pub fn with_range(points: Vec<DVec3>, patches: Vec<Patch>, range: ShapeRange) -> Result<Self> {
        if patches.is_empty() {
            return Err(Error::invalid("the model has no patches"));
        }
        for (index, &point) in points.iter().enumerate() {
            check_point(point).map_err(|error| error.at(format_args!("point {index}")))?;
        }
        for (index, patch) in patches.iter().enumerate() {
            check_patch(patch, points.len(), range)
                .map_err(|error| error.at(format_args!("patch {index}")))?;
        }
        Ok(Self { points, patches })
    }

    /// The control points.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The patches.
    pub fn patches(&self) -> &[Patch] {
        &self.patches
    }

    /// The position and derivatives of a patch at (u, v). A triangle has u + v ≤ 1.
    ///
    /// # Panics
    ///
    /// If there is no such patch.
    pub fn evaluate(&self, patch: usize, u: f64, v: f64) -> Sample {
        self.net(patch).sample(DVec2::new(u, v))
    }

    /// The unit normal of a patch at (u, v); at a pole, its limit from inside the patch.
    ///
    /// # Panics
    ///
    /// If there is no such patch.
    pub fn normal(&self, patch: usize, u: f64, v: f64) -> DVec3 {
        self.net(patch).normal(DVec2::new(u, v))
    }

    /// The box around the control points in use. With standard shape parameters it holds the
    /// surface.
    pub fn control_bounds(&self) -> Bounds {
        self.patches
            .par_iter()
            .with_min_len(4096)
            .map(|patch| Bounds::of(patch.indices().iter().map(|&i| self.points[i as usize])))
            .reduce(|| Bounds::EMPTY, Bounds::union)
    }

    /// The box around a grid of samples of the surface: never larger than the true box.
    pub(crate) fn sampled_bounds(&self) -> Bounds {
        const SAMPLES: f64 = 50_000.0;
        let n = (SAMPLES / self.patches.len() as f64).sqrt().clamp(1.0, 32.0) as u32;
        let of_patch = |patch| {
            let net = self.net(patch);
            let grid = (0..=n).flat_map(|i| (0..=n).map(move |j| (i, j)));
            let inside = grid.filter(|(i, j)| !net.shape.is_triangle() || i + j <= n);
            Bounds::of(inside.map(|(i, j)| net.position(DVec2::new(i.into(), j.into()) / n as f64)))
        };
        let patches = (0..self.patches.len()).into_par_iter();
        patches.map(of_patch).reduce(|| Bounds::EMPTY, Bounds::union)
    }

    #[inline]
    pub(crate) fn net(&self, patch: usize) -> Net {
        let patch = &self.patches[patch];
        let indices = patch.indices();
        Net::new(patch.shape(), |place| self.points[indices[place] as usize])
    }

    /// The caller has passed `point` through [`check_point`].
    pub(crate) fn set_point(&mut self, index: usize, point: DVec3) {
        self.points[index] = point;
    }

    /// The caller has checked `shape`, which takes as many points as the one it replaces.
    pub(crate) fn set_shape(&mut self, patch: usize, shape: Shape) {
        self.patches[patch].set_shape(shape);
    }

    pub(crate) fn into_parts(self) -> (Vec<DVec3>, Vec<Patch>) {
        (self.points, self.patches)
    }
}

pub(crate) fn check_point(point: DVec3) -> Result<()> {
    match point.to_array().into_iter().find(|x| x.is_nan() || x.abs() > LARGEST_COORDINATE) {
        Some(x) => Err(Error::invalid(format!(
            "coordinate {x:e} is not a number between -{LARGEST_COORDINATE:e} and {LARGEST_COORDINATE:e}"
        ))),
        None => Ok(()),
    }
}

fn check_patch(patch: &Patch, point_count: usize, range: ShapeRange) -> Result<()> {
    match patch.indices().iter().find(|&&index| index as usize >= point_count) {
        Some(index) => Err(Error::invalid(format!(
            "index {index} is out of range: there are {point_count} points, counted from 0"
        ))),
        None => patch.shape().check(range),
    }
}
