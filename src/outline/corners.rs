//! Where a contour's first knots go: at its corners, and about every quarter turn between them.

use glam::DVec2;

use super::contour::offset_from_line;
use super::{Contour, TraceOptions};

/// The distance along a contour over which directions are measured. Five pixels put a staircase's
/// false turns below 25°; many more would blur corners that are close together.
pub(super) fn arm_length(contour: &Contour, tolerance: f64) -> f64 {
    (5.0 * tolerance.max(contour.resolution)).min(contour.length() / 8.0)
}

/// The corners of a contour, in order.
pub(super) fn find_corners(contour: &Contour, options: &TraceOptions) -> Vec<isize> {
    /// Antialiasing blunts a corner by about this much, over the shorter arm.
    const BLUNTED: f64 = 0.9;
    if is_dot(contour) {
        return Vec::new();
    }
    let (arm, angle) = (arm_length(contour, options.tolerance), options.corner_angle);
    let guide = contour.guide.as_deref().unwrap_or(contour);
    let mut corners = sharp_turns(guide, arm, angle);
    if contour.guide.is_some() {
        // With no staircase, half the arm will do, and that parts corners which are close together.
        let close = sharp_turns(guide, arm.min(2.5 * options.tolerance.max(1.0)), BLUNTED * angle);
        corners.retain(|&far| {
            close.iter().all(|&near| guide.point(near).distance(guide.point(far)) > 0.7 * arm)
        });
        corners.extend(close);
    }
    if contour.resolution > 0.0 {
        let is_alone = |at: isize| {
            corners
                .iter()
                .all(|&other| other == at || contour.point(other).distance(contour.point(at)) > arm)
        };
        let both =
            |&at: &isize| stroke_end(contour, at, arm).filter(|_| is_alone(at)).unwrap_or([at; 2]);
        corners = corners.iter().flat_map(both).map(|at| contour.wrap(at) as isize).collect();
    }
    corners.sort_unstable();
    corners.dedup();
    corners
}

/// The two corners of a thin stroke's end, which from afar is one. Left as one, it would draw the
/// stroke's sides together into a lens.
fn stroke_end(contour: &Contour, tip: isize, arm: f64) -> Option<[isize; 2]> {
    let sides = |distance: f64| [-distance, distance].map(|offset| contour.along(tip, offset));
    let [a, b] = sides(4.0 * arm);
    let ahead = (contour.point(tip) - a.midpoint(b)).try_normalize()?;
    // Averaged over two arms, to even out the staircase.
    let width = |from: f64| {
        let widths = (0..16)
            .map(|k| sides(arm * (from + f64::from(k) / 8.0)))
            .map(|[a, b]| ahead.perp_dot(b - a));
        widths.sum::<f64>() / 16.0
    };
    let (near, far) = (width(1.0), width(3.0));
    let outermost = |way: isize| {
        let outward = ahead + way as f64 * near.signum() * ahead.perp();
        let reach = |&index: &isize| contour.point(index).dot(outward);
        (1..=arm as isize)
            .map(|steps| tip + way * steps)
            .max_by(|a, b| reach(a).total_cmp(&reach(b)))
    };
    let is_stroke = contour.length() > 10.0 * arm
        && near.abs() < arm
        && (far - near).abs() < 0.5 * contour.resolution;
    Some([outermost(-1)?, outermost(1)?]).filter(|_| is_stroke)
}

/// The points at which the contour turns by `angle` or more over the distance `arm`, in order.
fn sharp_turns(contour: &Contour, arm: f64, angle: f64) -> Vec<isize> {
    /// Over half the distance a circle turns half as much, and a corner just as much.
    const SHARPNESS: f64 = 0.6;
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
            && here >= angle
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
