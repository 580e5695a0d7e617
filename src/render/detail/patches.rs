//! A model's patches for the shaders: their packed form, and a summary from which rates are chosen.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fearless_simd::Level;
use glam::{Vec3, Vec4};

use super::facing::Outside;
use super::hierarchy::Extent;
use super::{LONGEST, Table};
use crate::Result;
use crate::gpu::{Gpu, Shader};
use crate::render::view::space::Space;
use crate::surface::bending::Estimate;
use crate::surface::{Choice, Correction, Model, Outline, Packed, PackedNet, Seams, Texel};

/// Flag: the normals at its corners differ from the shared ones.
pub(super) const OWN_NORMALS: u16 = 1;
/// Flag: at some corner the tangents give no normal.
const HAS_POLE: u16 = 2;
/// Flags: it is part of a solid, and this side is the outside.
const FRONT_IS_OUTSIDE: u16 = 4;
const BACK_IS_OUTSIDE: u16 = 8;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Summary {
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
}

pub(super) fn with_constants(shader: Shader) -> Shader {
    shader
        .with_bases()
        .constant("SUMMARY_TEXELS", (size_of::<Summary>() / 16) as u32)
        .constant("NET_TEXELS", (size_of::<PackedNet>() / 16) as u32)
        .constant("OWN_NORMALS", u32::from(OWN_NORMALS))
        .constant("HAS_POLE", u32::from(HAS_POLE))
        .constant("FRONT_IS_OUTSIDE", u32::from(FRONT_IS_OUTSIDE))
        .constant("BACK_IS_OUTSIDE", u32::from(BACK_IS_OUTSIDE))
}

impl Summary {
    pub fn new(
        model: &Model,
        seams: &Seams,
        space: Space,
        index: usize,
        corners: [u32; 4],
    ) -> Self {
        let net = model.net(index);
        let (shape, side_count) = (net.shape, net.shape.sides().len());
        let Estimate { sphere, bends, cone } = Estimate::of(&net, space.centre, space.radius);

        let (mut owners, mut side_bends) = ([0; 4], [0.0; 4]);
        for side in 0..side_count {
            let (edge, reversed) = seams.edge_of(index, side);
            let owner = seams.sides(edge)[0];
            owners[side] = owner.patch << 3 | u32::from(owner.side) << 1 | u32::from(reversed);
            side_bends[side] =
                model.side_bend(owner.patch as usize, owner.side.into(), space.radius);
        }
        match shape.outline() {
            Outline::Quad => {}
            Outline::Triangle => side_bends.swap(2, 3),
        }
        let has_pole = (0..side_count).any(|corner| net.corner_normal(corner).is_none());
        Self {
            corners,
            side_bends,
            sphere,
            bends,
            kind: shape.kind() as u16,
            flags: if has_pole { HAS_POLE } else { 0 },
            cone,
            owners,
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

    /// Its sphere, and the tolerance from which every rate is 1.
    pub fn extent(&self, corner_positions: &[Vec3]) -> Extent {
        let corners = self.corners.map(|corner| corner_positions[corner as usize]);
        let chords = (0..4).map(|k| corners[k].distance(corners[(k + 1) % 4]) / LONGEST);
        let vanishes_at = chords.chain(self.side_bends).chain(self.bends).fold(0.0, f32::max);
        Extent { sphere: self.sphere, vanishes_at, padding: [0; 3] }
    }
}

/// The length of a patch's record, which no edit changes. A correction goes without its tails, which
/// are too slight to show in a picture.
fn room(model: &Model, patch: usize) -> u32 {
    let of_correction = model.correction(patch).map_or(0, |_| Correction::TEXELS);
    model.blends().of(patch).map_or(of_correction, |blend| blend.texel_count()) as u32
}

/// The packed patches.
pub(super) struct Nets {
    pub nets: Table,
    /// A texel of zeros, which is an empty record; a word for each patch, the texel at which its
    /// record starts; and then the records.
    pub records: Table,
    /// Where each patch's record starts, then where the last ends. Empty if the model is plain.
    starts: Vec<u32>,
}

impl Nets {
    /// With room for the patches, which [`Nets::write`] fills.
    pub fn new(gpu: &Gpu, model: &Model) -> Result<Self> {
        let count = model.patches().len();
        let mut starts =
            vec![1 + count.div_ceil(4) as u32; if model.is_plain() { 0 } else { count + 1 }];
        (1..starts.len()).for_each(|end| starts[end] = starts[end - 1] + room(model, end - 1));
        let end = starts.last().map_or(1, |&end| end as usize);
        let records = Table::new::<Texel>(gpu, "vectors of blends and corrections", end)?;
        let word = |&[start, end]: &[u32; 2]| if start < end { start } else { 0 };
        records.write(gpu, 4, &Vec::from_iter(starts.array_windows().map(word)));
        Ok(Self { nets: Table::new::<PackedNet>(gpu, "patches", count)?, records, starts })
    }

    /// Whether there is room for what `patch` has now.
    pub fn fits(&self, model: &Model, patch: usize) -> bool {
        room(model, patch) == self.starts.get(patch..patch + 2).map_or(0, |ends| ends[1] - ends[0])
    }

    pub fn write(&self, gpu: &Gpu, model: &Model, space: Space, patches: Range<usize>) {
        let mut packed = Packed::room_for(model, patches.clone(), false);
        packed.set(Level::new(), model, &Choice::default(), space.centre);
        let scaled = |length: f32| (f64::from(length) / space.radius) as f32;
        for net in &mut packed.nets {
            (net.origin, net.size) = (net.origin.map(scaled), scaled(net.size));
        }
        self.nets.write(gpu, patches.start, &packed.nets);
        let start = self.starts.get(patches.start).map_or(0, |&start| start as usize);
        let records = Vec::from_iter((0..patches.len()).map(|patch| packed.record(patch)));
        self.records.write(gpu, start, &records.concat());
    }
}
