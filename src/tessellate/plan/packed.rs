//! A model in single precision, laid out as `shaders/tessellate/net.wgsl` declares it.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, Simd, dispatch, f32x16, prelude::*};
use glam::{DVec3, Vec3A};
use rayon::prelude::*;

use super::steps::Steps;
use super::tidy::Choice;
use crate::pages;
use crate::surface::{Bounds, Model, Outline, Texel, Turn};
use crate::wide;

/// Added to every cross product, this share of the way that the patch faces decides only where the
/// product is zero. It is far below any true product of a unit net.
const FALLBACK: f32 = 1e-16;

/// The least cross product of a unit net's spans that tells the way it faces. The square of its
/// fallback is still a normal single-precision number.
const LEAST_AREA: f32 = 2e-3;

/// How many patches a thread packs at a time.
const SHARE: usize = 1024;

/// All that a plan takes from the coordinates and shape parameters of its patches.
#[derive(Clone)]
pub(crate) struct Packed {
    /// One for each patch.
    pub nets: Vec<PackedNet>,
    /// The records of the blends, each in the units of its net.
    texels: Vec<Texel>,
    /// Where each patch's record starts, then where the last ends. Empty if none is blended.
    starts: Vec<u32>,
}

/// A net moved to its first point and scaled to about 1. Its normals are then as precise on a
/// small patch far from the origin as on any other, and no product overflows.
///
/// A quad's net holds differences along both directions. A row of it is then the curve
/// `P0 + (1 − b0)(P1 − P0) + (b2 + b3)(P2 − P1) + b3(P3 − P2)`, which takes three products
/// rather than four; and b2 + b3 is just s².
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PackedNet {
    /// All x, all y, then all z.
    pub coordinates: [[f32; 16]; 3],
    /// The first point, relative to the plan's origin.
    pub origin: [f32; 3],
    /// A power of two, so that scaling rounds nothing.
    pub size: f32,
    pub fallback: [f32; 3],
    pub kind: u32,
    /// See [`Shape::packed`](crate::surface::Shape::packed).
    pub shape: [f32; 4],
}

/// What is packed: the chosen patches of a model, relative to a point.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub model: &'a Model,
    pub choice: &'a Choice,
    pub origin: DVec3,
}

impl Packed {
    /// Room for all the patches of `model`.
    pub(super) fn room_for(model: &Model) -> Self {
        let (count, blends) = (model.patches().len(), model.blends());
        let mut starts = vec![0; if blends.is_empty() { 0 } else { count + 1 }];
        for end in 1..starts.len() {
            let length = blends.of(end - 1).map_or(0, |blend| blend.texel_count());
            starts[end] = starts[end - 1] + length as u32;
        }
        let texels = pages::zeros(starts.last().map_or(0, |&end| end as usize));
        Self { nets: pages::zeros(count), texels, starts }
    }

    /// Takes the coordinates and shapes of the patches that there is room for.
    pub(super) fn set(&mut self, level: Level, input: Input) {
        let start = |patch: usize| self.starts.get(patch).map_or(0, |&start| start as usize);
        let (mut rest, mut shares) = (&mut self.texels[..], Vec::new());
        for (first, nets) in (0..).step_by(SHARE).zip(self.nets.chunks_mut(SHARE)) {
            let length = start(first + nets.len()) - start(first);
            shares.push((first, nets, rest.split_off_mut(..length).unwrap_or_default()));
        }
        shares.into_par_iter().for_each(|(first, nets, texels)| {
            dispatch!(level, simd => match input.choice.is_all() && texels.is_empty() {
                true => input.pack::<_, true>(simd, first, nets, texels),
                false => input.pack::<_, false>(simd, first, nets, texels),
            });
        });
    }

    /// The record of a blended patch.
    #[inline]
    pub fn blend(&self, patch: usize) -> &[Texel] {
        &self.texels[self.starts[patch] as usize..self.starts[patch + 1] as usize]
    }

    /// A box within a patch's size of the control points', relative to the plan's origin.
    pub(super) fn rough_bounds(&self) -> Bounds {
        let around = |net: &PackedNet| [-net.size, net.size].map(|by| Vec3A::from(net.origin) + by);
        let [min, max] = (self.nets.iter().map(around))
            .fold([Vec3A::INFINITY, Vec3A::NEG_INFINITY], |[a, b], [c, d]| [a.min(c), b.max(d)]);
        Bounds { min: min.as_dvec3(), max: max.as_dvec3() }
    }
}

impl Input<'_> {
    /// Packs the patches from `first` on, and their records one after another. If they are
    /// `PLAIN`, none is blended and the choice is of all.
    #[inline(always)]
    fn pack<S: Simd, const PLAIN: bool>(
        self,
        simd: S,
        first: usize,
        nets: &mut [PackedNet],
        mut texels: &mut [Texel],
    ) {
        let Self { model, choice, origin } = self;
        let (patches, points) = (model.patches(), model.points());
        let origin = wide::load(simd, &origin);
        for (index, net) in (first..).zip(nets) {
            let (source, turn) =
                if PLAIN { (index, Turn::None) } else { choice.source(model, index) };
            let (patch, blended) =
                (&patches[source], if PLAIN { None } else { model.blended(source) });
            let turned = if turn == Turn::None { patch } else { &patch.turned(turn) };
            let (shape, indices) = (turned.shape(), turned.indices());
            (net.kind, net.shape) = (shape.kind() as u32, shape.packed());
            let steps = match shape.outline() {
                Outline::Quad => Steps::of_quad(simd, indices, points),
                Outline::Triangle => Steps::of_triangle(simd, indices, points),
            };
            let [x, y, _, z, ..]: [f32; 8] = (steps.start - origin).narrow(origin).into();
            net.origin = [x, y, z];
            let least = blended.map_or(0.0, |blended| largest_coordinate(simd, blended.vectors));
            let scale = net.set_coordinates(simd, steps.coordinates, least);

            let [ax, ay, _, az, bx, by, _, bz] = (steps.spans * scale).into();
            let area = Vec3A::new(ax, ay, az).cross(Vec3A::new(bx, by, bz));
            let is_clear = area.abs().cmpgt(Vec3A::splat(LEAST_AREA)).any();
            let facing = if is_clear { area } else { self.middle_normal(index) };
            net.fallback = (FALLBACK * facing).into();
            if let Some(blended) = blended {
                let start = points[indices[0] as usize];
                let point = |place: usize| points[patch.indices()[place] as usize] - start;
                blended.pack(point, scale.into(), turn, &mut texels);
            }
        }
    }

    #[cold]
    fn middle_normal(self, patch: usize) -> Vec3A {
        let source = self.choice.source(self.model, patch).0;
        let centre = self.model.patches()[source].shape().centre();
        self.choice.normal(self.model, patch, centre).as_vec3a()
    }
}

impl PackedNet {
    /// Sets the size above `least` and every coordinate, and returns what those were scaled by.
    #[inline(always)]
    fn set_coordinates<S: Simd>(&mut self, simd: S, [x, y, z]: [f32x16<S>; 3], least: f32) -> f32 {
        let largest = x.abs().max(y.abs()).max(z.abs().max(f32x16::splat(simd, least)));
        // From one frame to the next a size seldom changes, and then nothing waits for it.
        let size = self.size;
        if largest.simd_ge(size).any_true() || largest.simd_lt(size / 2.0).all_true() {
            std::hint::cold_path();
            self.size = power_of_two_above(largest.reduce_max());
        }
        let scale = reciprocal(self.size);
        self.coordinates = [(x * scale).into(), (y * scale).into(), (z * scale).into()];
        scale
    }
}

#[inline(always)]
fn largest_coordinate<S: Simd>(simd: S, vectors: &[DVec3]) -> f32 {
    let mut largest = wide::zero(simd);
    for vector in vectors {
        largest = largest.max(wide::load(simd, vector).abs());
    }
    largest.reduce_max() as f32
}

/// Of a normal power of two, with no division.
#[inline]
fn reciprocal(power: f32) -> f32 {
    f32::from_bits(2 * 1_f32.to_bits() - power.to_bits())
}

/// The least normal power of two that is above `value`, which is not negative.
#[inline]
fn power_of_two_above(value: f32) -> f32 {
    f32::from_bits((value.to_bits() & f32::INFINITY.to_bits()) + f32::MIN_POSITIVE.to_bits())
}
