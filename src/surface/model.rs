//! A surface as a checked list of patches over shared control points.

use std::hash::Hasher;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use fearless_simd::{Level, dispatch};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHasher;

use super::net::spans_plane;
use super::{
    Attributes, Blended, Blends, Bounds, Correction, Net, Outline, Paint, Part, Patch, Sample,
    Shape, part_holding, place_from,
};
use crate::basis::ShapeRange;
use crate::error::check_index;
use crate::{Error, Result};

/// The largest coordinate. Curvature takes lengths to the fourth power, which must stay finite.
const LARGEST_COORDINATE: f64 = 1e30;

/// Patches over shared control points. Every index is in range and every number finite.
///
/// The patches at a [blended](crate::design::Cage::blend) cage's irregular vertices are more than
/// their control points say, as are [blended triangles](crate::design::Design::blend_triangles).
/// [`Model::evaluate`] gives the true surface.
#[derive(Clone, Debug)]
pub struct Model(
    Contents,
    /// The [fingerprint](Model::fingerprint), once it has been asked for.
    OnceLock<u64>,
);

/// What a model is made of, unchecked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contents {
    pub points: Vec<DVec3>,
    pub patches: Vec<Patch>,
    pub blends: Blends,
    pub vectors: Vec<DVec3>,
    /// For each patch up to the last triangle, if triangles are corrected.
    pub corrections: Vec<Option<Correction>>,
    /// For each patch up to a cage's last: whether the cage promises that the surface is smooth
    /// all round it, and that its neighbours share its points by index.
    pub is_inside: Vec<bool>,
    pub attributes: Attributes,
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
        check_points(&points, "point")?;
        for (index, patch) in patches.iter().enumerate() {
            check_patch(patch, points.len(), range)
                .map_err(|error| error.at_item("patch", index))?;
        }
        Ok(Self::from_contents(Contents { points, patches, ..Contents::default() }))
    }

    /// The caller has checked everything that [`Model::new`] would.
    pub(crate) fn from_contents(contents: Contents) -> Self {
        Self(contents, OnceLock::new())
    }

    /// The control points.
    pub fn points(&self) -> &[DVec3] {
        &self.0.points
    }

    /// The patches. They are given without their blends and corrections; a
    /// [`Design`](crate::design::Design) made from the model has the nearest plain patches.
    pub fn patches(&self) -> &[Patch] {
        &self.0.patches
    }

    /// The named parts, in the order of their patches. A patch is in one part at most.
    pub fn parts(&self) -> &[Part] {
        &self.0.attributes.parts
    }

    /// The sRGB colour of a patch at (u, v): the one that a scan gave it, or else its part's.
    pub fn colour(&self, patch: usize, u: f64, v: f64) -> Option<[u8; 3]> {
        self.0.attributes.colour(patch, DVec2::new(u, v))
    }

    /// The index among [`Model::parts`] of the one that holds `patch`.
    pub(crate) fn part_of(&self, patch: usize) -> Option<usize> {
        part_holding(self.parts(), patch)
    }

    pub(crate) fn paint(&self) -> Option<&Arc<Paint>> {
        self.0.attributes.paint.as_ref()
    }

    pub(crate) fn attributes(&self) -> &Attributes {
        &self.0.attributes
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

    /// The box around the control points in use, and around any patch that a blend takes out of it.
    /// With standard shape parameters it holds the surface.
    pub fn control_bounds(&self) -> Bounds {
        let of_nets = self.net_bounds();
        let nets = self.not_plain().into_par_iter().with_min_len(256).map(|patch| self.net(patch));
        let outside = nets.filter(|net| !of_nets.contains(net.bounds()));
        outside.map(|net| close_bounds(&net)).reduce(|| of_nets, Bounds::union)
    }

    /// The box around the control points in use.
    pub(crate) fn net_bounds(&self) -> Bounds {
        let Contents { points, patches, .. } = &self.0;
        let of_patch =
            |patch: &Patch| Bounds::of(patch.indices().iter().map(|&i| points[i as usize]));
        patches.par_iter().with_min_len(4096).map(of_patch).reduce(|| Bounds::EMPTY, Bounds::union)
    }

    /// As [`Model::net_bounds`], but that only two corners count for a patch inside a cage. That is
    /// enough to tell how large a model is, and how far from zero.
    pub(crate) fn rough_bounds(&self) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        for (index, patch) in self.0.patches.iter().enumerate() {
            let at = |&index: &u32| self.0.points[index as usize];
            bounds = bounds.union(match (self.is_inside(index), patch.indices()) {
                (true, [first, .., last]) => Bounds::of([at(first), at(last)]),
                (_, indices) => Bounds::of(indices.iter().map(at)),
            });
        }
        bounds
    }

    /// The box around a grid of samples of the surface: never larger than the true box.
    pub(crate) fn sampled_bounds(&self) -> Bounds {
        const SAMPLES: f64 = 50_000.0;
        let n = (SAMPLES / self.0.patches.len() as f64).sqrt().clamp(1.0, 32.0) as u32;
        let of_patch = |patch| {
            let net = self.net(patch);
            Bounds::of(net.shape.outline().grid(n).map(|at| net.position(at)))
        };
        let patches = (0..self.0.patches.len()).into_par_iter();
        patches.map(of_patch).reduce(|| Bounds::EMPTY, Bounds::union)
    }

    #[inline]
    pub(crate) fn net(&self, patch: usize) -> Net<'_> {
        let (blended, correction) = (self.blended(patch), self.correction(patch));
        let (shape, indices) = (self.0.patches[patch].shape(), self.0.patches[patch].indices());
        Net {
            blended,
            correction,
            ..Net::new(shape, |place| self.0.points[indices[place] as usize])
        }
    }

    #[inline]
    pub(crate) fn correction(&self, patch: usize) -> Option<&Correction> {
        self.0.corrections.get(patch)?.as_ref()
    }

    pub(super) fn set_corrections(&mut self, corrections: Vec<Option<Correction>>) {
        if corrections.len() != self.0.corrections.len() {
            self.1.take();
        }
        self.0.corrections = corrections;
    }

    pub(super) fn has_corrections(&self) -> bool {
        !self.0.corrections.is_empty()
    }

    /// Whether no patch is blended or corrected.
    pub(crate) fn is_plain(&self) -> bool {
        self.0.blends.is_empty() && !self.has_corrections()
    }

    /// The patches that are.
    pub(super) fn not_plain(&self) -> Vec<usize> {
        let corrected = (0..self.0.corrections.len()).filter(|&k| self.correction(k).is_some());
        corrected.chain(self.0.blends.patches()).collect()
    }

    #[inline]
    pub(crate) fn blended(&self, patch: usize) -> Option<Blended<'_>> {
        let Contents { blends, vectors, .. } = &self.0;
        Some(Blended { blend: blends.of(patch)?, vectors: &vectors[blends.vectors_of(patch)] })
    }

    pub(crate) fn blends(&self) -> &Blends {
        &self.0.blends
    }

    /// See [`Contents::is_inside`].
    #[inline]
    pub(crate) fn is_inside(&self, patch: usize) -> bool {
        self.0.is_inside.get(patch).is_some_and(|&is_inside| is_inside)
    }

    /// Whether a patch is inside a cage and has strong tangents at its corners. It then has no
    /// crease, pole or gap, and meets its neighbours by index: nothing about it need be searched.
    #[inline]
    pub(super) fn is_known_smooth(&self, patch: usize) -> bool {
        if !self.is_inside(patch) {
            return false;
        }
        let (indices, points) = (self.0.patches[patch].indices(), &self.0.points[..]);
        let at = |place: usize| points[indices[place] as usize];
        let size_squared = at(0).distance_squared(at(15)).max(at(3).distance_squared(at(12)));
        let is_strong = |tangents| spans_plane(tangents, size_squared, Net::WEAK);
        // In every basis that a cage can have, a tangent is longer than its leg of the net.
        let legs = |k: usize| {
            let corner = at(place_from(k, 0, 0, 0));
            [at(place_from(k, 0, 1, 0)) - corner, at(place_from(k, 1, 1, 0)) - corner]
        };
        match self.blended(patch) {
            None => {
                is_strong(legs(0)) & is_strong(legs(1)) & is_strong(legs(2)) & is_strong(legs(3))
            }
            Some(blended) => (0..4).all(|k| is_strong(blended.fan_tangents(k).unwrap_or(legs(k)))),
        }
    }

    /// A hash of each patch's kind, indices and blend, and of no coordinate or shape parameter.
    pub(crate) fn fingerprint(&self) -> u64 {
        *self.1.get_or_init(|| {
            let mut hasher = FxHasher::default();
            for (index, patch) in self.0.patches.iter().enumerate() {
                let texels = self.0.blends.of(index).map_or(0, |blend| blend.texel_count());
                let blend = texels << 3 | self.evaluator(index) as usize;
                let indices = patch.indices().iter().zip(0..16).map(|(i, k)| i.rotate_left(2 * k));
                let code = (blend as u64) << 8 | patch.shape().kind() as u64;
                hasher.write_u64(code << 32 | u64::from(indices.fold(0, u32::wrapping_add)));
            }
            hasher.write_usize(self.0.patches.len());
            hasher.finish()
        })
    }

    /// The points, and the vectors of the blends. The caller keeps them within [`check_point`].
    pub(crate) fn coordinates_mut(&mut self) -> (&mut [DVec3], &mut [DVec3]) {
        (&mut self.0.points, &mut self.0.vectors)
    }

    /// The caller has checked `shape`, which takes as many points as the one it replaces.
    #[inline]
    pub(crate) fn set_shape(&mut self, patch: usize, shape: Shape) {
        if shape.kind() != self.0.patches[patch].shape().kind() {
            self.1.take();
        }
        self.0.patches[patch].set_shape(shape);
    }

    /// As [`Model::set_shape`], for patches that all have the kind of `shape` already.
    pub(crate) fn set_shapes(&mut self, patches: Range<usize>, shape: Shape) {
        self.0.patches[patches].iter_mut().for_each(|patch| patch.set_shape(shape));
    }

    /// The points and the patches, without any blends.
    pub(crate) fn into_nets(self) -> (Vec<DVec3>, Vec<Patch>) {
        (self.0.points, self.0.patches)
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.points() == other.points()
            && self.patches() == other.patches()
            && self.attributes() == other.attributes()
            && (0..self.patches().len()).all(|patch| self.net(patch) == other.net(patch))
    }
}

/// A box that holds a patch closely: that of a grid of samples, and what the surface can gain
/// between them, which is under a quarter of their second differences each way.
fn close_bounds(net: &Net) -> Bounds {
    const SIDE: usize = 9;
    // A triangle is a square with one side collapsed.
    let narrowing = f64::from(net.shape.outline().narrowing());
    let position = |at: DVec2| net.position(at * DVec2::new(1.0, 1.0 - narrowing * at.x));
    let samples: Vec<_> = Outline::Quad.grid(SIDE as u32 - 1).map(position).collect();
    let bend =
        |k: usize, step: usize| (samples[k - step] + samples[k + step] - 2.0 * samples[k]).abs();
    let inner = (1..SIDE - 1).flat_map(|i| (1..SIDE - 1).map(move |j| SIDE * i + j));
    let margin = inner.map(|k| bend(k, 1) + bend(k, SIDE)).fold(DVec3::ZERO, DVec3::max) / 4.0;
    let Bounds { min, max } = Bounds::of(samples);
    Bounds { min: min - margin, max: max + margin }
}

pub(crate) fn check_point(point: DVec3) -> Result<()> {
    match point.to_array().into_iter().find(|x| x.is_nan() || x.abs() > LARGEST_COORDINATE) {
        Some(x) => Err(Error::invalid(format!(
            "coordinate {x:e} is not a number between -{LARGEST_COORDINATE:e} and {LARGEST_COORDINATE:e}"
        ))),
        None => Ok(()),
    }
}

/// An error names the first point that is out of range, as `noun` and its index.
pub(crate) fn check_points(points: &[DVec3], noun: &'static str) -> Result<()> {
    // With no early exit, this pass is vectorised.
    let coordinates: &[f64] = bytemuck::cast_slice(points);
    let is_in_range = |all: bool, x: &f64| all & (x.abs() <= LARGEST_COORDINATE);
    if dispatch!(Level::new(), _ => coordinates.iter().fold(true, is_in_range)) {
        return Ok(());
    }
    points.iter().enumerate().try_for_each(|(index, &point)| {
        check_point(point).map_err(|error| error.at_item(noun, index))
    })
}

fn check_patch(patch: &Patch, point_count: usize, range: ShapeRange) -> Result<()> {
    let highest = patch.indices().iter().max().map_or(0, |&index| index as usize);
    check_index(highest, point_count, "points").and_then(|()| patch.shape().check(range))
}
