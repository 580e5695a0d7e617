//! A run of points to be fitted, measured along its length.

use glam::DVec2;

use crate::{Error, Result};

/// Points in order along an open or closed outline.
///
/// Inside this module an index may run past either end: it wraps around a closed contour, and
/// stops at the end of an open one.
#[derive(Clone, Debug, PartialEq)]
pub struct Contour {
    points: Vec<DVec2>,
    closed: bool,
    /// The distance along the contour to each point, and then its whole length.
    distances: Vec<f64>,
    /// The size of the grid that the points were read from, or 0.
    pub(super) resolution: f64,
    /// The same points as an antialiased picture places them, which shows its corners better.
    pub(super) guide: Option<Box<Contour>>,
}

impl Contour {
    /// The contour through `points`, without those that repeat the one before.
    pub fn new(mut points: Vec<DVec2>, closed: bool) -> Result<Self> {
        if let Some(point) = points.iter().find(|p| !p.is_finite() || p.abs().max_element() > 1e100)
        {
            return Err(Error::invalid(format!("the point {point:?} is not within ±1e100")));
        }
        points.dedup_by(|a, b| a.distance(*b) < 1e-100);
        if closed && points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        let (kind, least) = if closed { ("a closed", 3) } else { ("an open", 2) };
        if points.len() < least {
            let count = points.len();
            let cause = format!("{kind} outline needs {least} different points, not {count}");
            return Err(Error::invalid(cause));
        }
        Ok(Self::measured(points, closed, 0.0))
    }

    pub(super) fn measured(points: Vec<DVec2>, closed: bool, resolution: f64) -> Self {
        let last = if closed { points[0] } else { points[points.len() - 1] };
        let mut distances = vec![0.0];
        for (index, point) in points.iter().enumerate() {
            distances
                .push(distances[index] + point.distance(*points.get(index + 1).unwrap_or(&last)));
        }
        Self { points, closed, distances, resolution, guide: None }
    }

    /// Takes `fine`, the same outline placed by grey levels, to find corners by, unless those
    /// move few steps of the staircase. With `subpixel`, its points are also the ones to fit.
    pub(crate) fn guided_by(self, fine: Self, subpixel: bool) -> Self {
        let is_step =
            |&index: &isize| (self.point(index + 1) - self.point(index)).abs().min_element() > 0.0;
        let steps = || (0..self.count()).filter(is_step);
        let moved = steps().filter(|&index| self.point(index).distance(fine.point(index)) > 0.1);
        let is_antialiased = 2 * moved.count() > steps().count();
        let guide = is_antialiased.then(|| fine.clone().into());
        Self { guide, ..if subpixel { fine } else { self } }
    }

    /// The points.
    pub fn points(&self) -> &[DVec2] {
        &self.points
    }

    /// Whether the last point leads back to the first.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// The area enclosed, whichever way the contour runs.
    pub(crate) fn area(&self) -> f64 {
        let from_first = |index| self.point(index) - self.points[0];
        (0..self.count()).map(|i| from_first(i).perp_dot(from_first(i + 1))).sum::<f64>().abs()
            / 2.0
    }

    pub(super) fn count(&self) -> isize {
        self.points.len() as isize
    }

    pub(super) fn length(&self) -> f64 {
        self.distances[self.points.len()]
    }

    /// The place of `index` in [`points`](Self::points).
    pub(super) fn wrap(&self, index: isize) -> usize {
        let count = self.count();
        (if self.closed { index.rem_euclid(count) } else { index.clamp(0, count - 1) }) as usize
    }

    pub(super) fn point(&self, index: isize) -> DVec2 {
        self.points[self.wrap(index)]
    }

    /// The distance along the contour to a point, counting whole laps.
    pub(super) fn distance_to(&self, index: isize) -> f64 {
        let laps = if self.closed { index.div_euclid(self.count()) } else { 0 };
        self.distances[self.wrap(index)] + laps as f64 * self.length()
    }

    /// The place on the polyline that is `offset` further along than a point.
    pub(super) fn along(&self, index: isize, offset: f64) -> DVec2 {
        let (wanted, length) = (self.distance_to(index) + offset, self.length());
        let wanted =
            if self.closed { wanted.rem_euclid(length) } else { wanted.clamp(0.0, length) };
        let before = self.distances[1..self.points.len()].partition_point(|&d| d <= wanted);
        let (a, b) = (self.point(before as isize), self.point(before as isize + 1));
        a + (wanted - self.distances[before]) * (b - a).normalize_or_zero()
    }

    /// The way from the nearest place on the step that leads to point `index` to `position`, and
    /// the length of that step.
    pub(super) fn offset_from_step(&self, index: isize, position: DVec2) -> (DVec2, f64) {
        let (a, b) = (self.point(index - 1), self.point(index));
        (offset_from_line(a, b, position), a.distance(b))
    }
}

/// The way to `position` from the nearest place between `a` and `b`.
pub(super) fn offset_from_line(a: DVec2, b: DVec2, position: DVec2) -> DVec2 {
    let share = (position - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    position - a - share.clamp(0.0, 1.0) * (b - a)
}
