//! A model in single precision, laid out as `shaders/tessellate/net.wgsl` declares it.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3, Vec4};
use rayon::prelude::*;

use crate::pages;
use crate::surface::{Bounds, Model, Net, Outline, Texel};

/// Added to every cross product, this share of the patch's middle normal decides only where the
/// product is zero. It is far below any true product of a unit net, yet its square is a normal
/// single-precision number.
const FALLBACK: f64 = 1e-16;

/// How many patches a thread packs at a time.
const SHARE: usize = 1024;

/// All that a plan takes from the coordinates and shape parameters of its patches.
#[derive(Clone, Default)]
pub(crate) struct Packed {
    /// One for each patch.
    pub nets: Vec<PackedNet>,
    /// The records of the blends, each in the units of its net.
    texels: Vec<Texel>,
    /// Where each patch's record starts, up to the last that has one; then where that ends.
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

impl Packed {
    /// Becomes `model`, which has as many patches as any before it.
    pub(super) fn set(&mut self, model: &Model, origin: DVec3) {
        if self.nets.is_empty() {
            self.nets = pages::zeros(model.patches().len());
        }
        self.nets.par_chunks_mut(SHARE).enumerate().for_each(|(share, nets)| {
            for (net, patch) in nets.iter_mut().zip(share * SHARE..) {
                net.set(model, patch, origin);
            }
        });
        self.texels.clear();
        self.starts.clear();
        for patch in model.blends().patches() {
            self.starts.resize(patch + 1, self.texels.len() as u32);
            let Net { offsets, blended: Some(blended), .. } = model.net(patch) else { continue };
            blended.pack(&offsets, 1.0 / f64::from(self.nets[patch].size), &mut self.texels);
            self.starts.push(self.texels.len() as u32);
        }
    }

    /// The record of a blended patch.
    #[inline]
    pub fn blend(&self, patch: usize) -> &[Texel] {
        &self.texels[self.starts[patch] as usize..self.starts[patch + 1] as usize]
    }

    /// A box within a patch's size of the control points', relative to the plan's origin.
    pub(super) fn rough_bounds(&self) -> Bounds {
        let around = |net: &PackedNet| [-net.size, net.size].map(|by| Vec3::from(net.origin) + by);
        let [min, max] = (self.nets.iter().map(around))
            .fold([Vec3::INFINITY, Vec3::NEG_INFINITY], |[a, b], [c, d]| [a.min(c), b.max(d)]);
        Bounds { min: min.into(), max: max.into() }
    }
}

impl PackedNet {
    #[inline]
    fn set(&mut self, model: &Model, index: usize, origin: DVec3) {
        let (patch, points) = (&model.patches()[index], model.points());
        let (shape, indices) = (patch.shape(), patch.indices());
        let at = |place: usize| points[indices[place] as usize];
        let mut put = |place: usize, step: DVec3| {
            let [x, y, z] = &mut self.coordinates;
            (x[place], y[place], z[place]) = step.as_vec3().into();
        };
        match shape.outline() {
            Outline::Quad => {
                let mut before = [at(0); 4];
                for i in 0..4 {
                    let row = [at(4 * i), at(4 * i + 1), at(4 * i + 2), at(4 * i + 3)];
                    let mut last = DVec3::ZERO;
                    for j in 0..4 {
                        let along_u = row[j] - before[j];
                        put(4 * i + j, along_u - std::mem::replace(&mut last, along_u));
                    }
                    before = row;
                }
            }
            Outline::Triangle => (0..10).for_each(|place| put(place, at(place) - at(0))),
        }

        let mut largest = Vec4::ZERO;
        for &four in self.coordinates.as_flattened().as_chunks().0 {
            largest = largest.max(Vec4::from_array(four).abs());
        }
        let vectors = model.blended(index).map_or(&[][..], |blended| blended.vectors);
        let of_vectors = vectors.iter().fold(DVec3::ZERO, |most, vector| most.max(vector.abs()));
        self.size = power_of_two_above(largest.max_element().max(of_vectors.max_element() as f32));
        let scale = 1.0 / self.size;
        self.coordinates.as_flattened_mut().iter_mut().for_each(|step| *step *= scale);

        // Inside a cage the diagonals give a good normal, for a twentieth of the work.
        let diagonals = model.is_inside(index).then(|| (at(15) - at(0)).cross(at(3) - at(12)));
        let facing =
            diagonals.and_then(DVec3::try_normalize).unwrap_or_else(|| middle(model, index));
        self.fallback = (FALLBACK * facing).as_vec3().into();
        self.origin = (at(0) - origin).as_vec3().into();
        (self.kind, self.shape) = (shape.kind() as u32, shape.packed());
    }
}

#[inline(never)]
fn middle(model: &Model, patch: usize) -> DVec3 {
    let net = model.net(patch);
    net.normal(net.shape.centre())
}

/// The least normal power of two that is above `value`, which is not negative.
#[inline]
fn power_of_two_above(value: f32) -> f32 {
    f32::from_bits((value.to_bits() & f32::INFINITY.to_bits()) + f32::MIN_POSITIVE.to_bits())
}
