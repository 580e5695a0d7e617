//! How a patch bends, from a grid of [`Probe`]s, and so how many segments it needs.

mod estimate;
mod probe;

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DVec2, DVec3};

use super::{Corner, Net, Outline, Sample};
use crate::basis::ShapeRange;
pub(crate) use estimate::Estimate;
use probe::{Cell, Form, Probe, TangentPlane};

/// The probes are this many intervals apart along a side.
const INTERVALS: u32 = 8;

/// The weights of a triangle's correction change as fast as the direction from a corner does, so it
/// has this many, and a ring of probes round each corner, halfway to the first of them.
const CORRECTED_INTERVALS: u32 = 12;

/// What a maximum can gain between probes. The bases hold frequencies up to 3π/2, whose peak
/// lies at most 4.3% above the nearest probe; there are two directions. For blends and corrections,
/// whose functions are not bases, a test measures that it is enough.
const BETWEEN_PROBES: f64 = 1.09;

/// If the normal swings further than this between probes, its fastest turn may lie well between
/// them. An angle is then bounded from four times as many.
const WIDE_SWING: f64 = 0.25;

/// The fastest turn that an angle's bound follows, in radians for the patch's width: half a turn
/// in an eighth of it. Faster is a fold, which no rate would smooth.
const FASTEST_TURN: f64 = 8.0 * PI;

/// How far from a vertex the surface is probed for a point.
const BESIDE_A_TIP: f64 = 1e-5;

/// What a mesh may not exceed. Infinity asks nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub distance: f64,
    /// The normal's turn between neighbouring vertices, in radians.
    pub angle: f64,
}

pub(crate) struct Bending {
    outline: Outline,
    probes: Vec<Probe>,
    /// Probes beside the vertices where the surface may have a point. Curvature grows there as
    /// 1/r, so the distance falls only as fast as the cells shrink.
    tips: Vec<Probe>,
    widest_swing: f64,
}

impl Bending {
    /// Unless it `is_known_smooth`, the surface may end at any of its sides.
    pub fn of(net: &Net, is_known_smooth: bool, limits: Limits) -> Self {
        // Outside its standard range a rational basis can have narrow peaks.
        if net.shape.check(ShapeRange::Standard).is_err() {
            return Self::sampled(net, is_known_smooth, 8 * INTERVALS, [false; 2]);
        }
        let is_plain_quad = net.shape.outline() == Outline::Quad && net.is_plain();
        let ruled = [(4, 1), (1, 4)].map(|(u, v)| is_plain_quad && is_ruled(net, u, v));
        let intervals = if net.correction.is_some() { CORRECTED_INTERVALS } else { INTERVALS };
        let coarse = Self::sampled(net, is_known_smooth, intervals, ruled);
        match limits.angle.is_finite() && coarse.widest_swing > WIDE_SWING {
            true => Self::sampled(net, is_known_smooth, 4 * INTERVALS, ruled),
            false => coarse,
        }
    }

    fn sampled(net: &Net, is_known_smooth: bool, n: u32, ruled: [bool; 2]) -> Self {
        let (outline, size) = (net.shape.outline(), net.size());
        let sample = |at| {
            let sample = net.sample(at);
            let bent = ruled.map(|is_ruled| f64::from(!is_ruled));
            Sample { duu: bent[0] * sample.duu, dvv: bent[1] * sample.dvv, ..sample }
        };
        let samples: Vec<_> = outline.grid(n).map(sample).collect();
        let planes: Vec<_> = samples.iter().map(|sample| TangentPlane::of(sample, size)).collect();
        let index =
            |[i, j]: [u32; 2]| (i * (n + 1) - outline.narrowing() * (i * i - i) / 2 + j) as usize;

        let mut swings = vec![0.0_f64; samples.len()];
        for [i, j] in outline.nodes(n) {
            let before = [i.checked_sub(1).map(|i| [i, j]), j.checked_sub(1).map(|j| [i, j])];
            for pair in before.into_iter().flatten().map(|node| [node, [i, j]].map(index)) {
                let swing = planes[pair[0]].normal.distance_squared(planes[pair[1]].normal);
                pair.into_iter().for_each(|k| swings[k] = swings[k].max(swing));
            }
        }
        let probe = |k: usize| Probe::new(&samples[k], &planes[k], swings[k].sqrt(), outline);
        let mut probes: Vec<_> = (0..samples.len()).map(probe).collect();
        if net.blended.is_some() {
            // A fan's chart slides a fixed share of a cell at any rate, and harmlessly.
            let plain = net.plain();
            for (probe, at) in probes.iter_mut().zip(outline.grid(n)) {
                let (sample, has_normal) = (plain.sample(at), probe.normal.is_finite());
                if has_normal {
                    probe.sliding = TangentPlane::of(&sample, size).sliding(&sample, outline);
                }
            }
        }
        for side in (0..outline.sides().len()).filter(|_| !is_known_smooth) {
            let on_side = |k| net.shape.on_side(side, f64::from(k) / f64::from(n)) * f64::from(n);
            let nodes = (0..=n).map(|k| &samples[index(on_side(k).round().as_uvec2().into())]);
            probes.extend(along_side(nodes, on_side(n) - on_side(0), outline));
        }
        for corner in (0..3).filter(|_| net.correction.is_some()) {
            probes.extend(round_corner(net, corner, 0.5 / f64::from(n), size));
        }
        let widest_swing = swings.into_iter().fold(0.0, f64::max).sqrt();
        Self { outline, probes, tips: tips(net, size), widest_swing }
    }

    /// About the fewest segments along u and v that keep within `limits`, up to `most` + 1.
    pub fn segments(&self, limits: Limits, most: u32) -> [u32; 2] {
        let holds = |rates| self.holds(rates, limits);
        let mut rates = self.estimate(limits).map(|rate| (rate.ceil() as u32).clamp(1, most));
        while !holds(rates) {
            if rates == [most; 2] {
                return [most + 1; 2];
            }
            rates = rates.map(|rate| (rate + rate.div_ceil(2)).min(most));
        }
        match self.outline {
            Outline::Triangle => [fewest(rates[0], |n| holds([n; 2])); 2],
            Outline::Quad => {
                // Both shrink together first, or one would take all that the other can spare.
                let longer = rates[0].max(rates[1]);
                let scaled = |n: u32| rates.map(|rate| (rate * n).div_ceil(longer));
                let [u, v] = scaled(fewest(longer, |n| holds(scaled(n))));
                let u = fewest(u, |u| holds([u, v]));
                [u, fewest(v, |v| holds([u, v]))]
            }
        }
    }

    /// The rates if nothing slid, and the largest bends of both directions met at one point.
    fn estimate(&self, limits: Limits) -> [f64; 2] {
        let needs = self.probes.iter().filter(|probe| probe.normal.is_finite()).map(|probe| {
            let for_distance = (probe.normal.abs() + probe.slack) / (8.0 * limits.distance);
            for_distance.max(followed(probe.turning) / (limits.angle * limits.angle))
        });
        let Form { x, y, z } = needs.fold(Form::ZERO, Form::max);
        match self.outline {
            Outline::Triangle => [x.sqrt(); 2],
            Outline::Quad => {
                // A cell of a by b needs x·a² + 2y·ab + z·b² ≤ 1, and is largest for its error when
                // b/a = √(x/z). This is only where the search starts, so the additions need only keep the
                // ratio near 1 when both bends are under half a segment's (¼) or a 16th of the twist.
                let ratio = ((x + y / 16.0 + 0.25) / (z + y / 16.0 + 0.25)).sqrt();
                [(2.0 * (x + y * ratio)).sqrt(), (2.0 * (z + y / ratio)).sqrt()]
            }
        }
    }

    fn holds(&self, rates: [u32; 2], limits: Limits) -> bool {
        let cell = Cell::new(rates);
        let (distance, angle) =
            (8.0 * limits.distance / BETWEEN_PROBES, limits.angle / BETWEEN_PROBES);
        let at_first_cell = 2.0 * BESIDE_A_TIP * cell.rates.min_element();
        let is_too_far = |probe: &Probe| probe.distance(&cell) > distance;
        let turns_too_far =
            |probe: &Probe| followed(probe.turning).dot(cell.squares) > angle * angle;
        !(self.probes.iter().any(is_too_far)
            || angle.is_finite() && self.probes.iter().any(turns_too_far)
            || self.tips.iter().any(|tip| tip.height(&cell) * at_first_cell > distance))
    }
}

/// A turn, as far as it is followed: none where there is no normal.
#[inline]
fn followed(turning: Form) -> Form {
    if turning.is_finite() { turning.min(Form::splat(FASTEST_TURN.powi(2))) } else { Form::ZERO }
}

/// The least number from 1 to `enough` that `holds`, by halving.
fn fewest(mut enough: u32, holds: impl Fn(u32) -> bool) -> u32 {
    let mut too_few = 0;
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough + 1);
        *(if holds(middle) { &mut enough } else { &mut too_few }) = middle;
    }
    enough
}

/// The probes of the curve along one side, which runs in `direction` through `samples`.
fn along_side<'a>(
    samples: impl Iterator<Item = &'a Sample>,
    direction: DVec2,
    outline: Outline,
) -> Vec<Probe> {
    let DVec2 { x, y } = direction / direction.abs().max_element();
    let curve =
        |s: &Sample| [x * s.du + y * s.dv, x * x * s.duu + 2.0 * x * y * s.duv + y * y * s.dvv];
    let curves: Vec<_> = samples.map(curve).collect();
    let slot = match outline {
        Outline::Quad if x == 0.0 => Form::Z,
        Outline::Quad | Outline::Triangle => Form::X,
    };
    let probe = |k: usize| {
        let near = &curves[k.saturating_sub(1)..curves.len().min(k + 2)];
        let swings = near.iter().map(|[d1, _]| d1.normalize().distance(curves[k][0].normalize()));
        Probe::of_curve(curves[k], swings.fold(0.0, f64::max), slot)
    };
    (0..curves.len()).map(probe).collect()
}

fn tips(net: &Net, size: f64) -> Vec<Probe> {
    let corners = net.blended.iter().flat_map(|blended| blended.blend.corners());
    let sharp =
        corners.filter(|(_, corner, _)| matches!(corner, Corner::Fan { is_sharp: true, .. }));
    // A corrected triangle has a slight point where its neighbours' planes are not quite its own.
    let corrected = (0..3).filter(|_| net.correction.is_some());
    let corners = sharp.map(|(corner, ..)| corner).chain(corrected);
    corners.flat_map(|corner| round_corner(net, corner, BESIDE_A_TIP, size)).collect()
}

/// Probes from one side of a corner to the other, at `radius` from it.
fn round_corner(net: &Net, corner: usize, radius: f64, size: f64) -> impl Iterator<Item = Probe> {
    let (outline, corners) = (net.shape.outline(), net.shape.corners());
    let [ahead, behind] = [1, corners.len() - 1]
        .map(|step| corners[(corner + step) % corners.len()] - corners[corner]);
    let steps = if net.correction.is_some() { 8 } else { 4 };
    (0..=steps).map(move |step| {
        let (sin, cos) = (FRAC_PI_2 * f64::from(step) / f64::from(steps)).sin_cos();
        let sample = net.sample(corners[corner] + radius * (cos * ahead + sin * behind));
        Probe::new(&sample, &TangentPlane::of(&sample, size), 0.0, outline)
    })
}

/// Whether the net's rows in one direction are straight and all spaced alike, as a cylinder's
/// are. The patch is then linear in some function of that parameter, and does not bend along it.
fn is_ruled(net: &Net, along: usize, across: usize) -> bool {
    let rows: [[DVec3; 4]; 4] = std::array::from_fn(|row| {
        std::array::from_fn(|k| net.offsets[row * across + k * along] - net.offsets[row * across])
    });
    let length_squared: f64 = rows.iter().map(|row| row[3].length_squared()).sum();
    let shares =
        [1, 2].map(|k| rows.iter().map(|row| row[k].dot(row[3])).sum::<f64>() / length_squared);
    let fits = |row: &[DVec3; 4], k: usize| {
        row[k].distance_squared(shares[k - 1] * row[3]) <= 1e-16 * length_squared
    };
    [-1e-9, shares[0], shares[1] + 1e-9, 1.0 + 2e-9].is_sorted()
        && rows.iter().all(|row| fits(row, 1) && fits(row, 2))
}
