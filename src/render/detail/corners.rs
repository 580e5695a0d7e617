//! The corners that patches share, each stored once with one normal.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use crate::render::view::space::Space;
use crate::surface::{Model, Seams, Side};

/// A corner as the shaders read it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Corner {
    pub position: Vec3,
    /// The tolerance from which `parent` stands in for this corner.
    pub slack: f32,
    /// Signed, normalised; the fourth is unused.
    pub normal: [i16; 4],
    pub parent: u32,
    /// Where it starts in the table of [tints](super::tints).
    pub tints: u32,
}

/// The corners of a model, and the polygon that they make of each patch.
pub(super) struct Corners {
    /// A triangle repeats its last corner.
    pub of_patches: Vec<[u32; 4]>,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// How far the patches' own normals are from the corner's, as a chord of the unit sphere.
    pub creases: Vec<f32>,
    /// Whether the corner is on an open boundary, or on one that hiding a part may open.
    pub is_open: Vec<bool>,
}

impl Corners {
    pub fn find(model: &Model, seams: &Seams, space: Space) -> Self {
        let mut numbers = vec![u32::MAX; model.points().len()];
        let mut positions = Vec::new();
        let mut number = |patch: usize, corner: usize| {
            let number = &mut numbers[seams.welded(corner_point(model, patch, corner)) as usize];
            if *number == u32::MAX {
                *number = positions.len() as u32;
                positions.push(space.enter(corner_position(model, patch, corner)));
            }
            *number
        };
        let patches = 0..model.patches().len();
        let of_patches = patches.map(|patch| [0, 1, 2, 3].map(|k| number(patch, k))).collect();
        let count = positions.len();
        let mut corners = Self {
            of_patches,
            positions,
            normals: vec![Vec3::ZERO; count],
            creases: vec![0.0; count],
            is_open: vec![false; count],
        };
        corners.average_normals(model);
        let is_open = |&edge: &usize| match seams.sides(edge) {
            [_] => true,
            sides => is_between_parts(model, sides),
        };
        for edge in (0..seams.edge_count()).filter(is_open) {
            let [start, _, _, end] = seams.points(edge);
            for point in [start, end].into_iter().filter(|_| !seams.is_collapsed(edge)) {
                corners.is_open[numbers[point as usize] as usize] = true;
            }
        }
        corners
    }

    fn average_normals(&mut self, model: &Model) {
        let patches = (0..model.patches().len()).into_par_iter();
        let own: Vec<_> = patches.map(|patch| corner_normals(model, patch)).collect();
        let uses = || self.of_patches.as_flattened().iter().zip(own.as_flattened());
        for (&corner, &normal) in uses() {
            self.normals[corner as usize] += normal;
        }
        self.normals.iter_mut().for_each(|sum| *sum = sum.normalize_or(Vec3::Z));
        for (&corner, &normal) in uses() {
            let crease = &mut self.creases[corner as usize];
            *crease = crease.max(normal.distance(self.normals[corner as usize]));
        }
    }

    /// Whether one normal serves every patch at each of this patch's corners, to about a degree.
    pub fn is_smooth(&self, patch: usize) -> bool {
        self.of_patches[patch].iter().all(|&corner| self.creases[corner as usize] < 0.02)
    }
}

/// Whether the `sides` of an edge are of different parts.
pub(super) fn is_between_parts(model: &Model, sides: &[Side]) -> bool {
    let part = |side: &Side| model.part_of(side.patch as usize);
    !model.parts().is_empty() && sides.windows(2).any(|pair| part(&pair[0]) != part(&pair[1]))
}

/// The control point at a patch's corner. A triangle's fourth is its third.
fn corner_point(model: &Model, patch: usize, corner: usize) -> u32 {
    let patch = &model.patches()[patch];
    let sides = patch.shape().sides();
    patch.indices()[sides[corner.min(sides.len() - 1)][0]]
}

/// Where the surface is there. At an irregular vertex, that is not the control point.
pub(super) fn corner_position(model: &Model, patch: usize, corner: usize) -> DVec3 {
    match model.blended(patch) {
        Some(_) => model.net(patch).position(model.patches()[patch].shape().corners()[corner]),
        None => model.points()[corner_point(model, patch, corner) as usize],
    }
}

fn corner_normals(model: &Model, patch: usize) -> [Vec3; 4] {
    let net = model.net(patch);
    let corners = net.shape.corners();
    std::array::from_fn(|k| {
        let k = k.min(corners.len() - 1);
        net.corner_normal(k).unwrap_or_else(|| net.normal(corners[k])).as_vec3()
    })
}
