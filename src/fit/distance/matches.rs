//! Pairs places on a model with the nearest points of the scan, both ways.
//!
//! A point that faces away counts as half a patch further off, which keeps the two sides of a thin
//! plate apart.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::domain::{Grid, side_direction};
use super::project::{Foot, Projector};
use crate::fit::solver::Symmetric;
use crate::fit::target::{Features, Probe, Stretch, Target};
use crate::surface::{Model, Net, Sample, Side};

/// A place on a patch, and the point of the scan that it should lie on.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Match {
    pub at: DVec2,
    pub point: DVec3,
    /// The matches of each sort share a weight of about 1 on each patch.
    pub weight: f64,
    /// From the place to the point, when they were matched.
    pub gap: Vec3,
    /// The patch's unit normal then; or on an open or sharp edge, its unit tangent.
    pub axis: Vec3,
    /// On an open or sharp edge, that side of the patch.
    pub side: Option<u8>,
}

impl Match {
    /// The same place and point, on a patch that has moved.
    pub fn on(self, net: &Net) -> Self {
        let Sample { position, du, dv, .. } = net.sample(self.at);
        let along = self.side.map(|side| side_direction(net.shape, side));
        let axis = along.map_or(du.cross(dv), |step| step.x * du + step.y * dv);
        Self {
            gap: (self.point - position).as_vec3(),
            axis: axis.normalize_or_zero().as_vec3(),
            ..self
        }
    }
}

/// How matches pull on a patch.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Pull {
    /// The resistance to sliding along the scan, against 1 for leaving it.
    pub damping: f64,
    /// A distance d costs d² + d⁶ / (3·far⁴): beyond `far`, the largest distances count most.
    pub far: f64,
}

impl Pull {
    /// The stiffness and the force at a match's place on its patch.
    #[inline]
    pub fn linearise(self, found: &Match) -> (Symmetric, DVec3) {
        /// Keeps a point that no patch can reach from tearing at the surface.
        const MOST_EXCESS: f64 = 100.0;
        let (gap, axis) = (found.gap.as_dvec3(), found.axis.as_dvec3());
        let direction = gap.normalize_or_zero();
        // Sliding is free, except towards a point that lies beyond an edge or a corner.
        let metric = match found.side {
            Some(_) => {
                Symmetric::IDENTITY + Symmetric::outer(axis) * (axis.dot(direction).powi(2) - 1.0)
            }
            None => {
                Symmetric::outer(axis) + Symmetric::outer(direction - axis * axis.dot(direction))
            }
        };
        let excess = (gap.length_squared() / (self.far * self.far)).powi(2).min(MOST_EXCESS);
        let stiffness = (metric + Symmetric::IDENTITY * self.damping) * (1.0 + 3.0 * excess);
        (stiffness * found.weight, metric * gap * ((1.0 + excess) * found.weight))
    }
}

/// What a model is fitted to.
pub(in crate::fit) struct Samples<'a> {
    pub target: &'a Target,
    /// Each with where it was last matched.
    probes: Vec<(Probe, Option<Foot>)>,
    feature_points: Vec<Stretch>,
    /// The sides of patches that follow the scan's open and sharp edges.
    feature_sides: Vec<Side>,
    /// The width of a patch of the mean area.
    spacing: f64,
    /// The places that are matched along each side of a patch.
    pub across: u32,
}

impl<'a> Samples<'a> {
    /// With up to about `density` of the scan's vertices for each of `patch_count` patches.
    pub fn new(
        target: &'a Target,
        patch_count: usize,
        density: usize,
        feature_sides: Vec<Side>,
    ) -> Self {
        const FEWEST: usize = 3000;
        /// For each patch. The matches from the model stand for most of a large triangle.
        const INNER: usize = 4;
        let mut probes = target.vertex_probes((density * patch_count).max(FEWEST));
        probes.extend(target.inner_probes((INNER * patch_count).max(FEWEST)));
        let probes = probes.into_iter().map(|probe| (probe, None)).collect();
        let spacing = (target.area / patch_count as f64).sqrt();
        let feature_points = target.features.cut(spacing / 4.0);
        Self { target, probes, feature_points, feature_sides, spacing, across: 3 }
    }

    pub fn add(&mut self, probe: Probe) {
        self.probes.push((probe, None));
    }

    /// The matches of each patch that `is_wanted`. Probes that are nearer to others are forgotten.
    pub fn matches(&mut self, model: &Model, is_wanted: &[bool]) -> Vec<Vec<Match>> {
        /// A patch with fewer probes than this is held less firmly, as they may all be at one end.
        const ENOUGH: usize = 8;
        self.find_feet(model);
        self.probes.retain(|(_, foot)| foot.is_some_and(|foot| is_wanted[foot.patch]));
        let mut matches = self.matches_from_model(model, is_wanted);
        let found = self.probes.iter().filter_map(|&(Probe { position: point, .. }, foot)| {
            let Foot { patch, at, gap, normal } = foot?;
            Some((patch, Match { at, point, weight: 1.0, gap, axis: normal, side: None }))
        });
        share_weight(found.collect(), ENOUGH, &mut matches);
        self.match_features(model, &mut matches);
        matches
    }

    fn find_feet(&mut self, model: &Model) {
        let segments = (4000 / model.patches().len()).isqrt().clamp(2, 8) as u32;
        let (projector, spacing) = (Projector::new(model, segments), self.spacing);
        self.probes.par_iter_mut().for_each(|(probe, foot)| {
            // A point that is far off may have come nearer to some other part.
            let followed = foot.and_then(|foot| projector.follow(foot, *probe));
            *foot = (followed.filter(|foot| foot.distance() < spacing / 20.0))
                .or_else(|| projector.closest_facing(*probe, spacing / 2.0));
        });
    }

    fn matches_from_model(&self, model: &Model, is_wanted: &[bool]) -> Vec<Vec<Match>> {
        /// Against 1 for the matches from the scan.
        const SHARE: f64 = 0.3;
        /// The share of that which goes where facets are only a guess at the curved surface.
        const GUESSED: f64 = 2.0 / 3.0;
        let places = Grid::centres(model.patches()[0].shape(), self.across);
        let weight = SHARE / places.len() as f64;
        let on_patch = |(patch, &is_wanted): (usize, &bool)| {
            let net = model.net(patch);
            let matched = places.iter().filter(|_| is_wanted).filter_map(|&at| {
                let Sample { position, du, dv, .. } = net.sample(at);
                let probe = Probe { position, normal: du.cross(dv).normalize_or_zero().as_vec3() };
                let hit = self.target.closest_facing(probe, du.length().max(dv.length()) / 2.0)?;
                let point = self.target.lifted(hit.triangle, hit.weights);
                let gap = (point - position).as_vec3();
                let curved = self.target.noise_of(hit.triangle).map_or(0.0, |noise| noise.curved);
                let weight = weight * (1.0 - GUESSED * f64::from(curved));
                Some(Match { at, point, weight, gap, axis: probe.normal, side: None })
            });
            matched.collect()
        };
        is_wanted.par_iter().enumerate().map(on_patch).collect()
    }

    fn match_features(&self, model: &Model, matches: &mut [Vec<Match>]) {
        const STEPS: usize = 6;
        let place = |step: usize, share: f64, point: DVec3| {
            let Side { patch, side, .. } = self.feature_sides[step / STEPS];
            let net = model.net(patch as usize);
            let at = net.shape.on_side(side.into(), ((step % STEPS) as f64 + share) / STEPS as f64);
            let (gap, axis, side) = (Vec3::ZERO, Vec3::ZERO, Some(side));
            (patch as usize, net, Match { at, point, weight: 1.0, gap, axis, side })
        };
        let stretch = |step: usize, shares: [f64; 2]| {
            let [(_, net, from), (_, _, to)] = shares.map(|share| place(step, share, DVec3::ZERO));
            let ends = [from.at, to.at].map(|at| net.position(at));
            Stretch { ends, normal: net.normal(from.at.midpoint(to.at)).as_vec3(), is_sharp: true }
        };
        let matched = |step: usize, share: f64, point: DVec3| {
            let (patch, net, found) = place(step, share, point);
            (patch, found.on(&net))
        };
        let (steps, detour) =
            ((0..STEPS * self.feature_sides.len()).into_par_iter(), self.spacing / 2.0);
        let sides = Features::new(steps.clone().map(|step| stretch(step, [0.0, 1.0])).collect());
        let from_scan = self.feature_points.par_iter().filter_map(|like| {
            let hit = sides.closest_like(like, detour)?;
            Some(matched(hit.triangle, 1.0 - hit.weights.x, like.ends[0]))
        });
        share_weight(from_scan.collect(), 3, matches);
        let from_model = steps.filter_map(|step| {
            let hit = self.target.features.closest_like(&stretch(step, [0.5, 1.0]), detour)?;
            Some(matched(step, 0.5, hit.position))
        });
        share_weight(from_model.collect(), 2 * STEPS, matches);
    }
}

/// Files matches under their patches, as if each patch had at least `fewest`.
fn share_weight(found: Vec<(usize, Match)>, fewest: usize, matches: &mut [Vec<Match>]) {
    let mut counts = vec![0; matches.len()];
    found.iter().for_each(|&(patch, _)| counts[patch] += 1);
    matches.iter_mut().zip(&counts).for_each(|(matches, &count)| matches.reserve_exact(count));
    for (patch, found) in found {
        matches[patch].push(Match { weight: 1.0 / counts[patch].max(fewest) as f64, ..found });
    }
}
