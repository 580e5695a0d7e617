//! From an edit to the values of the design that it sets.

use glam::DVec3;

use super::{Edit, Handle, Source};
use crate::basis::ShapeRange;
use crate::design::document::Assembly;
use crate::design::join::{join_curves, patch_system};
use crate::design::reshape::Links;
use crate::design::setting::Setting;
use crate::design::{Continuity, Design, ShapeChange};
use crate::surface::{Seams, check_point};
use crate::{Error, Result};

/// What is slow to find in a large model, and no edit changes. Each is found on first use.
#[derive(Clone, Default)]
pub(super) struct Planner {
    links: Option<Links>,
    /// For each plain point, the one that stands for all at its position.
    welded: Vec<u32>,
}

impl Planner {
    pub fn plan(&mut self, design: &Design, built: &Assembly, edit: Edit) -> Result<Vec<Setting>> {
        match edit {
            Edit::Move { handle, to } => {
                check_point(to)?;
                match handle {
                    Handle::Point(point) => self.move_point(design, built, point, to),
                    Handle::CageVertex { cage, vertex } => {
                        Ok(vec![Setting::CageVertex([cage, vertex], to)])
                    }
                    Handle::CurvePoint { curve, point } => {
                        move_curve_point(design, built, [curve, point], to)
                    }
                }
            }
            Edit::Shape { patch: None, change } => change.of_all(design, || self.links(design)),
            Edit::Shape { patch: Some(patch), change } => {
                self.reshape(design, built, patch, change)
            }
            Edit::Join { join, continuity } => rejoin(design, join, continuity),
        }
    }

    fn links(&mut self, design: &Design) -> Result<&Links> {
        Links::kept_in(&mut self.links, design)
    }

    fn reshape(
        &mut self,
        design: &Design,
        built: &Assembly,
        patch: usize,
        change: ShapeChange,
    ) -> Result<Vec<Setting>> {
        Ok(match built.source(design, patch) {
            Source::Cage { cage, .. } => change.of_cage(design, cage).into_iter().collect(),
            Source::Curve(curve) => change.of_curve(design, curve)?.into_iter().collect(),
            Source::Plain => {
                let settings = Setting::of_patches(self.links(design)?.spread(
                    &change,
                    &design.patches,
                    patch..patch + 1,
                ));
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

    fn move_point(
        &mut self,
        design: &Design,
        built: &Assembly,
        point: usize,
        to: DVec3,
    ) -> Result<Vec<Setting>> {
        let twins = self.twins(design, built, point);
        if design.joins.is_empty() {
            return Ok(twins.into_iter().map(|twin| Setting::Point(twin as usize, to)).collect());
        }
        let mut wanted = built.plain_points(design).to_vec();
        twins.iter().for_each(|&twin| wanted[twin as usize] = to);
        let system = patch_system(&design.plain_model(ShapeRange::Extended)?, &design.joins)?;
        let solved = system.solve(&wanted, &[&design.fixed[..], &twins].concat())?;
        let moved = solved.into_iter().enumerate().filter(|&(i, new)| new != design.points[i]);
        Ok(moved.map(|(index, new)| Setting::Point(index, new)).collect())
    }

    /// The plain points that share a seam's position with `point`, itself included.
    fn twins(&mut self, design: &Design, built: &Assembly, point: usize) -> Vec<u32> {
        let points = 0..design.points.len() as u32;
        if self.welded.is_empty() {
            let seams = built.model.as_ref().map(Seams::find);
            let welded = |point| seams.as_ref().map_or(point, |seams| seams.welded(point));
            self.welded = points.clone().map(welded).collect();
        }
        points.filter(|&other| self.welded[other as usize] == self.welded[point]).collect()
    }
}

fn move_curve_point(
    design: &Design,
    built: &Assembly,
    [curve, point]: [usize; 2],
    to: DVec3,
) -> Result<Vec<Setting>> {
    let mut wanted = built.curves.clone();
    let mut points = wanted[curve].points().to_vec();
    points[point] = to;
    wanted[curve] = wanted[curve].with_points(points)?;
    let fixed = [&design.curve_fixed[..], &[[curve, point]]].concat();
    let solved = join_curves(&wanted, &design.curve_joins, &fixed)?.into_iter().enumerate();
    let changed = solved.filter(|(index, new)| *new != design.curves[*index]);
    Ok(changed.map(|(index, new)| Setting::Curve(index, Box::new(new))).collect())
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
