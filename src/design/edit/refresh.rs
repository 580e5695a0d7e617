//! Bringing a model up to date with a few new values of its design.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Rig;
use crate::Result;
use crate::curve::Curve;
use crate::design::document::Assembly;
use crate::design::setting::Setting;
use crate::surface::{Model, Patch, Shape, check_points};

/// The parts that can fail to build, built before anything is overwritten.
#[derive(Default)]
struct Rebuilt {
    joined: Option<Vec<DVec3>>,
    swept: Option<(Vec<Curve>, Vec<DVec3>, Vec<Patch>)>,
}

impl Rig {
    /// Swaps `settings` with the design's values and follows them. Returns the patches that
    /// changed, in order. An error changes nothing.
    pub(super) fn exchange(&mut self, settings: &mut [Setting]) -> Result<Vec<u32>> {
        settings.iter_mut().for_each(|setting| setting.exchange(&mut self.design));
        let rebuilt = self.rebuild(settings).inspect_err(|_| {
            settings.iter_mut().for_each(|setting| setting.exchange(&mut self.design));
        })?;
        self.overwrite(settings, rebuilt)
    }

    fn rebuild(&self, settings: &[Setting]) -> Result<Rebuilt> {
        let design = &self.design;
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
                    self.built.rules[cage].ratios_for(design.cages[cage].shape)?;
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
            check_points(&points, "point")?;
            rebuilt.swept = Some((curves, points, patches));
        }
        Ok(rebuilt)
    }

    fn overwrite(&mut self, settings: &[Setting], rebuilt: Rebuilt) -> Result<Vec<u32>> {
        let mut changed = Changed::default();
        for setting in settings {
            let (design, Assembly { model, rules, starts, .. }) = (&self.design, &mut self.built);
            let Some(model) = model else { break };
            match *setting {
                Setting::Point(index, _) if rebuilt.joined.is_none() => {
                    changed.set_points(model, index, [design.points[index]]);
                }
                Setting::PatchShape(index, _) => {
                    changed.set_shapes(model, index, [design.patches[index].shape()]);
                }
                Setting::CageShape(index, _) => {
                    changed
                        .patches
                        .extend(starts[index].patch as u32..starts[index + 1].patch as u32);
                    self.reshape_cage(index, design.cages[index].shape)?;
                }
                Setting::CageVertex([index, vertex], _) => {
                    let (rule, start, vertex) = (&rules[index], starts[index], vertex as u32);
                    for (control, to) in design.cages[index].controls_near(rule, vertex) {
                        changed.set_points(model, start.point + control as usize, [to]);
                    }
                    if rule.vector_count() > 0 {
                        let (points, vectors) = model.coordinates_mut();
                        let (points, vectors) =
                            (&points[start.point..], &mut vectors[start.vector..]);
                        let quads = rule.refresh_vectors(vertex, points, vectors).into_iter();
                        changed.patches.extend(quads.map(|quad| start.patch as u32 + quad));
                    }
                }
                Setting::Point(..) | Setting::Join(..) | Setting::Curve(..) => {}
            }
        }
        let Assembly { model, curves, rules, starts, .. } = &mut self.built;
        let (new_curves, points, patches) = rebuilt.swept.unwrap_or_default();
        if !new_curves.is_empty() {
            *curves = new_curves;
        }
        let Some(model) = model else { return Ok(Vec::new()) };
        changed.set_points(model, 0, rebuilt.joined.into_iter().flatten());
        changed.set_points(model, starts[rules.len()].point, points);
        changed.set_shapes(model, starts[rules.len()].patch, patches.iter().map(Patch::shape));
        changed.patches.extend(self.built.correct_triangles());
        Ok(self.with_followers(changed, settings))
    }

    /// The changed patches, with those that use the moved points.
    fn with_followers(&self, changed: Changed, settings: &[Setting]) -> Vec<u32> {
        let (Changed { points, mut patches }, model) = (changed, self.model());
        let indices = |patch: u32| model.patches()[patch as usize].indices().iter();
        if let [Setting::CageVertex([cage, vertex], _)] = *settings {
            // A drag must not cost a pass over a large model.
            let points = FxHashSet::from_iter(points);
            let near = self.built.rules[cage].quads_near(vertex as u32).into_iter();
            let near = near.map(|quad| self.built.starts[cage].patch as u32 + quad);
            patches.extend(near.filter(|&p| indices(p).any(|i| points.contains(i))));
        } else if !points.is_empty() {
            let mut has_moved = vec![false; model.points().len()];
            points.iter().for_each(|&point| has_moved[point as usize] = true);
            let all = (0..model.patches().len() as u32).into_par_iter().with_min_len(4096);
            patches.par_extend(all.filter(|&p| indices(p).any(|&i| has_moved[i as usize])));
        }
        patches.sort();
        patches.dedup();
        patches
    }
}

/// What has been written to a model, and differs from what was there.
#[derive(Default)]
struct Changed {
    points: Vec<u32>,
    patches: Vec<u32>,
}

impl Changed {
    fn set_points(
        &mut self,
        model: &mut Model,
        first: usize,
        new: impl IntoIterator<Item = DVec3>,
    ) {
        for (index, point) in (first..).zip(new) {
            if std::mem::replace(&mut model.coordinates_mut().0[index], point) != point {
                self.points.push(index as u32);
            }
        }
    }

    fn set_shapes(
        &mut self,
        model: &mut Model,
        first: usize,
        new: impl IntoIterator<Item = Shape>,
    ) {
        for (index, shape) in (first..).zip(new) {
            if model.patches()[index].shape() != shape {
                model.set_shape(index, shape);
                self.patches.push(index as u32);
            }
        }
    }
}
