//! The knots of one contour: adding them until the curve fits, then removing those it can spare.
//!
//! Every change is followed by a fit of only the segments around it, so the work grows in
//! proportion to the contour.

use std::f64::consts::{PI, TAU};

use super::corners::{arm_length, away_from_ends, divide, find_corners};
use super::window::{Foot, Knot, Task, Window};
use super::{Contour, TraceOptions, Traced};
use crate::Result;
use crate::curve::{Curve, Scheme};

/// The share of the tolerance that the fit may use; the rest is for conversion to SVG.
const MARGIN: f64 = 0.97;

pub(super) struct Chain<'a> {
    task: Task<'a>,
    corner_angle: f64,
    /// Segment i starts at knot i. An open chain has one more knot, at its end.
    knots: Vec<Knot>,
    /// One for each point of the contour.
    feet: Vec<Foot>,
}

impl<'a> Chain<'a> {
    pub fn new(contour: &'a Contour, options: &TraceOptions) -> Self {
        let TraceOptions { basis, corner_angle, .. } = *options;
        let even_reach = 1.0 / basis.evaluate(0.0).d1[1];
        let task = Task { contour, basis, tolerance: MARGIN * options.tolerance, even_reach };
        let places = first_places(contour, options);
        let knot = |i: usize| {
            let (before, after) = (places[i.saturating_sub(1)].0, places[i + 1].0);
            let lap_before = places[places.len() - 2].0 - contour.count();
            let before = if i == 0 && contour.is_closed() { lap_before } else { before };
            knot_at(task, [before, places[i].0, after], places[i].1)
        };
        let mut knots: Vec<Knot> = (0..places.len() - 1).map(knot).collect();
        if !contour.is_closed() {
            let (before, end) = (places[places.len() - 2].0, contour.count());
            knots.push(knot_at(task, [before, end, end], true));
        }
        let feet = vec![Foot::default(); contour.points().len()];
        let mut chain = Self { task, corner_angle, knots, feet };
        for segment in 0..chain.segment_count() {
            let (start, mut window) = chain.window(segment, 1, 0);
            window.space_by_chord_length(0);
            chain.store(start, &window);
        }
        chain
    }

    fn segment_count(&self) -> usize {
        self.knots.len() - usize::from(!self.task.contour.is_closed())
    }

    /// The knots that have a segment on both sides.
    fn joins(&self) -> std::ops::Range<usize> {
        usize::from(!self.task.contour.is_closed())..self.segment_count()
    }

    /// `count` segments from `first`, with up to `margin` more on each side, and the knot at
    /// which they start.
    fn window(&self, first: usize, count: usize, margin: usize) -> (usize, Window<'a>) {
        let (contour, all) = (self.task.contour, self.segment_count());
        let before = margin.min(if contour.is_closed() { all - count } else { first });
        let after = margin.min(all - count - if contour.is_closed() { before } else { first });
        let start = (first + all - before) % all;
        let mut knots: Vec<Knot> = Vec::new();
        for index in start..=start + before + count + after {
            let mut knot = self.knots[index % self.knots.len()];
            if let Some(last) = knots.last().filter(|_| contour.is_closed()) {
                knot.first = last.first + 1 + contour.wrap(knot.first - last.first - 1) as isize;
            }
            knots.push(knot);
        }
        let points = knots[0].first..knots[knots.len() - 1].first;
        let feet = points.map(|point| self.feet[contour.wrap(point)]).collect();
        (start, Window { task: self.task, knots, feet })
    }

    fn store(&mut self, start: usize, window: &Window) {
        let (contour, count) = (self.task.contour, self.knots.len());
        // Side by side, since a window around the whole chain holds one knot at both its ends.
        for segment in window.segments() {
            for (index, side) in [(segment, 1), (segment + 1, 0)] {
                let (to, from) = (&mut self.knots[(start + index) % count], window.knots[index]);
                (to.position, to.is_corner, to.first) = (from.position, from.is_corner, from.first);
                (to.headings[side], to.reaches[side]) = (from.headings[side], from.reaches[side]);
            }
        }
        for (point, foot) in (window.knots[0].first..).zip(&window.feet) {
            self.feet[contour.wrap(point)] = *foot;
        }
    }

    /// The place of `segment` in a window that starts at knot `start`.
    fn place(&self, segment: usize, start: usize) -> usize {
        (segment + self.knots.len() - start) % self.knots.len()
    }

    pub fn fit_all(&mut self) {
        for segment in 0..self.segment_count() {
            let (start, mut window) = self.window(segment, 1, 1);
            window.optimise(f64::INFINITY);
            self.store(start, &window);
        }
    }

    /// Fits once more, wherever that spoils no segment that is within the tolerance.
    pub fn polish(&mut self) {
        for segment in 0..self.segment_count() {
            let (start, mut window) = self.window(segment, 1, 1);
            let fitted: Vec<_> =
                window.segments().filter(|&segment| window.fits(segment)).collect();
            window.optimise(f64::INFINITY);
            if fitted.into_iter().all(|segment| window.fits(segment)) {
                self.store(start, &window);
            }
        }
    }

    pub fn split_to_tolerance(&mut self) {
        let mut passed = 0;
        let mut segment = 0;
        // A fit can spoil the segment before, so go round until a whole lap needs nothing.
        while passed < self.segment_count() {
            let (_, alone) = self.window(segment, 1, 0);
            if alone.points_of(0).len() > 1 && !alone.fits(0) {
                self.split(segment, &alone);
                (passed, segment) = (0, segment.saturating_sub(1));
            } else {
                (passed, segment) = (passed + 1, (segment + 1) % self.segment_count());
            }
        }
    }

    fn split(&mut self, segment: usize, alone: &Window) {
        let (from, to) = (alone.knots[0].first, alone.knots[1].first);
        let middle = away_from_ends(alone.worst_point(0).0, from, to);
        let knot = knot_at(self.task, [from, middle, to], false);
        self.knots.insert(segment + 1, knot);
        let (start, mut window) = self.window(segment, 2, 1);
        let place = self.place(segment, start);
        window.knots[place].reaches[1] = knot.reaches[0];
        window.knots[place + 2].reaches[0] = knot.reaches[1];
        window.space_by_chord_length(place);
        window.space_by_chord_length(place + 1);
        window.optimise(f64::INFINITY);
        self.store(start, &window);
    }

    /// A tight bend looks like a corner from afar; once fitted, it hardly turns there.
    pub fn smooth_false_corners(&mut self) {
        for index in self.joins() {
            let Knot { headings: [arriving, leaving], is_corner, .. } = self.knots[index];
            let turn = (leaving - arriving + PI).rem_euclid(TAU) - PI;
            let [before, after] =
                [self.knots.len() - 1, 1].map(|by| (index + by) % self.knots.len());
            // The end of a hairline has too few points to show which way it runs.
            let is_beside = |other: &Knot| {
                let steps = other.first - self.knots[index].first;
                let contour = self.task.contour;
                other.is_corner
                    && contour.resolution > 0.0
                    && (1..=3).contains(&contour.wrap(steps).min(contour.wrap(-steps)))
            };
            let ends_stroke = is_beside(&self.knots[before]) || is_beside(&self.knots[after]);
            if is_corner && !ends_stroke && turn.abs() < 0.8 * self.corner_angle {
                let (start, mut window) = self.window(before, 2, 1);
                let knot = &mut window.knots[self.place(before, start) + 1];
                (knot.is_corner, knot.headings) = (false, [arriving + turn / 2.0; 2]);
                if window.can_fit() {
                    self.store(start, &window);
                }
            }
        }
    }

    pub fn remove_knots(&mut self) {
        const PASSES: usize = 4;
        let fewest = if self.task.contour.is_closed() { 2 } else { 1 };
        for _ in 0..PASSES {
            let before = self.segment_count();
            for index in self.joins().rev() {
                if !self.knots[index].is_corner && self.segment_count() > fewest {
                    self.try_removing(index);
                }
            }
            if self.segment_count() == before {
                break;
            }
        }
    }

    fn try_removing(&mut self, index: usize) {
        let removed = self.knots.remove(index);
        let merged = (index + self.knots.len() - 1) % self.knots.len();
        let (start, mut window) = self.window(merged, 1, 1);
        let (place, allowed) = (self.place(merged, start), self.typical_error_allowed(&window));
        let (contour, points) = (self.task.contour, window.points_of(place));
        let length = contour.distance_to(points.end) - contour.distance_to(points.start);
        window.knots[place].reaches[1] = self.task.even_reach * length;
        window.knots[place + 1].reaches[0] = self.task.even_reach * length;
        window.space_by_chord_length(place);
        if window.can_fit() && window.typical_error() <= allowed {
            self.store(start, &window);
        } else {
            self.knots.insert(index, removed);
        }
    }

    /// The error that removing a knot may leave, as a root mean square. A straight side bowed by
    /// most of a pixel is within the tolerance, but shows.
    fn typical_error_allowed(&self, before: &Window) -> f64 {
        let Task { contour, tolerance, .. } = self.task;
        (1.15 * before.typical_error()).max(0.5 * tolerance - 0.3 * contour.resolution)
    }

    pub fn finish(self) -> Result<Traced> {
        let (_, all) = self.window(0, self.segment_count(), 0);
        let (contour, origin) = (self.task.contour, all.knots[0].first);
        let mut polygon: Vec<_> =
            all.segments().flat_map(|segment| all.polygon(segment).into_iter().take(3)).collect();
        if !contour.is_closed() {
            polygon.push(all.knots[all.knots.len() - 1].position);
        }
        let polygon = polygon.into_iter().map(|point| point.extend(0.0)).collect();
        let from_origin = |knot: usize| (all.knots[knot].first - origin) as usize;
        Ok(Traced {
            curve: Curve::new(Scheme::Chain(vec![self.task.basis]), polygon, contour.is_closed())?,
            corners: self.joins().filter(|&knot| self.knots[knot].is_corner).collect(),
            points: (origin..origin + contour.count()).map(|point| contour.point(point)).collect(),
            errors: all.feet.iter().map(|foot| foot.offset.length()).collect(),
            ranges: all.segments().map(|i| from_origin(i)..from_origin(i + 1)).collect(),
        })
    }
}

/// The points at which the first knots go, each with whether it is a corner, and then the end.
fn first_places(contour: &Contour, options: &TraceOptions) -> Vec<(isize, bool)> {
    let mut corners: Vec<_> =
        find_corners(contour, options).into_iter().map(|i| (i, true)).collect();
    if contour.is_closed() {
        let start = corners.first().copied().unwrap_or((0, false));
        corners.splice(..corners.len().min(1), [start]);
        corners.push((start.0 + contour.count(), start.1));
    } else {
        corners.insert(0, (0, true));
        corners.push((contour.count(), true));
    }
    let mut places = vec![corners[0]];
    for pair in corners.windows(2) {
        let mut between = Vec::new();
        divide(contour, [pair[0].0, pair[1].0], options.tolerance, &mut between);
        places.extend(between.into_iter().map(|index| (index, false)).chain([pair[1]]));
    }
    places
}

/// A first guess at a knot on the middle one of three points, between knots on the other two.
fn knot_at(task: Task, [before, first, after]: [isize; 3], is_corner: bool) -> Knot {
    let contour = task.contour;
    let position = contour.point(first);
    let lengths = [before, after]
        .map(|other| (contour.distance_to(other) - contour.distance_to(first)).abs());
    let arm = arm_length(contour, task.tolerance);
    let back = position - contour.along(first, -arm.min(lengths[0]));
    let on = contour.along(first, arm.min(lengths[1])) - position;
    let directions = if is_corner { [back, on] } else { [back + on; 2] };
    let reaches = lengths.map(|length| task.even_reach * length.max(1e-3 * task.tolerance));
    Knot { position, headings: directions.map(|way| way.to_angle()), reaches, is_corner, first }
}
