//! Everything that a model file holds, and the way from it to plain patches.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;

use super::join::{join_curves, patch_system};
use super::{Cage, CageRule, CurveJoin, Join, Sweep, check_index};
use crate::basis::ShapeRange;
use crate::curve::Curve;
use crate::surface::{
    Attributes, Contents, Model, Outline, Paint, Part, Patch, Seams, check_points,
};
use crate::{Error, Frame, Result};

/// Patches, joins, cages, curves and sweeps. Nothing is checked until it is built.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// A name for people.
    pub name: Option<String>,
    /// What it shows, and whom to credit.
    pub description: Option<String>,
    /// The units of the coordinates, their anatomical space, and which way is up.
    pub frame: Frame,
    /// The control points of the plain patches, before the joins move them.
    pub points: Vec<DVec3>,
    /// The plain patches: those that no cage or sweep makes.
    pub patches: Vec<Patch>,
    /// How plain patches meet.
    pub joins: Vec<Join>,
    /// The indices of the points that no join may move.
    pub fixed: Vec<u32>,
    /// Whether triangles are corrected so that they are G¹ with their neighbours. That holds for
    /// every seam at whose two ends the patches have a common tangent plane, to within 1°. No edge
    /// moves, and no quad changes.
    pub blend_triangles: bool,
    /// Control cages.
    pub cages: Vec<Cage>,
    /// Curves, before their joins move them.
    pub curves: Vec<Curve>,
    /// How the segments of curves meet.
    pub curve_joins: Vec<CurveJoin>,
    /// The points that no curve join may move, as [curve, point].
    pub curve_fixed: Vec<[usize; 2]>,
    /// Revolutions and extrusions of curves.
    pub sweeps: Vec<Sweep>,
    /// The named parts of the built surface, in the order of its patches. They may not overlap.
    pub parts: Vec<Part>,
    /// The colours that a scan gave to the built surface's patches.
    pub(crate) paint: Option<Arc<Paint>>,
    /// Which shape parameters building accepts. Files do not store it.
    pub range: ShapeRange,
}

/// A built design, with what is needed to rebuild a part of it.
#[derive(Clone)]
pub(super) struct Assembly {
    pub model: Option<Model>,
    pub curves: Vec<Curve>,
    pub rules: Vec<CageRule>,
    /// Where in the model each cage starts, and then each sweep, and then where the last ends.
    pub starts: Vec<Start>,
    /// The model's, if its triangles are corrected.
    pub seams: Option<Seams>,
}

impl Assembly {
    /// Brings the corrections of triangles up to date, and returns the patches that changed.
    pub fn correct_triangles(&mut self) -> Vec<u32> {
        let both = self.model.as_mut().zip(self.seams.as_ref());
        both.map(|(model, seams)| model.correct_triangles(seams)).unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Start {
    pub point: usize,
    pub patch: usize,
    pub vector: usize,
}

impl Start {
    fn after(contents: &Contents) -> Self {
        Self {
            point: contents.points.len(),
            patch: contents.patches.len(),
            vector: contents.vectors.len(),
        }
    }
}

/// A design of plain patches. A blended patch becomes the nearest plain one, and a triangle loses
/// its correction.
impl From<Model> for Design {
    fn from(model: Model) -> Self {
        let Attributes { parts, paint } = model.attributes().clone();
        let (points, patches) = model.into_plain().into_nets();
        Self { points, patches, parts, paint, ..Self::default() }
    }
}

impl Design {
    /// A design of nothing but curves.
    pub fn from_curves(curves: Vec<Curve>) -> Self {
        Self { curves, ..Self::default() }
    }

    /// Whether there are any patches to build.
    pub fn has_surface(&self) -> bool {
        !(self.patches.is_empty() && self.cages.is_empty() && self.sweeps.is_empty())
    }

    /// The surface: the plain patches with their joins solved, then each cage's, then each
    /// sweep's. The plain patches and their points keep their indices.
    ///
    /// # Errors
    ///
    /// If there is no surface, something is out of range, or the joins cannot hold.
    pub fn build(&self) -> Result<Model> {
        self.assemble()?.model.ok_or_else(Self::no_surface)
    }

    pub(super) fn no_surface() -> Error {
        Error::invalid("the model has curves but no patches")
    }

    /// The curves, with their joins solved.
    ///
    /// # Errors
    ///
    /// If a shape parameter or an index is out of range, or the joins cannot hold.
    pub fn build_curves(&self) -> Result<Vec<Curve>> {
        for (index, curve) in self.curves.iter().enumerate() {
            curve.check(self.range).map_err(|error| error.at_item("curve", index))?;
        }
        join_curves(&self.curves, &self.curve_joins, &self.curve_fixed)
    }

    /// Rounds the patches' and cages' coordinates to multiples of the largest power of ten that
    /// is at most `step`, which makes files of either form much smaller.
    pub fn round(&mut self, step: f64) {
        if step.is_nan() || step < 1e-22 {
            return;
        }
        // Only whole powers of ten are exact, so one of these is that and the other is 1.
        let power = step.log10().floor().min(300.0) as i32;
        let [unit, scale] = [power, -power].map(|power| 10f64.powi(power.max(0)));
        let round =
            |point: &mut DVec3| *point = (*point * scale / unit).round() * unit / scale + 0.0;
        self.points.iter_mut().for_each(round);
        for cage in &mut self.cages {
            let offsets = cage.offsets.iter_mut().map(|offset| &mut offset.by);
            cage.vertices.iter_mut().chain(offsets).for_each(round);
        }
    }

    /// Removes the colours that a scan gave to the patches. They are kept by the patches' indices,
    /// so they no longer suit a design whose patches have been removed or reordered.
    pub fn remove_paint(&mut self) {
        self.paint = None;
    }

    /// Refuses whatever building would, but allows a design of only curves. Gives the number of
    /// patches.
    pub(crate) fn check(&self) -> Result<usize> {
        Ok(self.assemble()?.model.map_or(0, |model| model.patches().len()))
    }

    /// The same surface as nothing but plain patches; the nearest such, if it has blends.
    pub(crate) fn to_plain(&self) -> Result<Self> {
        let (name, description) = (self.name.clone(), self.description.clone());
        Ok(Self { name, description, frame: self.frame, range: self.range, ..self.build()?.into() })
    }

    /// As [`Design::to_plain`], with the largest distance from those patches to the blended
    /// surface, if there is one.
    pub(crate) fn to_measured_plain(&self) -> Result<(Self, Option<f64>)> {
        let plain = self.to_plain()?;
        if !self.has_blends() && !self.has_blended_triangles() {
            return Ok((plain, None));
        }
        let distance = self.build()?.distance_of_plain(&plain.plain_model(ShapeRange::Extended)?);
        Ok((plain, Some(distance)))
    }

    /// Whether any cage is blended.
    pub(crate) fn has_blends(&self) -> bool {
        self.cages.iter().any(|cage| cage.blend)
    }

    pub(crate) fn has_triangles(&self) -> bool {
        self.patches.iter().any(|patch| patch.shape().outline() == Outline::Triangle)
    }

    fn has_blended_triangles(&self) -> bool {
        self.blend_triangles && self.has_triangles()
    }

    pub(super) fn assemble(&self) -> Result<Assembly> {
        if !self.has_surface() && self.curves.is_empty() {
            return Err(Error::invalid("the model has no patches"));
        }
        let curves = self.build_curves()?;
        let (points, patches) = self.solve_plain()?;
        let mut contents = Contents { points, patches, ..Contents::default() };
        let mut starts = vec![Start::after(&contents)];
        let mut rules = Vec::new();
        for (index, cage) in self.cages.iter().enumerate() {
            let rule = self.rule_of(cage).map_err(|e| e.at_item("cage", index))?;
            rule.append(cage.controls(&rule), &mut contents);
            starts.push(Start::after(&contents));
            rules.push(rule);
        }
        for (index, sweep) in self.sweeps.iter().enumerate() {
            let first = contents.points.len();
            sweep
                .append(&curves, &mut contents.points, &mut contents.patches)
                .and_then(|()| check_points(&contents.points[first..], "point"))
                .map_err(|error| error.at_item("sweep", index))?;
            starts.push(Start::after(&contents));
        }
        contents.attributes = Attributes { parts: self.parts.clone(), paint: self.paint.clone() };
        contents.attributes.check(contents.patches.len())?;
        let model = self.has_surface().then(|| Model::from_contents(contents));
        let seams = model.as_ref().filter(|_| self.has_blended_triangles()).map(Seams::find);
        let mut built = Assembly { model, curves, rules, starts, seams };
        built.correct_triangles();
        Ok(built)
    }

    /// The plain patches as they are given.
    pub(super) fn plain_model(&self, range: ShapeRange) -> Result<Model> {
        Model::with_range(self.points.clone(), self.patches.clone(), range)
    }

    /// The plain patches, and their points with the joins solved.
    pub(super) fn solve_plain(&self) -> Result<(Vec<DVec3>, Vec<Patch>)> {
        for &point in &self.fixed {
            check_index(point as usize, self.points.len(), "points").map_err(|e| e.at("fixed"))?;
        }
        if self.patches.is_empty() {
            return match self.joins[..] {
                [] => check_points(&self.points, "point").map(|()| (self.points.clone(), vec![])),
                _ => Err(Error::invalid("join 0: there are no plain patches to join")),
            };
        }
        let model = self.plain_model(self.range)?;
        let (points, patches) = model.into_nets();
        match self.joined(&self.points)? {
            Cow::Borrowed(_) => Ok((points, patches)),
            Cow::Owned(solved) => Ok((solved, patches)),
        }
    }

    /// `points`, in the place of the plain patches' own, with the joins solved.
    pub(super) fn joined<'a>(&self, points: &'a [DVec3]) -> Result<Cow<'a, [DVec3]>> {
        if self.joins.is_empty() {
            return Ok(Cow::Borrowed(points));
        }
        let model = Model::with_range(points.to_vec(), self.patches.clone(), self.range)?;
        let solved = patch_system(&model, &self.joins)?.solve(points, &self.fixed)?;
        check_points(&solved, "point").map(|()| Cow::Owned(solved))
    }

    fn rule_of(&self, cage: &Cage) -> Result<CageRule> {
        cage.shape.check(self.range)?;
        check_points(&cage.vertices, "vertex")?;
        check_points(&Vec::from_iter(cage.offsets.iter().map(|offset| offset.by)), "offset")?;
        CageRule::new(cage)
    }
}

impl Design {
    /// Colours every patch with the sRGB `colour` of each point of a grid on it, which has
    /// `segments` along each side. The colours then stay with the patches through any edit.
    ///
    /// # Errors
    ///
    /// If the design cannot be built, `segments` is not a power of two up to 1,024, or there would
    /// be more than 2²⁶ samples.
    pub fn paint_with(&mut self, segments: u32, colour: impl Fn(DVec3) -> [u8; 3]) -> Result<()> {
        if !segments.is_power_of_two() || segments > Paint::MOST_SEGMENTS {
            let most = Paint::MOST_SEGMENTS;
            let cause = format!("paint takes a power of two up to {most} segments, not {segments}");
            return Err(Error::invalid(cause));
        }
        let model = self.build()?;
        let (count, most) =
            (model.patches().len() * (segments as usize + 1).pow(2), Paint::MOST_SAMPLES);
        if count > most {
            return Err(Error::limit(format!("paint has at most {most} samples, not {count}")));
        }
        let mut paint = Paint::default();
        for net in (0..model.patches().len()).map(|patch| model.net(patch)) {
            // A triangle's tile is square too, and the paint fills in the half beyond it.
            let is_beyond = |sum: f64| net.shape.outline() == Outline::Triangle && sum > 1.0;
            let samples =
                Outline::Quad.grid(segments).map(|at| match is_beyond(at.element_sum()) {
                    true => [0; 3],
                    false => colour(net.position(at)),
                });
            paint.push(net.shape.outline(), &samples.collect::<Vec<_>>());
        }
        self.paint = Some(Arc::new(paint));
        Ok(())
    }
}
