//! The terms of the least-squares problem that every kind of patch shares: closeness to the
//! scan, and tangent continuity across a seam.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::project::{Grid, Projector, in_parameters};
use super::solver::{Element, Symmetric};
use super::target::{Probe, Target, polyline};
use crate::surface::{Domain, Model, Net, Sample, Shape, Side, blend};

/// A place on a patch, and the point of the scan that it should lie on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    pub at: DVec2,
    pub point: DVec3,
    /// The matches of each sort share a weight of about 1 on each patch.
    pub weight: f64,
    /// On an open or sharp edge, that side of the patch.
    pub side: Option<u8>,
}

/// What a model is fitted to.
#[derive(Clone)]
pub(super) struct Samples<'a> {
    pub target: &'a Target,
    pub probes: Vec<Probe>,
    feature_points: Vec<DVec3>,
    /// The sides of patches that follow the scan's open and sharp edges.
    feature_sides: Vec<Side>,
}

impl<'a> Samples<'a> {
    /// About `density` probes for each of `patch_count` patches.
    pub fn new(
        target: &'a Target,
        patch_count: usize,
        density: usize,
        feature_sides: Vec<Side>,
    ) -> Self {
        let probes = target.probes((density * patch_count).max(3000));
        let spacing = (target.area / patch_count as f64).sqrt() / 4.0;
        Self { target, probes, feature_points: target.feature_points(spacing), feature_sides }
    }

    /// For each patch, its closest-point matches both ways. A point that faces away counts as
    /// `detour` further off.
    pub fn matches(&self, model: &Model, detour: f64) -> Vec<Vec<Match>> {
        let mut matches = self.matches_from_model(model, detour);
        let projector = Projector::new(model, (4000 / matches.len()).isqrt().clamp(2, 8) as u32);
        let found = self.probes.par_iter().filter_map(|&probe| {
            let foot = projector.closest_facing(probe, detour)?;
            Some((
                foot.patch,
                Match { at: foot.at, point: probe.position, weight: 1.0, side: None },
            ))
        });
        share_weight(found.collect(), 8, &mut matches);
        self.match_features(model, &mut matches);
        matches
    }

    fn matches_from_model(&self, model: &Model, detour: f64) -> Vec<Vec<Match>> {
        let places = Grid::centres(model.patches()[0].shape(), 3);
        let weight = 0.3 / places.len() as f64;
        let on_patch = |patch: usize| {
            let net = model.net(patch);
            let matched = places.iter().filter_map(|&at| {
                let Sample { position, du, dv, .. } = net.sample(at);
                let probe = Probe { position, normal: du.cross(dv).normalize_or_zero() };
                let point = self.target.closest_facing(probe, detour)?.position;
                Some(Match { at, point, weight, side: None })
            });
            matched.collect()
        };
        (0..model.patches().len()).into_par_iter().map(on_patch).collect()
    }

    fn match_features(&self, model: &Model, matches: &mut [Vec<Match>]) {
        const STEPS: usize = 6;
        let place = |step: usize, share: f64| {
            let Side { patch, side, .. } = self.feature_sides[step / STEPS];
            let net = model.net(patch as usize);
            let at = net.shape.on_side(side.into(), ((step % STEPS) as f64 + share) / STEPS as f64);
            (patch as usize, Match { at, point: net.position(at), weight: 1.0, side: Some(side) })
        };
        let steps = 0..STEPS * self.feature_sides.len();
        let lines = polyline(steps.clone().map(|n| [0.0, 1.0].map(|end| place(n, end).1.point)));
        let from_scan = self.feature_points.iter().filter_map(|&point| {
            let hit = lines.closest(point)?;
            let (patch, found) = place(hit.triangle, 1.0 - hit.weights.x);
            Some((patch, Match { point, ..found }))
        });
        share_weight(from_scan.collect(), 3, matches);
        let from_model = steps.map(|step| place(step, 0.5)).filter_map(|(patch, found)| {
            let point = self.target.closest_on_feature(found.point)?.position;
            Some((patch, Match { point, ..found }))
        });
        share_weight(from_model.collect(), 2 * STEPS, matches);
    }
}

/// Files matches under their patches, as if each patch had at least `fewest`.
fn share_weight(found: Vec<(usize, Match)>, fewest: usize, matches: &mut [Vec<Match>]) {
    let mut counts = vec![0; matches.len()];
    found.iter().for_each(|&(patch, _)| counts[patch] += 1);
    for (patch, found) in found {
        matches[patch].push(Match { weight: 1.0 / counts[patch].max(fewest) as f64, ..found });
    }
}

/// How matches pull on a patch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pull {
    /// The resistance to sliding along the scan, against 1 for leaving it.
    pub damping: f64,
    /// The penalty is d² + d⁴ / (2·knee²): beyond the knee, the largest distances count most.
    pub knee: f64,
}

/// Adds the squared distances of a patch's matches, linearised, times `weight`.
pub(super) fn add_matches(
    element: &mut Element,
    net: &Net,
    matches: &[Match],
    pull: Pull,
    weight: f64,
) {
    for found in matches {
        let [value, du, dv] = basis_weights(net.shape, found.at);
        let gap = found.point - net.origin - blend(value, &net.offsets);
        let (du, dv) = (blend(du, &net.offsets), blend(dv, &net.offsets));
        let direction = gap.normalize_or_zero();
        // Sliding is free, except towards a point that lies beyond an edge or a corner.
        let metric = if let Some(side) = found.side {
            let step = side_direction(net.shape, side);
            let tangent = (step.x * du + step.y * dv).normalize_or_zero();
            Symmetric::IDENTITY + Symmetric::outer(tangent) * (tangent.dot(direction).powi(2) - 1.0)
        } else {
            let normal = du.cross(dv).normalize_or_zero();
            Symmetric::outer(normal) + Symmetric::outer(direction.reject_from_normalized(normal))
        };
        let excess = (gap.length() / pull.knee).powi(2).min(100.0);
        let stiffness = (metric + Symmetric::IDENTITY * pull.damping) * (1.0 + 2.0 * excess);
        let force = metric * gap * (1.0 + excess);
        let weight = weight * found.weight;
        element.add(&value[..net.shape.point_count()], stiffness * weight, force * weight);
    }
}

/// The mean squared angle between two patches along their seam, linearised, times `weight`.
/// The element's control points are those of the first patch, then those of the second.
pub(super) fn seam_element(model: &Model, sides: [Side; 2], weight: f64) -> Element {
    /// The angle is linear only in moves along the normal; the others are damped.
    const DAMPING: f64 = 0.01;
    const PLACES: [f64; 6] = [0.01, 0.12, 0.35, 0.65, 0.88, 0.99];
    let nets = sides.map(|side| model.net(side.patch as usize));
    let counts = nets.map(|net| net.shape.point_count());
    let mut element = Element::new(counts[0] + counts[1]);
    for t in PLACES {
        let [a, b] = [0, 1].map(|n| Crossing::new(&nets[n], sides[n], t));
        // The two inward directions cancel when the seam is smooth.
        let stiffness = Symmetric::outer((a.normal + b.normal).normalize_or_zero());
        let stiffness = stiffness * (weight / PLACES.len() as f64);
        let weights = [&a.weights[..counts[0]], &b.weights[..counts[1]]].concat();
        element.add(
            &weights,
            stiffness + Symmetric::IDENTITY * (DAMPING * weight / PLACES.len() as f64),
            stiffness * -(a.inward + b.inward),
        );
    }
    element
}

/// The angle in radians between two patches at a few places along their seam.
pub(super) fn seam_angles(nets: &[Net; 2], sides: [Side; 2]) -> [f64; 5] {
    [0.02, 0.2, 0.5, 0.8, 0.98].map(|t| {
        let [a, b] = [0, 1].map(|n| {
            let sample = nets[n].sample(on_seam(nets[n].shape, sides[n], t));
            sample.du.cross(sample.dv)
        });
        a.cross(b).length().atan2(a.dot(b))
    })
}

fn on_seam(shape: Shape, side: Side, t: f64) -> DVec2 {
    shape.on_side(side.side.into(), if side.reversed { 1.0 - t } else { t })
}

/// The way into a patch, square to one of its sides.
struct Crossing {
    normal: DVec3,
    /// A unit vector, and the weights of the control points that give it.
    inward: DVec3,
    weights: [f64; 16],
}

impl Crossing {
    fn new(net: &Net, side: Side, t: f64) -> Self {
        let at = on_seam(net.shape, side, t);
        let (sample, along) = (net.sample(at), side_direction(net.shape, side.side));
        let normal = sample.du.cross(sample.dv).normalize_or_zero();
        let inward = normal.cross(along.x * sample.du + along.y * sample.dv).normalize_or_zero();
        let step = in_parameters(&sample, inward);
        let [_, du, dv] = basis_weights(net.shape, at);
        Self { normal, inward, weights: std::array::from_fn(|n| step.x * du[n] + step.y * dv[n]) }
    }
}

fn side_direction(shape: Shape, side: u8) -> DVec2 {
    shape.on_side(side.into(), 1.0) - shape.on_side(side.into(), 0.0)
}

/// The weights of the control points in the position, ∂/∂u and ∂/∂v. A triangle's last six are 0.
#[inline]
pub(super) fn basis_weights(shape: Shape, at: DVec2) -> [[f64; 16]; 3] {
    match shape.domain() {
        Domain::Quad(along_u, along_v) => {
            let (u, v) = (along_u.evaluate(at.x), along_v.evaluate(at.y));
            let product =
                |(a, b): ([f64; 4], [f64; 4])| std::array::from_fn(|n| a[n / 4] * b[n % 4]);
            [(u.value, v.value), (u.d1, v.value), (u.value, v.d1)].map(product)
        }
        Domain::Triangle(basis) => {
            let weights = basis.evaluate(at.x, at.y);
            let padded =
                |ten: [f64; 10]| std::array::from_fn(|n| ten.get(n).copied().unwrap_or(0.0));
            [weights.value, weights.dx, weights.dy].map(padded)
        }
    }
}
