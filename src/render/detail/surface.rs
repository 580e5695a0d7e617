//! A model on the GPU, and keeping it up to date through edits.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::corners::{Corner, Corners, corner_position};
use super::facing::{self, Outside};
use super::hierarchy::{self, Hierarchy};
use super::patches::{Nets, OWN_NORMALS, Summary};
use super::tints::Tints;
use super::{CLUSTER, HIDDEN, MOST_CLUSTERS, Table, Variant};
use crate::gpu::Gpu;
use crate::render::Shading;
use crate::render::view::space::Space;
use crate::surface::{Evaluator, Model, Outline, Patch, Seams, box_around, enclose};
use crate::{Error, Result};

/// Patches packed and sent at a time, so that no second copy of the model is ever held.
const UPLOAD_BATCH: usize = 32_768;

/// Edited patches are drawn without the hierarchy. Beyond this many it is built again.
const MOST_UNMERGED: usize = 32_768;

pub(crate) struct Surface {
    pub seams: Arc<Seams>,
    pub patch_count: u32,
    pub triangle_count: u32,
    /// A sphere around where the edited patches are and were.
    pub edited: Option<Vec4>,
    levels: Levels,
}

/// The patches, their hierarchy and their drawing order, with what the host keeps of them for edits.
struct Levels {
    /// Corners, order, clusters and tints.
    tables: [Table; 4],
    order: Vec<u32>,
    first_tolerance: f32,
    /// Whether every patch is of a solid, with its front outside.
    is_solid: bool,
    summaries: Table,
    nets: Nets,
    /// Which of [`Evaluator::ALL`] any patch needs.
    evaluators: [bool; Evaluator::ALL.len()],
    corners: Vec<Corner>,
    corners_of_patches: Vec<[u32; 4]>,
    spheres: Vec<Vec4>,
    /// The least and greatest corners of a box around them.
    bounds: [Vec3; 2],
}

impl Levels {
    fn build(gpu: &Gpu, model: &Model, seams: &Seams, space: Space) -> Result<Self> {
        let (corners, nets) = (Corners::find(model, seams, space), Nets::new(gpu, model)?);
        let summaries = Table::new::<Summary>(gpu, "patches", model.patches().len())?;
        let mut evaluators = [false; _];
        (0..model.patches().len())
            .for_each(|patch| evaluators[model.evaluator(patch) as usize] = true);
        // The upload stays on this thread, whose error scopes are the ones being watched.
        let (mut hierarchy, mut is_solid) = (None, false);
        let mut extents = rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                let tints = model.paint().map(|paint| Tints::new(model, paint, &corners));
                hierarchy = Some(Hierarchy::build(&corners, tints));
            });
            let outsides = facing::outsides(model, seams);
            is_solid = outsides.iter().all(|&outside| outside == Outside::Front);
            let summary = |patch| {
                let mut summary =
                    Summary::new(model, seams, space, patch, corners.of_patches[patch]);
                summary.flags |= if corners.is_smooth(patch) { 0 } else { OWN_NORMALS };
                summary.set_outside(outsides[patch]);
                summary
            };
            let (count, mut batch, mut extents) = (outsides.len(), Vec::new(), Vec::new());
            for first in (0..count).step_by(UPLOAD_BATCH) {
                let patches = first..count.min(first + UPLOAD_BATCH);
                patches.clone().into_par_iter().map(summary).collect_into_vec(&mut batch);
                extents.extend(batch.iter().map(|summary| summary.extent(&corners.positions)));
                summaries.write(gpu, first, &batch);
                nets.write(gpu, model, space, patches);
                // Submitting also frees the staging memory of the batches that are done.
                gpu.submit(|_| ());
            }
            extents
        });
        let hierarchy = hierarchy.expect("a scope waits for its tasks");
        for (extent, collapses_at) in extents.iter_mut().zip(hierarchy.collapses_at) {
            // Far beyond any tolerance, yet finite when a shader multiplies it.
            extent.vanishes_at = extent.vanishes_at.max(collapses_at.min(1e12));
        }
        let (order, clusters) = hierarchy::arrange(&extents);
        Ok(Self {
            tables: [
                Table::of(gpu, "corners", &hierarchy.corners)?,
                Table::of(gpu, "patches in order", &order)?,
                Table::of(gpu, "clusters", &clusters)?,
                Table::of(gpu, "tints", &hierarchy.tints)?,
            ],
            order,
            is_solid,
            first_tolerance: hierarchy.first_tolerance,
            summaries,
            nets,
            evaluators,
            corners: hierarchy.corners,
            corners_of_patches: corners.of_patches,
            bounds: box_around(extents.iter().map(|extent| extent.sphere)),
            spheres: extents.iter().map(|extent| extent.sphere).collect(),
        })
    }

    fn move_corners(&mut self, gpu: &Gpu, model: &Model, space: Space, changed: &[u32]) {
        let mut moved = Vec::new();
        for &patch in changed {
            for (k, corner) in self.corners_of_patches[patch as usize].into_iter().enumerate() {
                let position = space.enter(corner_position(model, patch as usize, k));
                let stored = &mut self.corners[corner as usize].position;
                if std::mem::replace(stored, position) != position {
                    moved.push(corner);
                }
            }
        }
        moved.sort_unstable();
        self.tables[0].write_changed(gpu, &self.corners, &moved);
    }
}

impl Surface {
    pub fn new(gpu: &Gpu, model: &Model, seams: Arc<Seams>, space: Space) -> Result<Self> {
        let (count, most) = (model.patches().len(), (MOST_CLUSTERS * CLUSTER) as usize);
        if count > most {
            return Err(Error::limit(format!(
                "{count} patches are more than the {most} that can be drawn"
            )));
        }
        Ok(Self {
            levels: Levels::build(gpu, model, &seams, space)?,
            seams,
            patch_count: count as u32,
            triangle_count: count_triangles(model.patches()) as u32,
            edited: None,
        })
    }

    /// The first seven tables of `shaders/tables.wgsl`.
    pub fn tables(&self) -> [&Table; 7] {
        let [corners, order, clusters, tints] = &self.levels.tables;
        let Levels { summaries, nets, .. } = &self.levels;
        [summaries, &nets.nets, &nets.records, corners, order, clusters, tints]
    }

    /// The tolerance of the hierarchy's first round.
    pub fn first_tolerance(&self) -> f32 {
        self.levels.first_tolerance
    }

    /// For each patch, the numbers of its corners. A triangle repeats its last.
    pub fn corners_of_patches(&self) -> &[[u32; 4]] {
        &self.levels.corners_of_patches
    }

    /// Leaves out the marked patches and no others, until it is built again.
    pub fn hide(&self, gpu: &Gpu, is_hidden: &[bool]) {
        let mark = |&patch: &u32| if is_hidden[patch as usize] { patch | HIDDEN } else { patch };
        self.levels.tables[1].write(gpu, 0, &Vec::from_iter(self.levels.order.iter().map(mark)));
    }

    /// The code that it takes to evaluate the surface for `shading`, with its paint or without.
    pub fn variant(&self, shading: Shading, has_tints: bool) -> Variant {
        Variant {
            evaluators: self.levels.evaluators,
            has_tints,
            value: Some(shading).filter(|shading| shading.has_scale()),
        }
    }

    /// Whether nothing but fronts can be seen from outside. An edit may push one side through another.
    pub fn shows_only_fronts(&self) -> bool {
        self.levels.is_solid && self.edited.is_none()
    }

    /// Whether a sphere is certainly outside every solid of the model.
    pub fn is_clear_of(&self, sphere: Vec4) -> bool {
        let (centre, [min, max]) = (sphere.truncate(), self.levels.bounds);
        centre.distance(centre.clamp(min, max)) > sphere.w
            && self.edited.is_none_or(|edited| !overlap(edited, sphere))
    }

    /// `patches` and those that share an edge with one of them, in order.
    pub fn with_neighbours(&self, model: &Model, patches: &[u32]) -> Vec<u32> {
        let mut all = Vec::new();
        for &patch in patches {
            for side in 0..model.patches()[patch as usize].shape().sides().len() {
                let (edge, _) = self.seams.edge_of(patch as usize, side);
                all.extend(self.seams.sides(edge).iter().map(|side| side.patch));
            }
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Makes all of it again, of the edited `model`.
    pub fn rebuild(&mut self, gpu: &Gpu, model: &Model, space: Space) -> Result<()> {
        self.levels = Levels::build(gpu, model, &self.seams, space)?;
        self.edited = None;
        Ok(())
    }

    /// Follows an edit of the `changed` patches. Those that were neighbours stay so. Returns
    /// false, with nothing done, if too much would be left without the hierarchy.
    pub fn update(&mut self, gpu: &Gpu, model: &Model, space: Space, changed: &[u32]) -> bool {
        if changed.len() > MOST_UNMERGED {
            return false;
        }
        // A neighbour's summary holds the bend of an edge that a changed patch may own.
        let patches = self.with_neighbours(model, changed);
        if !patches.iter().all(|&patch| self.levels.nets.fits(model, patch as usize)) {
            return false;
        }
        let summary = |&patch: &u32| {
            let corners = self.levels.corners_of_patches[patch as usize];
            let mut summary = Summary::new(model, &self.seams, space, patch as usize, corners);
            summary.flags |= OWN_NORMALS;
            summary
        };
        let summaries: Vec<Summary> = patches.par_iter().map(summary).collect();
        let before = patches.iter().map(|&patch| self.levels.spheres[patch as usize]);
        let edited = enclose(before.chain(summaries.iter().map(|r| r.sphere)).chain(self.edited));
        if self.levels.spheres.par_iter().filter(|&&s| overlap(s, edited)).count() > MOST_UNMERGED {
            return false;
        }
        self.edited = Some(edited);

        let mut rest = &summaries[..];
        for run in patches.chunk_by(|a, b| a + 1 == *b) {
            let first = run[0] as usize;
            self.levels.summaries.write(gpu, first, &rest[..run.len()]);
            self.levels.nets.write(gpu, model, space, first..first + run.len());
            rest = &rest[run.len()..];
        }
        self.levels.move_corners(gpu, model, space, changed);
        true
    }
}

pub(crate) fn count_triangles(patches: &[Patch]) -> usize {
    patches.iter().filter(|patch| patch.shape().outline() == Outline::Triangle).count()
}

fn overlap(a: Vec4, b: Vec4) -> bool {
    a.truncate().distance(b.truncate()) < a.w + b.w
}
