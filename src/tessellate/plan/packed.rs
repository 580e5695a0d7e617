//! A model in single precision, laid out as `shaders/tessellate/net.wgsl` declares it.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use crate::surface::{Bounds, Model, Net, Outline, Texel};

/// Added to every cross product, this share of the patch's middle normal decides only where the
/// product is zero. It is far below any true product of a unit net, yet its square is a normal
/// single-precision number.
const FALLBACK: f64 = 1e-16;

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
    /// Becomes `model`, in the memory that it already has.
    pub(super) fn set(&mut self, model: &Model, origin: DVec3) {
        let patches = (0..model.patches().len()).into_par_iter().with_min_len(1024);
        patches.map(|patch| PackedNet::new(model, patch, origin)).collect_into_vec(&mut self.nets);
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
    fn new(model: &Model, index: usize, origin: DVec3) -> Self {
        let (patch, points) = (&model.patches()[index], model.points());
        let (shape, indices) = (patch.shape(), patch.indices());
        let first = points[indices[0] as usize];
        let mut axes = [[0.0; 16]; 3];
        for (place, &index) in indices.iter().enumerate() {
            let offset = points[index as usize] - first;
            (0..3).for_each(|axis| axes[axis][place] = offset[axis]);
        }
        let at = |place: usize| DVec3::from(axes.each_ref().map(|axis| axis[place]));
        // Inside a cage the diagonals give a good normal, for a twentieth of the work.
        let facing = model.is_inside(index).then(|| at(15).cross(at(3) - at(12)).try_normalize());
        let facing = facing.flatten().unwrap_or_else(|| model.net(index).normal(shape.centre()));

        match shape.outline() {
            Outline::Quad => axes.iter_mut().for_each(take_differences),
            Outline::Triangle => {}
        }
        let steps = axes.map(|axis| axis.map(|step| step as f32));
        let vectors = model.blended(index).map_or(&[][..], |blended| blended.vectors);
        let of_vectors = vectors.iter().map(|vector| vector.abs().max_element() as f32);
        let size = power_of_two_above(steps.as_flattened().iter().copied().chain(of_vectors));
        Self {
            coordinates: steps.map(|axis| axis.map(|step| step * (1.0 / size))),
            origin: (first - origin).as_vec3().into(),
            size,
            fallback: (FALLBACK * facing).as_vec3().into(),
            kind: shape.kind() as u32,
            shape: shape.packed(),
        }
    }
}

/// Leaves each entry of a quad's net less its neighbours before it, along u and then along v.
#[inline]
fn take_differences(net: &mut [f64; 16]) {
    (4..16).rev().for_each(|place| net[place] -= net[place - 4]);
    for [a, b, c, d] in net.as_chunks_mut().0 {
        (*d, *c, *b) = (*d - *c, *c - *b, *b - *a);
    }
}

/// The least normal power of two that is above the size of every value.
#[inline]
fn power_of_two_above(values: impl Iterator<Item = f32>) -> f32 {
    const EXPONENT: i32 = 0x7f80_0000;
    let largest = values.map(|value| value.to_bits() as i32 & EXPONENT).fold(0, i32::max);
    f32::from_bits(largest as u32 + f32::MIN_POSITIVE.to_bits())
}
