//! Editing a design live: its model follows, joins and cages hold, and every edit can be undone.

mod history;
mod plan;
mod refresh;
mod rig;
#[cfg(test)]
mod tests;

use glam::DVec3;

use super::document::Assembly;
use super::{Continuity, Design, ShapeChange};
use crate::Result;
use crate::curve::Curve;
use crate::surface::Model;
use history::{Direction, History};
use plan::Planner;
pub(crate) use refresh::Changed;
pub use rig::Rig;

/// A point that can be dragged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Handle {
    /// A control point of the plain patches.
    Point(usize),
    CageVertex {
        cage: usize,
        vertex: usize,
    },
    CurvePoint {
        curve: usize,
        point: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edit {
    /// Joined points follow as little as they can.
    Move { handle: Handle, to: DVec3 },
    /// For the whole model, or for one patch of it together with what its seams tie to it: its
    /// strips of plain patches, its cage, or its profile.
    Shape { patch: Option<usize>, change: ShapeChange },
    /// The joins that continue this one along a grid line take its α and β too.
    Join { join: usize, continuity: Continuity },
}

/// A design together with its model. The model's counts and indices never change.
#[derive(Clone)]
pub(crate) struct Editor {
    design: Design,
    built: Assembly,
    planner: Planner,
    history: History,
}

/// What a patch of the model comes from.
#[derive(Clone, Copy)]
enum Source {
    Plain,
    Cage { cage: usize, quad: usize },
    Curve(usize),
}

impl Editor {
    pub fn new(design: Design) -> Result<Self> {
        let built = design.assemble()?;
        Ok(Self { design, built, planner: Planner::default(), history: History::default() })
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    /// `None` for a design of only curves.
    pub fn model(&self) -> Option<&Model> {
        self.built.model.as_ref()
    }

    /// The curves, with their joins solved.
    pub fn curves(&self) -> &[Curve] {
        &self.built.curves
    }

    pub fn handles(&self) -> impl Iterator<Item = (Handle, DVec3)> {
        let plain = (0..self.design.points.len()).map(Handle::Point);
        let of_cages = self.design.cages.iter().enumerate().flat_map(|(cage, of)| {
            (0..of.vertices.len()).map(move |vertex| Handle::CageVertex { cage, vertex })
        });
        let of_curves = (0..self.curves().len()).flat_map(|curve| self.handles_of_curve(curve));
        plain.chain(of_cages).chain(of_curves).map(|handle| (handle, self.position(handle)))
    }

    /// The handles nearest to a patch of the model: its net, its quad's corners, or its profile.
    pub fn handles_of(&self, patch: usize) -> impl Iterator<Item = (Handle, DVec3)> {
        let handles: Vec<Handle> = match self.built.source(&self.design, patch) {
            Source::Plain => {
                let indices = self.design.patches[patch].indices();
                indices.iter().map(|&index| Handle::Point(index as usize)).collect()
            }
            Source::Cage { cage, quad } => {
                let corners = self.built.rules[cage].corners(quad).iter();
                corners.map(|&v| Handle::CageVertex { cage, vertex: v as usize }).collect()
            }
            Source::Curve(curve) => self.handles_of_curve(curve).collect(),
        };
        handles.into_iter().map(|handle| (handle, self.position(handle)))
    }

    fn handles_of_curve(&self, curve: usize) -> impl Iterator<Item = Handle> {
        (0..self.curves()[curve].points().len())
            .map(move |point| Handle::CurvePoint { curve, point })
    }

    pub fn position(&self, handle: Handle) -> DVec3 {
        match handle {
            Handle::Point(index) => self.built.plain_points(&self.design)[index],
            Handle::CageVertex { cage, vertex } => self.design.cages[cage].vertices[vertex],
            Handle::CurvePoint { curve, point } => self.curves()[curve].points()[point],
        }
    }

    /// The indices of the joins that name `patch`.
    pub fn joins_of(&self, patch: usize) -> impl Iterator<Item = usize> {
        let joins = &self.design.joins;
        (0..joins.len()).filter(move |&join| joins[join].patches.contains(&patch))
    }

    /// Makes an edit, as a part of the gesture in progress. An error changes nothing.
    pub fn apply(&mut self, edit: Edit) -> Result<Changed> {
        let mut settings = self.planner.plan(&self.design, &self.built, edit)?;
        let changed = self.built.exchange(&mut self.design, &mut settings)?;
        self.history.record(settings);
        Ok(changed)
    }

    /// Makes the edits since the last call one step to undo.
    pub fn end_gesture(&mut self) {
        self.history.end_gesture();
    }

    pub fn can_undo(&self) -> bool {
        self.history.can_go(Direction::Undo)
    }

    pub fn can_redo(&self) -> bool {
        self.history.can_go(Direction::Redo)
    }

    pub fn undo(&mut self) -> Option<Changed> {
        self.go(Direction::Undo)
    }

    pub fn redo(&mut self) -> Option<Changed> {
        self.go(Direction::Redo)
    }

    fn go(&mut self, direction: Direction) -> Option<Changed> {
        self.history.go(direction, |settings| self.built.exchange(&mut self.design, settings).ok())
    }

    /// Whether the design differs from the one last opened or saved.
    pub fn is_modified(&self) -> bool {
        self.history.is_modified()
    }

    pub fn mark_saved(&mut self) {
        self.history.mark_saved();
    }
}

impl Assembly {
    fn source(&self, design: &Design, patch: usize) -> Source {
        match self.starts.partition_point(|start| start.patch <= patch).checked_sub(1) {
            None => Source::Plain,
            Some(cage) if cage < self.rules.len() => {
                Source::Cage { cage, quad: patch - self.starts[cage].patch }
            }
            Some(part) => Source::Curve(design.sweeps[part - self.rules.len()].curve()),
        }
    }

    /// The plain patches' points, with the joins solved.
    fn plain_points<'a>(&'a self, design: &'a Design) -> &'a [DVec3] {
        self.model.as_ref().map_or(&design.points, |model| &model.points()[..design.points.len()])
    }
}
