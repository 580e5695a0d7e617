//! Animating a design: all its points or shape parameters change at once, and its model follows.

use glam::DVec3;

use crate::design::document::{Assembly, check_points};
use crate::design::reshape::Links;
use crate::design::setting::Setting;
use crate::design::{Design, ShapeChange};
use crate::error::check_index;
use crate::surface::Model;
use crate::{Error, Result};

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
pub struct Rig {
    design: Design,
    built: Assembly,
    links: Option<Links>,
}

impl Rig {
    /// Builds `design`.
    ///
    /// # Errors
    ///
    /// As for [`Design::build`].
    pub fn new(design: Design) -> Result<Self> {
        let built = design.assemble()?;
        built.model.as_ref().ok_or_else(Design::no_surface)?;
        Ok(Self { design, built, links: None })
    }

    /// The design, as it is now.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// The design's surface.
    pub fn model(&self) -> &Model {
        self.built.model.as_ref().expect("a rig is made only of a design with a surface")
    }

    /// Replaces [`Design::points`], and solves the joins again.
    ///
    /// # Errors
    ///
    /// If the number of points differs, a coordinate is out of range, or the joins cannot hold.
    pub fn move_points(&mut self, points: &[DVec3]) -> Result<()> {
        check_moved(points, &self.design.points, "point")?;
        let solved = self.design.joined(points)?;
        self.design.points.copy_from_slice(points);
        if let Some(model) = &mut self.built.model {
            model.coordinates_mut().0[..points.len()].copy_from_slice(&solved);
        }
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
            .map_err(|error| error.at(format_args!("cage {cage}")))?;
        self.design.cages[cage].vertices.copy_from_slice(vertices);
        self.follow_cage(cage);
        Ok(())
    }

    /// As [`Design::reshape`].
    ///
    /// # Errors
    ///
    /// If a patch, a cage or a curve cannot take the value, or the joins cannot then hold.
    pub fn reshape(&mut self, change: &ShapeChange) -> Result<()> {
        let (design, links) = (&self.design, &mut self.links);
        let mut settings = change.of_all(design, || Links::kept_in(links, design))?;
        // Cages are followed whole, with no list of what changed.
        let mut shapes = Vec::new();
        settings.retain(|setting| match *setting {
            Setting::CageShape(cage, shape) => {
                shapes.push((cage, shape));
                false
            }
            _ => true,
        });
        for &(cage, shape) in &shapes {
            shape.check(design.range).and(self.built.rules[cage].ratios_for(shape))?;
        }
        if !settings.is_empty() {
            self.built.exchange(&mut self.design, &mut settings)?;
        }
        for (cage, shape) in shapes {
            self.built.rules[cage].set_shape(shape)?;
            self.design.cages[cage].shape = shape;
            let patches = self.built.starts[cage].patch..self.built.starts[cage + 1].patch;
            if let Some(model) = &mut self.built.model {
                patches.for_each(|patch| model.set_shape(patch, shape));
            }
            self.follow_cage(cage);
        }
        Ok(())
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
        f.debug_struct("Rig").field("design", &self.design).finish_non_exhaustive()
    }
}

fn check_moved(new: &[DVec3], old: &[DVec3], noun: &str) -> Result<()> {
    if new.len() != old.len() {
        let (needed, given) = (old.len(), new.len());
        return Err(Error::invalid(format!("it takes {needed} positions, not {given}")));
    }
    check_points(new, noun)
}
