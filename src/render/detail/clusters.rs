//! The drawing order, in which patches that are close and vanish together are culled together.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use rayon::prelude::*;

use super::CLUSTER;
use crate::render::view::space::{enclose, z_order};

/// A sphere around some patches, and the tolerance from which none of them draws anything.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Extent {
    pub sphere: Vec4,
    pub vanishes_at: f32,
    pub padding: [u32; 3],
}

/// The patches' indices in drawing order, and the extent of each [`CLUSTER`] of them.
pub(super) fn arrange(patches: &[Extent]) -> (Vec<u32>, Vec<Extent>) {
    let mut keys: Vec<(u64, u32)> = patches
        .par_iter()
        .enumerate()
        .map(|(index, patch)| (sort_key(patch), index as u32))
        .collect();
    keys.par_sort_unstable();
    let order: Vec<u32> = keys.into_iter().map(|(_, index)| index).collect();
    let cluster = |members: &[u32]| {
        let members = members.iter().map(|&index| &patches[index as usize]);
        Extent {
            sphere: enclose(members.clone().map(|patch| patch.sphere)),
            vanishes_at: members.map(|patch| patch.vanishes_at).fold(0.0, f32::max),
            padding: [0; 3],
        }
    };
    let clusters = order.par_chunks(CLUSTER as usize).map(cluster).collect();
    (order, clusters)
}

/// By the half octave in which the patch vanishes, then along a Z-order curve.
fn sort_key(patch: &Extent) -> u64 {
    let half_octave = patch.vanishes_at.to_bits() >> 22;
    u64::from(half_octave) << 32 | u64::from(z_order(patch.sphere.truncate()))
}
