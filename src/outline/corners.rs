//! Where a contour's first knots go: at its corners, and about every quarter turn between them.

use glam::DVec2;

use super::contour::offset_from_line;
use super::{Contour, TraceOptions};

/// The distance along a contour over which directions are measured. Five pixels put a staircase's
/// false turns below 25°; many more would blur corners that are close together.
pub(super) fn arm_length(contour: &Contour, tolerance: f64) -> f64 {
    (5.0 * tolerance.max(contour.resolution)).min(contour.length() / 8.0)
}

/// The points at which the contour turns sharply, in order.
pub(super) fn find_corners(contour: &Contour, options: &TraceOptions) -> Vec<isize> {
    /// Over half the distance a circle turns half as much, and a corner just as much.
    const SHARPNESS: f64 = 0.6;
    if is_dot(contour) {
        return Vec::new();
    }
    let arm = arm_length(contour, options.tolerance);
    let turn = |index: isize, arm: f64| {
        let here = contour.point(index);
        let (back, on) = (here - contour.along(index, -arm), contour.along(index, arm) - here);
        back.perp_dot(on).atan2(back.dot(on)).abs()
    };
    let turns: Vec<f64> = (0..contour.count()).map(|index| turn(index, arm)).collect();
    let is_sharpest = |index: isize| {
        let rank = |other: isize| (turns[contour.wrap(other)], contour.wrap(other));
        [-1, 1].into_iter().all(|way| {
            let others = (1..contour.count()).map(|steps| index + way * steps);
            let apart = |other| (contour.distance_to(other) - contour.distance_to(index)).abs();
            others.take_while(|&other| apart(other) < 0.7 * arm).all(|o| rank(o) <= rank(index))
        })
    };
    let is_corner = |&index: &isize| {
        let (here, distance) = (turns[index as usize], contour.distance_to(index));
        (contour.is_closed() || distance.min(contour.length() - distance) > 0.7 * arm)
            && here >= options.corner_angle
            && here >= SHARPNESS * turn(index, 2.0 * arm)
            && is_sharpest(index)
    };
    (0..contour.count()).filter(is_corner).collect()
}

/// Whether the contour is a circle but for its pixels. On a small one they look like corners.
fn is_dot(contour: &Contour) -> bool {
    /// The pixels' own scatter is about 0.27; a square of 7 by 7 has 0.4.
    const SCATTER: f64 = 0.32;
    let count = contour.points().len() as f64;
    let centre = contour.points().iter().sum::<DVec2>() / count;
    let radii = contour.points().iter().map(|point| point.distance(centre));
    let mean = radii.clone().sum::<f64>() / count;
    let variance = radii.map(|radius| (radius - mean).powi(2)).sum::<f64>() / count;
    variance.sqrt() < SCATTER * contour.resolution
}

/// Appends, in order, points between `from` and `to` that leave no run bulging much more than a
/// quarter circle. One segment can follow such a run closely enough for least squares to start.
pub(super) fn divide(contour: &Contour, [from, to]: [isize; 2], least: f64, into: &mut Vec<isize>) {
    let (a, b) = (contour.point(from), contour.point(to));
    let bulge = |index: isize| offset_from_line(a, b, contour.point(index)).length();
    let Some(farthest) = (from + 1..to).max_by(|&i, &j| bulge(i).total_cmp(&bulge(j))) else {
        return;
    };
    if bulge(farthest) > (0.25 * a.distance(b)).max(least) || a == b {
        let middle = away_from_ends(farthest, from, to);
        divide(contour, [from, middle], least, into);
        into.push(middle);
        divide(contour, [middle, to], least, into);
    }
}

/// The index nearest to `wanted` in the middle half of a run, so that splitting ends quickly.
pub(super) fn away_from_ends(wanted: isize, from: isize, to: isize) -> isize {
    let margin = ((to - from) / 4).max(1);
    wanted.clamp(from + margin, to - margin)
}
