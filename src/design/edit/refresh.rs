//! Bringing a model up to date with a few new values of its design.

use glam::DVec3;
use rayon::prelude::*;

use crate::Result;
use crate::curve::Curve;
use crate::design::document::{Assembly, Start};
use crate::design::setting::Setting;
use crate::design::{CageRule, Design};
use crate::surface::{Model, Patch, Shape, check_point};

/// What an edit changed in the model. Both lists are sorted.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Changed {
    /// The control points that moved.
    pub points: Vec<u32>,
    /// The patches that use those points, or whose shape or blend changed.
    pub patches: Vec<u32>,
}

/// The parts that can fail to build, built before anything is overwritten.
#[derive(Default)]
struct Rebuilt {
    joined: Option<Vec<DVec3>>,
    swept: Option<(Vec<Curve>, Vec<DVec3>, Vec<Patch>)>,
}

impl Assembly {
    /// Swaps `settings` with the design's values and follows them. An error changes nothing.
    pub(super) fn exchange(
        &mut self,
        design: &mut Design,
        settings: &mut [Setting],
    ) -> Result<Changed> {
        settings.iter_mut().for_each(|setting| setting.exchange(design));
        match self.rebuild(design, settings) {
            Ok(rebuilt) => self.overwrite(design, settings, rebuilt),
            Err(error) => {
                settings.iter_mut().for_each(|setting| setting.exchange(design));
                Err(error)
            }
        }
    }

    fn rebuild(&self, design: &Design, settings: &[Setting]) -> Result<Rebuilt> {
        let (mut has_plain, mut has_curve) = (false, false);
        for setting in settings {
            match *setting {
                Setting::Point(..) | Setting::Join(..) => has_plain = true,
                Setting::PatchShape(patch, _) => {
                    design.patches[patch].shape().check(design.range)?;
                    has_plain = true;
                }
                Setting::CageShape(cage, _) => {
                    design.cages[cage].shape.check(design.range)?;
                    self.rules[cage].ratios_for(design.cages[cage].shape)?;
                }
                Setting::CageVertex(..) => {}
                Setting::Curve(..) => has_curve = true,
            }
        }
        let mut rebuilt = Rebuilt::default();
        if has_plain && !design.joins.is_empty() {
            rebuilt.joined = Some(design.joined(&design.points)?.into_owned());
        }
        if has_curve {
            let (curves, mut points, mut patches) = (design.build_curves()?, vec![], vec![]);
            for sweep in &design.sweeps {
                sweep.append(&curves, &mut points, &mut patches)?;
            }
            points.iter().try_for_each(|&point| check_point(point))?;
            rebuilt.swept = Some((curves, points, patches));
        }
        Ok(rebuilt)
    }

    fn overwrite(
        &mut self,
        design: &Design,
        settings: &[Setting],
        rebuilt: Rebuilt,
    ) -> Result<Changed> {
        let mut writer = Writer { model: self.model.as_mut(), changed: Changed::default() };
        for setting in settings {
            match *setting {
                Setting::Point(index, _) if rebuilt.joined.is_none() => {
                    writer.points(index, [design.points[index]]);
                }
                Setting::PatchShape(index, _) => {
                    writer.shapes(index, [design.patches[index].shape()])
                }
                Setting::CageShape(index, _) => {
                    let (cage, rule) = (&design.cages[index], &mut self.rules[index]);
                    rule.set_shape(cage.shape)?;
                    let shapes = std::iter::repeat_n(cage.shape, rule.quad_count());
                    writer.shapes(self.starts[index].patch, shapes);
                    writer.points(self.starts[index].point, cage.controls(rule));
                    writer.blends(self.starts[index], rule, |controls, vectors| {
                        rule.fill_vectors(controls, vectors);
                        Vec::new() // Every quad has changed with its shape.
                    });
                }
                Setting::CageVertex([index, vertex], _) => {
                    let controls =
                        design.cages[index].controls_near(&self.rules[index], vertex as u32);
                    for (control, position) in controls {
                        writer.points(self.starts[index].point + control as usize, [position]);
                    }
                    let rule = &self.rules[index];
                    writer.blends(self.starts[index], rule, |controls, vectors| {
                        rule.refresh_vectors(vertex as u32, controls, vectors)
                    });
                }
                Setting::Point(..) | Setting::Join(..) | Setting::Curve(..) => {}
            }
        }
        writer.points(0, rebuilt.joined.into_iter().flatten());
        if let Some((curves, points, patches)) = rebuilt.swept {
            let start = self.starts[self.rules.len()];
            writer.points(start.point, points);
            writer.shapes(start.patch, patches.iter().map(Patch::shape));
            self.curves = curves;
        }
        let changed = writer.changed;
        Ok(self.with_followers(changed, settings))
    }

    /// Adds the patches that use the moved points, and sorts both lists.
    fn with_followers(&self, mut changed: Changed, settings: &[Setting]) -> Changed {
        let Some(model) = &self.model else { return changed };
        let Changed { points, patches } = &mut changed;
        points.sort();
        points.dedup();
        let indices = |patch: u32| model.patches()[patch as usize].indices().iter();
        if let [Setting::CageVertex([cage, vertex], _)] = *settings {
            // A drag must not cost a pass over a large model.
            let near = self.rules[cage].quads_near(vertex as u32).into_iter();
            let near = near.map(|quad| self.starts[cage].patch as u32 + quad);
            patches.extend(near.filter(|&p| indices(p).any(|i| points.binary_search(i).is_ok())));
        } else if patches.len() < model.patches().len() {
            let mut has_moved = vec![false; model.points().len()];
            points.iter().for_each(|&point| has_moved[point as usize] = true);
            let all = (0..model.patches().len() as u32).into_par_iter().with_min_len(4096);
            patches.par_extend(all.filter(|&p| indices(p).any(|&i| has_moved[i as usize])));
        }
        patches.sort();
        patches.dedup();
        changed
    }
}

/// Writes to a model, if there is one, and notes what differs.
struct Writer<'a> {
    model: Option<&'a mut Model>,
    changed: Changed,
}

impl Writer<'_> {
    fn points(&mut self, first: usize, points: impl IntoIterator<Item = DVec3>) {
        let Some(model) = &mut self.model else { return };
        for (index, point) in (first..).zip(points) {
            if model.points()[index] != point {
                model.set_point(index, point);
                self.changed.points.push(index as u32);
            }
        }
    }

    /// Lets `refresh` rewrite the vectors of the cage at `start`; it returns the quads it changed.
    fn blends(
        &mut self,
        start: Start,
        rule: &CageRule,
        refresh: impl FnOnce(&[DVec3], &mut [DVec3]) -> Vec<u32>,
    ) {
        let Some(model) = self.model.as_mut().filter(|_| rule.vector_count() > 0) else { return };
        let (points, vectors) = model.coordinates_mut();
        let quads = refresh(&points[start.point..], &mut vectors[start.vector..]);
        self.changed.patches.extend(quads.into_iter().map(|quad| start.patch as u32 + quad));
    }

    fn shapes(&mut self, first: usize, shapes: impl IntoIterator<Item = Shape>) {
        let Some(model) = &mut self.model else { return };
        for (index, shape) in (first..).zip(shapes) {
            if model.patches()[index].shape() != shape {
                model.set_shape(index, shape);
                self.changed.patches.push(index as u32);
            }
        }
    }
}
