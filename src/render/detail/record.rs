//! What the shaders know of one patch: its net, and the measures from which they choose its rates.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3, Vec4};

use super::LONGEST;
use super::corners::corner_normal;
use super::facing::Outside;
use super::measures::{Measures, side_bend};
use crate::gpu::Shader;
use crate::render::view::space::Space;
use crate::surface::{Model, Net, Outline, Seams};

/// Flag: the normals at its corners differ from the shared ones.
pub(super) const OWN_NORMALS: u16 = 1;
/// Flag: at some corner the tangents give no normal.
const HAS_POLE: u16 = 2;
/// Flags: it is part of a solid, and this side is the outside.
const FRONT_IS_OUTSIDE: u16 = 4;
const BACK_IS_OUTSIDE: u16 = 8;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Record {
    /// A triangle repeats its last corner.
    corners: [u32; 4],
    /// Of the side from each of `corners` to the next.
    side_bends: [f32; 4],
    pub sphere: Vec4,
    /// Of the inside, along u and v.
    bends: [f32; 2],
    kind: u16,
    pub flags: u16,
    /// Holds its normals.
    cone: [i8; 4],
    /// For each side, the side that defines its edge: patch, side and whether it runs the other
    /// way, in 29, 2 and 1 bits.
    owners: [u32; 4],
    /// The parameters at the two ends along u, then along v; or at a triangle's corners.
    shape: [f32; 4],
    /// For each four control points, less the sphere's centre: their x, their y and their z.
    net: [[[f32; 4]; 3]; 4],
}

pub(super) fn with_constants(shader: Shader) -> Shader {
    shader
        .with_bases()
        .constant("RECORD_TEXELS", (size_of::<Record>() / 16) as u32)
        .constant("OWN_NORMALS", u32::from(OWN_NORMALS))
        .constant("HAS_POLE", u32::from(HAS_POLE))
        .constant("FRONT_IS_OUTSIDE", u32::from(FRONT_IS_OUTSIDE))
        .constant("BACK_IS_OUTSIDE", u32::from(BACK_IS_OUTSIDE))
}

impl Record {
    pub fn new(
        model: &Model,
        seams: &Seams,
        space: Space,
        index: usize,
        corners: [u32; 4],
    ) -> Self {
        let net = model.net(index);
        let (shape, side_count) = (net.shape, net.shape.sides().len());
        let Measures { sphere, bends, cone } = Measures::of(&net, space);
        let offsets = centred(&net, sphere, space).map(|p| (p / space.radius).as_vec3());

        let (mut owners, mut side_bends) = ([0; 4], [0.0; 4]);
        for side in 0..side_count {
            let (edge, reversed) = seams.edge_of(index, side);
            let owner = seams.sides(edge)[0];
            owners[side] = owner.patch << 3 | u32::from(owner.side) << 1 | u32::from(reversed);
            side_bends[side] = side_bend(model, space, owner.patch as usize, owner.side.into());
        }
        match shape.outline() {
            Outline::Quad => {}
            Outline::Triangle => side_bends.swap(2, 3),
        }
        let has_pole = (0..side_count).any(|corner| corner_normal(&net, corner).is_none());
        Self {
            corners,
            side_bends,
            sphere,
            bends,
            kind: shape.kind() as u16,
            flags: if has_pole { HAS_POLE } else { 0 },
            cone,
            owners,
            shape: shape.packed(),
            net: std::array::from_fn(|row| {
                std::array::from_fn(|axis| std::array::from_fn(|k| offsets[4 * row + k][axis]))
            }),
        }
    }

    /// Lets the patch be left out when its outside faces away.
    pub fn set_outside(&mut self, outside: Outside) {
        self.flags |= match outside {
            Outside::Front => FRONT_IS_OUTSIDE,
            Outside::Back => BACK_IS_OUTSIDE,
            Outside::Both => 0,
        };
    }

    /// The tolerance from which every rate is 1.
    pub fn flat_at(&self, corner_positions: &[Vec3]) -> f32 {
        let corners = self.corners.map(|corner| corner_positions[corner as usize]);
        let chords = (0..4).map(|k| corners[k].distance(corners[(k + 1) % 4]) / LONGEST);
        chords.chain(self.side_bends).chain(self.bends).fold(0.0, f32::max)
    }
}

/// The control points less the centre of the patch's `sphere`, in the model's units.
pub(super) fn centred(net: &Net, sphere: Vec4, space: Space) -> [DVec3; 16] {
    let shift = net.origin - space.leave(sphere.truncate());
    net.offsets.map(|offset| shift + offset)
}
