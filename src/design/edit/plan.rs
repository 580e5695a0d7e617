//! What can be edited, and the values of the design that an edit sets.

use glam::DVec3;

use super::Rig;
use crate::basis::ShapeRange;
use crate::design::join::{join_curves, patch_system};
use crate::design::reshape::Links;
use crate::design::setting::Setting;
use crate::design::{Continuity, Design, ShapeChange};
use crate::surface::{Seams, check_point};
use crate::{Error, Result};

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
    /// Joined points, and those that keep a tangent plane, follow as little as they can.
    Move { handle: Handle, to: DVec3 },
    /// For the whole model, or for one patch of it together with what its seams tie to it: its
    /// strips of plain patches, its cage, or its profile.
    Shape { patch: Option<usize>, change: ShapeChange },
    /// The joins that continue this one along a grid line take its α and β too.
    Join { join: usize, continuity: Continuity },
}

/// What a patch of the model comes from.
#[derive(Clone, Copy)]
enum Source {
    Plain,
    Cage { cage: usize, quad: usize },
    Curve(usize),
}

impl Rig {
    pub(crate) fn handles(&self) -> impl Iterator<Item = (Handle, DVec3)> {
        let plain = (0..self.design.points.len()).map(Handle::Point);
        let of_cages = self.design.cages.iter().enumerate().flat_map(|(cage, of)| {
            (0..of.vertices.len()).map(move |vertex| Handle::CageVertex { cage, vertex })
        });
        let of_curves = (0..self.curves().len()).flat_map(|curve| self.handles_of_curve(curve));
        plain.chain(of_cages).chain(of_curves).map(|handle| (handle, self.position(handle)))
    }

    /// The handles nearest to a patch of the model: its net, its quad's corners, or its profile.
    pub(crate) fn handles_of(&self, patch: usize) -> impl Iterator<Item = (Handle, DVec3)> {
        let handles: Vec<Handle> = match self.source(patch) {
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

    pub(crate) fn position(&self, handle: Handle) -> DVec3 {
        match handle {
            Handle::Point(index) => self.plain_points()[index],
            Handle::CageVertex { cage, vertex } => self.design.cages[cage].vertices[vertex],
            Handle::CurvePoint { curve, point } => self.curves()[curve].points()[point],
        }
    }

    /// The indices of the joins that name `patch`.
    pub(crate) fn joins_of(&self, patch: usize) -> impl Iterator<Item = usize> {
        let joins = &self.design.joins;
        (0..joins.len()).filter(move |&join| joins[join].patches.contains(&patch))
    }

    fn source(&self, patch: usize) -> Source {
        match self.built.starts.partition_point(|start| start.patch <= patch).checked_sub(1) {
            None => Source::Plain,
            Some(cage) if cage < self.built.rules.len() => {
                Source::Cage { cage, quad: patch - self.built.starts[cage].patch }
            }
            Some(part) => Source::Curve(self.design.sweeps[part - self.built.rules.len()].curve()),
        }
    }

    /// The plain patches' points, with the joins solved.
    fn plain_points(&self) -> &[DVec3] {
        self.built
            .model
            .as_ref()
            .map_or(&self.design.points, |model| &model.points()[..self.design.points.len()])
    }

    pub(super) fn plan(&mut self, edit: Edit) -> Result<Vec<Setting>> {
        let design = &self.design;
        match edit {
            Edit::Move { handle, to } => {
                check_point(to)?;
                match handle {
                    Handle::Point(point) => self.move_point(point, to),
                    Handle::CageVertex { cage, vertex } => {
                        Ok(vec![Setting::CageVertex([cage, vertex], to)])
                    }
                    Handle::CurvePoint { curve, point } => {
                        self.move_curve_point([curve, point], to)
                    }
                }
            }
            Edit::Shape { patch: None, change } => {
                change.of_all(design, || Links::kept_in(&mut self.links, design))
            }
            Edit::Shape { patch: Some(patch), change } => self.reshape_around(patch, change),
            Edit::Join { join, continuity } => rejoin(design, join, continuity),
        }
    }

    fn reshape_around(&mut self, patch: usize, change: ShapeChange) -> Result<Vec<Setting>> {
        let design = &self.design;
        Ok(match self.source(patch) {
            Source::Cage { cage, .. } => change.of_cage(design, cage).into_iter().collect(),
            Source::Curve(curve) => change.of_curve(design, curve)?.into_iter().collect(),
            Source::Plain => {
                let links = Links::kept_in(&mut self.links, design)?;
                let settings =
                    Setting::of_patches(links.spread(&change, &design.patches, patch..patch + 1));
                let shape = design.patches[patch].shape();
                if settings.is_empty() && change.applied(shape) != shape {
                    return Err(Error::invalid(
                        "this parameter must stay 0, or a seam would open or lose its smoothness",
                    ));
                }
                settings
            }
        })
    }

    fn move_point(&mut self, point: usize, to: DVec3) -> Result<Vec<Setting>> {
        let (twins, design) = (self.twins(point), &self.design);
        if design.joins.is_empty() && self.built.seams.is_none() {
            return Ok(twins.into_iter().map(|twin| Setting::Point(twin as usize, to)).collect());
        }
        let mut wanted = self.plain_points().to_vec();
        twins.iter().for_each(|&twin| wanted[twin as usize] = to);
        let system = || patch_system(&design.plain_model(ShapeRange::Extended)?, &design.joins);
        let system = (!design.joins.is_empty()).then(system).transpose()?;
        let fixed = [&design.fixed[..], &twins].concat();
        let solved = self.keeping_planes(wanted, &twins, |points| match &system {
            Some(system) => system.solve(&points, &fixed),
            None => Ok(points),
        })?;
        let moved = solved.into_iter().enumerate().filter(|&(i, new)| new != design.points[i]);
        Ok(moved.map(|(index, new)| Setting::Point(index, new)).collect())
    }

    /// The plain points that share a seam's position with `point`, itself included.
    fn twins(&mut self, point: usize) -> Vec<u32> {
        let points = 0..self.design.points.len() as u32;
        if self.welded.is_empty() {
            let seams = self.built.model.as_ref().map(Seams::find);
            let welded = |point| seams.as_ref().map_or(point, |seams| seams.welded(point));
            self.welded = points.clone().map(welded).collect();
        }
        points.filter(|&other| self.welded[other as usize] == self.welded[point]).collect()
    }

    fn move_curve_point(&self, [curve, point]: [usize; 2], to: DVec3) -> Result<Vec<Setting>> {
        let (design, mut wanted) = (&self.design, self.built.curves.clone());
        let mut points = wanted[curve].points().to_vec();
        points[point] = to;
        wanted[curve] = wanted[curve].with_points(points)?;
        let fixed = [&design.curve_fixed[..], &[[curve, point]]].concat();
        let solved = join_curves(&wanted, &design.curve_joins, &fixed)?.into_iter().enumerate();
        let changed = solved.filter(|(index, new)| *new != design.curves[*index]);
        Ok(changed.map(|(index, new)| Setting::Curve(index, Box::new(new))).collect())
    }
}

fn rejoin(design: &Design, join: usize, continuity: Continuity) -> Result<Vec<Setting>> {
    let system = patch_system(&design.plain_model(ShapeRange::Extended)?, &design.joins)?;
    let mut line = vec![(join, continuity.factors())];
    let mut done = 0;
    while let Some(&(join, (alpha, beta))) = line.get(done) {
        for (next, is_swapped) in system.in_line_with(join) {
            if line.iter().all(|&(known, _)| known != next) {
                // Seen from the other side, the same join has these factors.
                let swapped = (1.0 / alpha, beta / alpha.powi(3));
                line.push((next, if is_swapped { swapped } else { (alpha, beta) }));
            }
        }
        done += 1;
    }
    let followers = line[1..].iter().map(|&(join, (alpha, beta))| {
        Setting::Join(join, design.joins[join].continuity.with_factors(Some(alpha), Some(beta)))
    });
    Ok(followers.chain([Setting::Join(join, continuity)]).collect())
}
