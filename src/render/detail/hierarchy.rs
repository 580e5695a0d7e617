//! A forest over the corners, in which a parent can stand in for its child.
//!
//! There is no second mesh. From afar a corner slides to an ancestor, the patches between merged
//! corners lose their area, and those that remain stretch to cover the surface. Any choice of
//! stand-ins leaves a closed surface closed, since each patch at a corner makes the same choice.
//!
//! The forest grows in rounds of greedy edge collapses, each with a larger tolerance. A collapse
//! may turn a triangle over, within pixels of its neighbours; shading allows for that.

use std::collections::hash_map::Entry;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::corners::{Corner, Corners};
use super::tints::Tints;
use super::{CLUSTER, GROWTH, STEP};
use crate::render::view::space::z_order;
use crate::surface::enclose;

/// The scene fits a unit ball, so at this tolerance anything may merge.
const LAST_TOLERANCE: f32 = 4.0;

pub(super) struct Hierarchy {
    pub corners: Vec<Corner>,
    /// For each patch, the tolerance from which its corners enclose no area.
    pub collapses_at: Vec<f32>,
    pub first_tolerance: f32,
    /// The table of [`Tints`].
    pub tints: Vec<u32>,
}

/// A corner and the corners that it stands in for so far.
#[derive(Clone, Copy)]
struct Tree {
    position: Vec3,
    normal: Vec3,
    /// The share of a slide from here that counts as error whatever its direction.
    sharpness: f32,
    /// An estimate of how far from the surface sliding has taken any of them.
    error: f32,
    /// The last round's tolerance in which it gained a child.
    grew_at: f32,
    parent: u32,
    slack: f32,
}

impl Hierarchy {
    pub fn build(corners: &Corners, mut tints: Option<Tints>) -> Self {
        let mut trees: Vec<Tree> =
            (0..corners.positions.len()).map(|i| Tree::leaf(corners, i)).collect();
        let mut collapses_at = vec![f32::MAX; corners.of_patches.len()];
        let mut polygons: Vec<(usize, [u32; 4])> =
            corners.of_patches.iter().copied().enumerate().collect();
        let mut open: Vec<u32> =
            (0..trees.len() as u32).filter(|&i| corners.is_open[i as usize]).collect();

        let first_tolerance = first_tolerance(corners);
        let mut tolerance = first_tolerance;
        while !polygons.is_empty() && tolerance < LAST_TOLERANCE {
            bridge_gaps(&mut trees, &mut tints, &open, tolerance);
            for (_, polygon) in &polygons {
                for side in 0..4 {
                    let (child, parent) = (polygon[side], polygon[(side + 1) % 4]);
                    try_merge(&mut trees, &mut tints, child, parent, tolerance);
                }
            }
            open.retain(|&corner| trees[corner as usize].parent == corner);
            polygons.retain_mut(|(patch, polygon)| {
                *polygon = polygon.map(|corner| trees[corner as usize].parent);
                if has_no_area(*polygon) {
                    collapses_at[*patch] = tolerance;
                }
                !has_no_area(*polygon)
            });
            tints.iter_mut().for_each(|tints| tints.end_round(|k| trees[k as usize].is_root()));
            tolerance *= GROWTH;
        }
        let mut corners: Vec<Corner> = trees.iter().map(Tree::corner).collect();
        let (starts, tints) = tints.map(Tints::finish).unwrap_or_default();
        corners.iter_mut().zip(starts).for_each(|(corner, start)| corner.tints = start);
        Self { corners, collapses_at, first_tolerance, tints }
    }
}

impl Tree {
    fn leaf(corners: &Corners, index: usize) -> Self {
        Self {
            position: corners.positions[index],
            normal: corners.normals[index],
            sharpness: if corners.is_open[index] { 1.0 } else { corners.creases[index].min(1.0) },

            error: 0.0,
            grew_at: 0.0,
            parent: index as u32,
            slack: f32::MAX,
        }
    }

    fn corner(&self) -> Corner {
        let normal =
            (self.normal * f32::from(i16::MAX)).round().extend(0.0).as_i16vec4().to_array();
        Corner { position: self.position, slack: self.slack, normal, parent: self.parent, tints: 0 }
    }

    fn is_root(&self) -> bool {
        self.slack == f32::MAX
    }
}

/// A tolerance at which few edges are short enough to collapse.
fn first_tolerance(corners: &Corners) -> f32 {
    let length = |[a, b, ..]: &[u32; 4]| {
        corners.positions[*a as usize].distance(corners.positions[*b as usize])
    };
    let stride = corners.of_patches.len().div_ceil(4096);
    let mut lengths: Vec<f32> = corners.of_patches.iter().step_by(stride).map(length).collect();
    let tenth = lengths.len() / 10;
    (*lengths.select_nth_unstable_by(tenth, f32::total_cmp).1 / STEP).clamp(1e-7, 1.0)
}

/// Lets `child` slide to `parent` if that is within `tolerance`. Within a round no corner both
/// slides and is slid to, so that one step takes any corner to its root.
#[inline]
fn try_merge(
    trees: &mut [Tree],
    tints: &mut Option<Tints>,
    child: u32,
    parent: u32,
    tolerance: f32,
) {
    let (from, to) = (&trees[child as usize], &trees[parent as usize]);
    if child == parent || !from.is_root() || !to.is_root() || from.grew_at == tolerance {
        return;
    }
    let slide = from.position.distance(to.position);
    if slide > STEP * tolerance {
        return;
    }
    // Twice what a circle leaves its tangent by, since shading shows a ripple before an outline does.
    let sag = slide * from.normal.distance(to.normal);
    // Sags lie in all directions, whereas slides from a sharp place may all add up.
    let error = (from.error.powi(2) + sag.powi(2)).sqrt() + slide * from.sharpness;
    let keeps_colours = |tints: &Tints| slide <= tints.step(child, parent) * tolerance;
    if error <= tolerance && tints.as_ref().is_none_or(keeps_colours) {
        tints.iter_mut().for_each(|tints| tints.merge(child, parent));
        let to = &mut trees[parent as usize];
        (to.error, to.grew_at) = (to.error.max(error), tolerance);
        let from = &mut trees[child as usize];
        (from.parent, from.slack) = (parent, tolerance);
    }
}

/// Merges open corners that are close, though no edge joins them. Otherwise a surface made of
/// loose pieces would dissolve in the distance, each piece shrinking to a point.
fn bridge_gaps(trees: &mut [Tree], tints: &mut Option<Tints>, open: &[u32], tolerance: f32) {
    let mut cells = FxHashMap::default();
    for &corner in open {
        match cells.entry((trees[corner as usize].position / tolerance).floor().as_ivec3()) {
            Entry::Occupied(first) => try_merge(trees, tints, corner, *first.get(), tolerance),
            Entry::Vacant(cell) => drop(cell.insert(corner)),
        }
    }
}

/// Whether the polygon's sides cancel in pairs, so that leaving it out opens no hole.
fn has_no_area([a, b, c, d]: [u32; 4]) -> bool {
    a == c || b == d || (a == b && c == d) || (a == d && b == c)
}

/// A sphere around some patches, and the tolerance from which none of them draws anything.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Extent {
    pub sphere: Vec4,
    pub vanishes_at: f32,
    pub padding: [u32; 3],
}

/// The drawing order, in which patches that are close and vanish together are culled together, and
/// the extent of each [`CLUSTER`] of them.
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
