//! Patches in single precision, as both tessellators read them and `shaders/basis.wgsl` declares.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, Simd, dispatch, f32x8, f32x16, prelude::*, u32x16};
use glam::{DVec3, Vec3A};
use rayon::prelude::*;

use super::{Blend, Bounds, Choice, Model, Net, Outline, Texel, Turn};
use crate::util::pages;
use crate::util::prefetch::prefetch_after;
use crate::util::wide::{self, Wide};

/// Added to every cross product, this share of the way that the patch faces decides only where the
/// product is zero. It is far below any true product of a unit net.
const FALLBACK: f32 = 1e-16;

/// The least cross product of a unit net's spans that tells the way it faces. The square of its
/// fallback is still a normal single-precision number.
const LEAST_AREA: f32 = 2e-3;

/// How many patches a thread packs at a time.
const SHARE: usize = 1024;

/// The code that evaluates a patch. What a kernel does not need still costs it time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Evaluator {
    Quad,
    Blended,
    /// See [`Blend::has_edges`](super::Blend::has_edges).
    BlendedWithEdges,
    Triangle,
    Corrected,
    /// A correction with tails. Only its packed record tells it from the last.
    CorrectedWithTails,
}

impl Evaluator {
    pub const ALL: [Self; 6] = [
        Self::Quad,
        Self::Blended,
        Self::BlendedWithEdges,
        Self::Triangle,
        Self::Corrected,
        Self::CorrectedWithTails,
    ];

    #[inline]
    pub fn has_record(self) -> bool {
        !matches!(self, Self::Quad | Self::Triangle)
    }
}

impl Model {
    #[inline]
    pub(crate) fn evaluator(&self, patch: usize) -> Evaluator {
        match (self.patches()[patch].shape().outline(), self.blends().of(patch)) {
            (Outline::Triangle, _) if self.correction(patch).is_some() => Evaluator::Corrected,
            (Outline::Triangle, _) => Evaluator::Triangle,
            (Outline::Quad, None) => Evaluator::Quad,
            (Outline::Quad, Some(blend)) if blend.has_edges() => Evaluator::BlendedWithEdges,
            (Outline::Quad, Some(_)) => Evaluator::Blended,
        }
    }
}

/// The coordinates and shape parameters of a run of patches.
#[derive(Clone)]
pub(crate) struct Packed {
    /// One for each patch.
    pub nets: Vec<PackedNet>,
    /// For each [`SHARE`] of them.
    records: Vec<Records>,
    first_patch: usize,
    /// Whether corrections keep their tails, which vary in length.
    is_exact: bool,
}

/// What some patches have besides their nets, each in the units of its net.
#[derive(Clone, Default)]
struct Records {
    texels: Vec<Texel>,
    /// Where each starts, then where the last ends. Empty if all are plain.
    starts: Vec<u32>,
    longest: usize,
}

/// A net moved to its first point and scaled to under 2. Its normals are then as precise on a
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
    /// The first point, relative to the origin of the packing.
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
struct Input<'a> {
    model: &'a Model,
    choice: &'a Choice,
    origin: DVec3,
    /// Of the model, if corrections are to have tails.
    diagonal: Option<f64>,
}

impl Packed {
    /// Room for some `patches` of `model`. Unless it `is_exact`, corrections have no tails.
    pub fn room_for(model: &Model, patches: Range<usize>, is_exact: bool) -> Self {
        let mut nets = pages::with_room(patches.len());
        nets.resize(patches.len(), PackedNet::blank());
        let records = |first: usize| {
            let own = (first..patches.end.min(first + SHARE)).filter_map(|k| model.blends().of(k));
            Records {
                texels: Vec::with_capacity(own.map(Blend::texel_count).sum()),
                ..Records::default()
            }
        };
        let records = patches.clone().step_by(SHARE).map(records).collect();
        Self { nets, records, first_patch: patches.start, is_exact }
    }

    /// Takes the coordinates and shapes of the patches that there is room for.
    pub fn set(&mut self, level: Level, model: &Model, choice: &Choice, origin: DVec3) {
        let diagonal =
            (self.is_exact && model.has_corrections()).then(|| model.rough_bounds().diagonal());
        let input = Input { model, choice, origin, diagonal };
        let shares = self.nets.par_chunks_mut(SHARE).zip(&mut self.records).enumerate();
        shares.for_each(|(share, (nets, records))| {
            let first = self.first_patch + share * SHARE;
            let has_record = |patch| model.evaluator(patch).has_record();
            let is_plain = choice.is_all()
                && (model.is_plain() || !(first..first + nets.len()).any(has_record));
            dispatch!(level, simd => match is_plain {
                true => input.pack::<_, true>(simd, first, nets, records),
                false => input.pack::<_, false>(simd, first, nets, records),
            });
        });
    }

    /// What the patch that is `patch` places from the first has besides its net.
    #[inline]
    pub fn record(&self, patch: usize) -> &[Texel] {
        let Records { texels, starts, .. } = &self.records[patch / SHARE];
        match starts.get(patch % SHARE..patch % SHARE + 2) {
            Some(&[start, end]) => &texels[start as usize..end as usize],
            _ => &[],
        }
    }

    /// The most bytes of any patch's net or record.
    pub fn largest_entry(&self) -> usize {
        let longest = self.records.iter().map(|records| records.longest * size_of::<Texel>());
        longest.fold(size_of::<PackedNet>(), usize::max)
    }

    /// A box within a patch's size of the control points', relative to the origin of the packing.
    pub fn rough_bounds(&self) -> Bounds {
        let around = |net: &PackedNet| {
            let steps = net.coordinates.as_flattened().iter();
            let reach = net.size * steps.fold(0.0, |most, step| step.abs().max(most));
            [-reach, reach].map(|by| Vec3A::from(net.origin) + by)
        };
        let [min, max] = (self.nets.iter().map(around))
            .fold([Vec3A::INFINITY, Vec3A::NEG_INFINITY], |[a, b], [c, d]| [a.min(c), b.max(d)]);
        Bounds { min: min.as_dvec3(), max: max.as_dvec3() }
    }
}

impl Input<'_> {
    /// Packs the patches from `first` on, and their records one after another. If they are
    /// `PLAIN`, none has a record and the choice is of all.
    #[inline(always)]
    fn pack<S: Simd, const PLAIN: bool>(
        self,
        simd: S,
        first: usize,
        nets: &mut [PackedNet],
        Records { texels, starts, longest }: &mut Records,
    ) {
        let Self { model, choice, origin, diagonal } = self;
        texels.clear();
        starts.clear();
        starts.extend((!PLAIN).then_some(0));
        let (patches, points) = (model.patches(), model.points());
        let origin = wide::load(simd, &origin);
        for (index, net) in (first..).zip(nets) {
            let (source, turn) =
                if PLAIN { (index, Turn::None) } else { choice.source(model, index) };
            let (patch, blended) =
                (&patches[source], if PLAIN { None } else { model.blended(source) });
            prefetch_after(simd, net);
            prefetch_after(simd, patch);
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
            // The last frame's size nearly always does, which spares finding the largest step.
            if !net.try_size(&steps, least) {
                std::hint::cold_path();
                net.size = power_of_two_below(steps.largest().max(least));
                if !net.try_size(&steps, least) {
                    net.fallback = (FALLBACK * self.middle_normal(index)).into();
                }
            }
            if let Some(blended) = blended {
                let start = points[indices[0] as usize];
                let point = |place: usize| points[patch.indices()[place] as usize] - start;
                blended.pack(point, reciprocal(net.size).into(), turn, texels);
            } else if let Some(correction) = model.correction(source).filter(|_| !PLAIN) {
                let plain = Net::new(shape, |place| points[indices[place] as usize]);
                correction.turned(turn).pack(&plain, reciprocal(net.size).into(), diagonal, texels);
            }
            if !PLAIN {
                *longest = (*longest).max(texels.len() - starts[index - first] as usize);
                starts.push(texels.len() as u32);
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
    /// Not yet packed. Its size is the one that is tried first.
    pub fn blank() -> Self {
        Self { size: 1.0, ..Self::zeroed() }
    }

    /// Sets the coordinates and the fallback, in units of the size. Returns whether they and
    /// `least` are below 2, and the patch clearly faces one way. Any size for which that holds
    /// gives the same vertices.
    #[inline(always)]
    fn try_size<S: Simd>(&mut self, steps: &Steps<S>, least: f32) -> bool {
        let (scale, [x, y, z]) = (reciprocal(self.size), steps.coordinates);
        let (x, y, z) = (x * scale, y * scale, z * scale);
        self.coordinates = [x.into(), y.into(), z.into()];
        let [ax, ay, _, az, bx, by, _, bz] = (steps.spans * scale).into();
        let area = Vec3A::new(ax, ay, az).cross(Vec3A::new(bx, by, bz));
        self.fallback = (FALLBACK * area).into();

        // Just the numbers from 2 up have the top bit of the exponent, which is all that 2 has.
        let bits = x.bitcast::<u32x16<S>>() | y.bitcast::<u32x16<S>>() | z.bitcast::<u32x16<S>>();
        let is_below_two = (bits & 2_f32.to_bits()).simd_eq(0).all_true() & (least * scale < 2.0);
        is_below_two & area.abs().cmpgt(Vec3A::splat(LEAST_AREA)).any()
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

/// The greatest power of two that is at most `value`, or else the least normal one.
#[inline]
fn power_of_two_below(value: f32) -> f32 {
    f32::from_bits(value.to_bits() & f32::INFINITY.to_bits()).max(f32::MIN_POSITIVE)
}

type Four<S> = [Wide<S>; 4];

/// A patch's control points as a [`PackedNet`] holds them.
/// Every difference is taken in double precision, and only then rounded.
struct Steps<S: Simd> {
    /// The first point.
    pub start: Wide<S>,
    /// All x, all y and all z.
    pub coordinates: [f32x16<S>; 3],
    /// Two rounded [`Wide`]s across the patch, whose cross product is toward its front.
    pub spans: f32x8<S>,
}

impl<S: Simd> Steps<S> {
    #[inline(always)]
    pub fn of_quad(simd: S, indices: &[u32], points: &[DVec3]) -> Self {
        let (a, b) = (four(simd, indices, points), four(simd, &indices[4..], points));
        let (c, d) = (four(simd, &indices[8..], points), four(simd, &indices[12..], points));
        let rows = [mixed([a[0]; 4], a), mixed(a, b), mixed(b, c), mixed(c, d)];
        let spans = (d[3] - a[0]).narrow(a[3] - d[0]);
        Self { start: a[0], coordinates: transposed(rows), spans }
    }

    #[inline(always)]
    pub fn of_triangle(simd: S, indices: &[u32], points: &[DVec3]) -> Self {
        let (a, b) = (four(simd, indices, points), four(simd, &indices[4..], points));
        let c = four(simd, &[indices[8], indices[9], indices[0], indices[0]], points);
        let (a, b, c, start) = (less(a, [a[0]; 4]), less(b, [a[0]; 4]), less(c, [a[0]; 4]), a[0]);
        let rows = [rounded(a), rounded(b), rounded(c), f32x16::splat(simd, 0.0)];
        Self { start, coordinates: transposed(rows), spans: a[3].narrow(b[2]) }
    }

    #[inline(always)]
    pub fn largest(&self) -> f32 {
        let [x, y, z] = self.coordinates;
        x.abs().max(y.abs()).max(z.abs()).reduce_max()
    }
}

/// The points of the first four `indices`.
#[inline(always)]
fn four<S: Simd>(simd: S, indices: &[u32], points: &[DVec3]) -> Four<S> {
    // A model's indices are in range. Clamping them spares a branch for each.
    let last = points.len().checked_sub(1).expect("a model has points");
    let at = |place: usize| &points[last.min(indices[place] as usize)];
    [
        wide::load(simd, at(0)),
        wide::load(simd, at(1)),
        wide::load(simd, at(2)),
        wide::load(simd, at(3)),
    ]
}

/// The differences along v of the differences between two rows.
#[inline(always)]
fn mixed<S: Simd>(from: Four<S>, to: Four<S>) -> f32x16<S> {
    let [a, b, c, d] = less(to, from);
    rounded([a, b - a, c - b, d - c])
}

#[inline(always)]
fn less<S: Simd>(a: Four<S>, b: Four<S>) -> Four<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]]
}

#[inline(always)]
fn rounded<S: Simd>([a, b, c, d]: Four<S>) -> f32x16<S> {
    a.combine(b).narrow(c.combine(d))
}

#[inline(always)]
fn transposed<S: Simd>([a, b, c, d]: [f32x16<S>; 4]) -> [f32x16<S>; 3] {
    let (first, second) = (a.deinterleave(b), c.deinterleave(d));
    let (y, z) = first.1.deinterleave(second.1);
    [first.0.unzip_low(second.0), y, z]
}
