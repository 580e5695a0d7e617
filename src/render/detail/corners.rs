//! The corners that patches share, each stored once with one normal.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use rayon::prelude::*;

use crate::render::space::Space;
use crate::surface::{Model, Patch, Seams};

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
    pub padding: u32,
}

/// The corners of a model, and the polygon that they make of each patch.
pub(super) struct Corners {
    /// A triangle repeats its last corner.
    pub of_patches: Vec<[u32; 4]>,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// How far the patches' own normals are from the corner's, as a chord of the unit sphere.
    pub creases: Vec<f32>,
    /// Whether the corner is on an open boundary.
    pub is_open: Vec<bool>,
}

impl Corners {
    pub fn find(model: &Model, seams: &Seams, space: Space) -> Self {
        let mut numbers = vec![u32::MAX; model.points().len()];
        let mut positions = Vec::new();
        let mut number = |point: u32| {
            let number = &mut numbers[seams.welded(point) as usize];
            if *number == u32::MAX {
                *number = positions.len() as u32;
                positions.push(space.enter(model.points()[point as usize]));
            }
            *number
        };
        let of_patches =
            model.patches().iter().map(|p| corner_points(p).map(&mut number)).collect();
        let count = positions.len();
        let mut corners = Self {
            of_patches,
            positions,
            normals: vec![Vec3::ZERO; count],
            creases: vec![0.0; count],
            is_open: vec![false; count],
        };
        corners.average_normals(model);
        for edge in (0..seams.edge_count()).filter(|&edge| seams.sides(edge).len() == 1) {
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

/// The control points at a patch's corners. A triangle repeats its last.
pub(super) fn corner_points(patch: &Patch) -> [u32; 4] {
    let sides = patch.shape().sides();
    std::array::from_fn(|k| patch.indices()[sides[k.min(sides.len() - 1)][0]])
}

fn corner_normals(model: &Model, index: usize) -> [Vec3; 4] {
    let patch = &model.patches()[index];
    let corners = patch.shape().corners();
    std::array::from_fn(|k| {
        let k = k.min(corners.len() - 1);
        let at_pole = || model.normal(index, corners[k].x, corners[k].y).as_vec3();
        normal_from_legs(model, patch, k).unwrap_or_else(at_pole)
    })
}

/// The normal at a corner, unless the two legs of the net there are too short or parallel to
/// give it, or the basis does not leave along them.
pub(super) fn normal_from_legs(model: &Model, patch: &Patch, corner: usize) -> Option<Vec3> {
    let sides = patch.shape().sides();
    let point = |place: usize| model.points()[patch.indices()[place] as usize];
    let (next, last) = (sides[corner], sides[(corner + sides.len() - 1) % sides.len()]);
    let [ahead, behind] = [next[1], last[2]].map(|place| point(place) - point(next[0]));
    let normal = ahead.cross(behind);
    let is_clear = normal.length() > 1e-4 * (ahead.length_squared() + behind.length_squared());
    let leaves_along_legs = super::record::end_speeds(patch.shape()).all(|speed| speed > 1e-3);
    (is_clear && leaves_along_legs).then(|| normal.normalize().as_vec3())
}
