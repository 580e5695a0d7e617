//! Animating a design: all its points or shape parameters change at once, and its model follows.

use std::sync::OnceLock;

use glam::DVec3;
use rayon::prelude::*;

use crate::curve::Curve;
use crate::design::document::Assembly;
use crate::design::reshape::Links;
use crate::design::setting::Setting;
use crate::design::{Design, ShapeChange};
use crate::error::check_index;
use crate::surface::{Model, Shape, check_points};
use crate::{Error, Result};

/// How many points a thread copies at a time.
const SHARE: usize = 16_384;

/// A design whose model is kept up to date in place, which is much quicker than building it again.
/// An error changes nothing.
///
/// ```
/// use trigsurf::design::{Rig, ShapeChange};
/// use trigsurf::tessellate::{Options, Plan, Tessellator};
///
/// let mut rig = Rig::new(trigsurf::io::model::example("shell")?)?;
/// let mut plan = Plan::new(rig.model(), &Options::segments(8))?;
/// let mut mesh = Tessellator::cpu().tessellate(&plan)?;
/// for m in [0.0, 0.5, 1.0] {
///     rig.reshape(&ShapeChange::m(m))?;
///     plan.update(rig.model())?;
///     Tessellator::cpu().fill_vertices(&plan, &mut mesh.vertices)?;
/// }
/// # Ok::<(), trigsurf::Error>(())
/// ```
#[derive(Clone)]
pub struct Rig {
    pub(super) design: Design,
    pub(super) built: Assembly,
    /// These two are slow to find in a large model, and no edit changes them. Each waits until it is used.
    pub(super) links: Option<Links>,
    /// For each plain point, the one that stands for all at its position.
    pub(super) welded: Vec<u32>,
    /// Set once the design's points have moved in the model alone, which saves a copy of them in
    /// every frame. It holds the design with those points, from when that is asked for.
    moved: Option<OnceLock<Design>>,
}

impl Rig {
    /// Builds `design`.
    ///
    /// # Errors
    ///
    /// As for [`Design::build`].
    pub fn new(design: Design) -> Result<Self> {
        Some(Self::of_any(design)?)
            .filter(|rig| rig.built.model.is_some())
            .ok_or_else(Design::no_surface)
    }

    pub(super) fn of_any(design: Design) -> Result<Self> {
        Ok(Self { built: design.assemble()?, design, links: None, welded: Vec::new(), moved: None })
    }

    /// The design, as it is now. Once [its points have moved](Rig::move_points), the first call
    /// after each change copies it.
    pub fn design(&self) -> &Design {
        let Some(moved) = &self.moved else { return &self.design };
        moved.get_or_init(|| {
            let mut design = self.design.clone();
            design.points.copy_from_slice(&self.model().points()[..self.design.points.len()]);
            design
        })
    }

    /// The design's surface.
    pub fn model(&self) -> &Model {
        self.built.model.as_ref().expect("a rig is made only of a design with a surface")
    }

    /// The curves, with their joins solved.
    pub(crate) fn curves(&self) -> &[Curve] {
        &self.built.curves
    }

    /// Lets `change` change the rig, and returns the patches that then differ, in order, as
    /// `Scene::update` takes them. Finding them costs a copy of the model.
    ///
    /// ```
    /// let mut rig = trigsurf::design::Rig::new(trigsurf::io::model::example("cross")?)?;
    /// let mut vertices = rig.design().cages[0].vertices.clone();
    /// vertices[0].z += 0.1;
    /// let changed = rig.changed_by(|rig| rig.move_cage(0, &vertices))?;
    /// assert!(0 < changed.len() && changed.len() < rig.model().patches().len());
    /// # Ok::<(), trigsurf::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Whatever `change` returns.
    pub fn changed_by(&mut self, change: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<u32>> {
        let before = self.model().clone();
        change(self)?;
        let (after, count) = (self.model(), before.patches().len());
        let differs = |&patch: &usize| patch >= count || before.net(patch) != after.net(patch);
        let patches = (0..after.patches().len()).into_par_iter().with_min_len(1024);
        Ok(patches.filter(differs).map(|patch| patch as u32).collect())
    }

    /// Replaces [`Design::points`], and solves the joins again. If triangles are
    /// [blended](Design::blend_triangles), the points next to each vertex then move as little as
    /// keeps its tangent plane, and the design gets them so.
    ///
    /// # Errors
    ///
    /// If the number of points differs, a coordinate is out of range, or the joins cannot hold.
    pub fn move_points(&mut self, points: &[DVec3]) -> Result<()> {
        check_moved(points, &self.design.points, "point")?;
        let join = |points: Vec<DVec3>| Ok(self.design.joined(&points)?.into_owned());
        let in_planes = self
            .built
            .seams
            .is_some()
            .then(|| self.keeping_planes(points.to_vec(), &[], join))
            .transpose()?;
        let points = in_planes.as_deref().unwrap_or(points);
        let solved = self.design.joined(points)?;
        if !self.design.joins.is_empty() {
            self.design.points.copy_from_slice(points);
        } else if !points.is_empty() {
            self.moved = Some(OnceLock::new());
        }
        if let Some(model) = &mut self.built.model {
            let shares = model.coordinates_mut().0[..points.len()].par_chunks_mut(SHARE);
            shares.zip(solved.par_chunks(SHARE)).for_each(|(old, new)| old.copy_from_slice(new));
        }
        self.built.correct_triangles();
        Ok(())
    }

    /// Replaces the vertices of one of [`Design::cages`].
    ///
    /// # Errors
    ///
    /// If there is no such cage, the number of vertices differs, or a coordinate is out of range.
    pub fn move_cage(&mut self, cage: usize, vertices: &[DVec3]) -> Result<()> {
        check_index(cage, self.design.cages.len(), "cages")?;
        check_moved(vertices, &self.design.cages[cage].vertices, "vertex")
            .map_err(|error| error.at_item("cage", cage))?;
        self.forget_copy();
        self.design.cages[cage].vertices.copy_from_slice(vertices);
        self.follow_cage(cage);
        self.built.correct_triangles();
        Ok(())
    }

    /// As [`Design::reshape`].
    ///
    /// # Errors
    ///
    /// If a patch, a cage or a curve cannot take the value, or the joins cannot then hold.
    pub fn reshape(&mut self, change: &ShapeChange) -> Result<()> {
        self.forget_copy();
        let (design, links) = (&self.design, &mut self.links);
        let mut patches = change.of_patches(design, || Links::kept_in(links, design))?;
        let cages =
            (0..design.cages.len()).map(|k| (k, change.applied_to_cage(design.cages[k].shape)));
        let cages = Vec::from_iter(cages.filter(|&(k, shape)| shape != design.cages[k].shape));
        // Only joins and sweeps need the slower way of an edit.
        let mut settings = change.of_curves(design)?;
        if !design.joins.is_empty() {
            settings.extend(Setting::of_patches(std::mem::take(&mut patches)));
        }
        for &(cage, shape) in &cages {
            shape.check(design.range).and(self.built.rules[cage].ratios_for(shape))?;
        }
        patches.chunk_by(|a, b| a.1 == b.1).try_for_each(|same| same[0].1.check(design.range))?;
        if !settings.is_empty() {
            self.exchange(&mut settings)?;
        }
        let Some(model) = &mut self.built.model else { return Ok(()) };
        for (patch, shape) in patches {
            self.design.patches[patch].set_shape(shape);
            model.set_shape(patch, shape);
        }
        cages.into_iter().try_for_each(|(cage, shape)| self.reshape_cage(cage, shape))?;
        self.built.correct_triangles();
        Ok(())
    }

    pub(super) fn reshape_cage(&mut self, index: usize, shape: Shape) -> Result<()> {
        let Assembly { model, rules, starts, .. } = &mut self.built;
        rules[index].set_shape(shape)?;
        self.design.cages[index].shape = shape;
        if let Some(model) = model {
            model.set_shapes(starts[index].patch..starts[index + 1].patch, shape);
        }
        self.follow_cage(index);
        Ok(())
    }

    fn forget_copy(&mut self) {
        self.moved.iter_mut().for_each(|copy| drop(copy.take()));
    }

    fn follow_cage(&mut self, index: usize) {
        let Assembly { model: Some(model), rules, starts, .. } = &mut self.built else { return };
        let ((points, vectors), start) = (model.coordinates_mut(), starts[index]);
        let controls = &mut points[start.point..starts[index + 1].point];
        self.design.cages[index].fill_controls(&rules[index], controls);
        rules[index].fill_vectors(controls, &mut vectors[start.vector..]);
    }
}

impl std::fmt::Debug for Rig {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rig").field("design", self.design()).finish_non_exhaustive()
    }
}

fn check_moved(new: &[DVec3], old: &[DVec3], noun: &'static str) -> Result<()> {
    if new.len() != old.len() {
        let (needed, given) = (old.len(), new.len());
        return Err(Error::invalid(format!("it takes {needed} positions, not {given}")));
    }
    check_points(new, noun)
}
