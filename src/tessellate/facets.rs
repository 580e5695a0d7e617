//! A model's mesh as geometry to compute with: each triangle knows where on the surface it lies.

use glam::{DVec2, DVec3, Vec3};

use super::plan::Span;
use super::{Options, Plan, Tessellator};
use crate::Result;
use crate::mesh::{Mesh, next};
use crate::surface::{Model, Net, Turn};

pub(crate) struct Facets<'a> {
    pub model: &'a Model,
    /// Closed by its indices wherever the model is.
    pub mesh: Mesh,
    plan: Plan,
    /// For each triangle, one of the plan's patches.
    planned: Vec<u32>,
}

impl<'a> Facets<'a> {
    pub fn new(model: &'a Model, options: Options) -> Result<Self> {
        let plan = Plan::new(model, &options.crease_angle(180.0))?;
        let filled = Tessellator::cpu().tessellate(&plan)?;
        let vertices =
            filled.vertices.iter().map(|v| filled.origin + Vec3::from(v.position).as_dvec3());
        let planned = plan.bands.iter().flat_map(|band| band.span().map(|_| band.patch)).collect();
        Ok(Self { model, mesh: Mesh::new(vertices.collect(), filled.triangles), plan, planned })
    }

    /// The model's patch that a triangle lies on.
    pub fn patch(&self, triangle: usize) -> usize {
        self.plan.choice.source(self.model, self.planned[triangle] as usize).0
    }

    /// The parameters of a triangle's corners in that patch.
    pub fn parameters(&self, triangle: usize) -> [DVec2; 3] {
        let planned = self.planned[triangle] as usize;
        let (grid, turn) =
            (&self.plan.grids[planned], self.plan.choice.source(self.model, planned).1);
        self.mesh.triangles[triangle].map(|vertex| turn.undo(grid.numbered(grid.number(vertex)).1))
    }

    pub fn net(&self, triangle: usize) -> Net<'_> {
        self.model.net(self.patch(triangle))
    }

    /// The parameters at the two ends of a triangle's side, which is numbered as a half-edge.
    pub fn ends(&self, half: u32) -> [DVec2; 2] {
        let corners = self.parameters(half as usize / 3);
        [half, next(half)].map(|corner| corners[corner as usize % 3])
    }

    /// The true normal at some parameters of a triangle's patch, on the triangle's front.
    pub fn normal(&self, triangle: usize, at: DVec2) -> DVec3 {
        let (patch, turn) = self.plan.choice.source(self.model, self.planned[triangle] as usize);
        let normal = self.model.net(patch).normal(at);
        if turn == Turn::None { normal } else { -normal }
    }
}
