//! A few consecutive segments and the points they fit, copied out to be improved together.

use glam::DVec2;

use super::Contour;
use crate::basis::Basis;

/// What every fit to one contour shares.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub contour: &'a Contour,
    pub basis: Basis,
    pub tolerance: f64,
    /// The handle, as a share of a segment's length, that gives it an even speed.
    pub even_reach: f64,
}

impl Task<'_> {
    /// How far the curve may be from the straight step between two points. Sparse points leave
    /// it room to be round.
    pub fn room(&self, step_length: f64) -> f64 {
        self.tolerance + 0.15 * step_length
    }
}

/// Where two segments meet. Pairs hold the arriving side, then the leaving side.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knot {
    pub position: DVec2,
    /// The directions of travel, as angles. They are equal unless this is a corner.
    pub headings: [f64; 2],
    /// The distances to the neighbouring control points.
    pub reaches: [f64; 2],
    pub is_corner: bool,
    /// The first point that the leaving segment fits.
    pub first: isize,
}

impl Knot {
    /// The way to the control point on one side.
    pub fn handle(&self, side: usize) -> DVec2 {
        [-1.0, 1.0][side] * self.reaches[side] * DVec2::from_angle(self.headings[side])
    }

    /// The control points of the segment from here to `next`.
    pub fn polygon_to(&self, next: &Self) -> [DVec2; 4] {
        let (start, end) = (self.position, next.position);
        [start, start + self.handle(1), end + next.handle(0), end]
    }
}

/// The place on a segment that is nearest to a point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Foot {
    pub u: f64,
    pub weights: [f64; 4],
    /// From the point to the foot.
    pub offset: DVec2,
    pub velocity: DVec2,
}

#[derive(Clone)]
pub(super) struct Window<'a> {
    pub task: Task<'a>,
    /// Their `first` rise without wrapping. The outer two keep their place in the whole curve.
    pub knots: Vec<Knot>,
    /// One for each point from the first knot's to the last's.
    pub feet: Vec<Foot>,
}

impl Window<'_> {
    pub fn segments(&self) -> std::ops::Range<usize> {
        0..self.knots.len() - 1
    }

    pub fn polygon(&self, segment: usize) -> [DVec2; 4] {
        self.knots[segment].polygon_to(&self.knots[segment + 1])
    }

    pub fn points_of(&self, segment: usize) -> std::ops::Range<isize> {
        self.knots[segment].first..self.knots[segment + 1].first
    }

    pub fn foot(&self, point: isize) -> &Foot {
        &self.feet[(point - self.knots[0].first) as usize]
    }

    fn foot_mut(&mut self, point: isize) -> &mut Foot {
        &mut self.feet[(point - self.knots[0].first) as usize]
    }

    /// Gives each point of a new segment a parameter by chord length.
    pub fn space_by_chord_length(&mut self, segment: usize) {
        let (contour, points) = (self.task.contour, self.points_of(segment));
        let [start, end] = [points.start, points.end].map(|point| contour.distance_to(point));
        for point in points {
            let share = (contour.distance_to(point) - start) / (end - start).max(f64::MIN_POSITIVE);
            self.foot_mut(point).u = share;
        }
    }

    /// Moves every foot to its nearest place, and hands points on to a nearer segment.
    pub fn project(&mut self) {
        for segment in self.segments() {
            let polygon = self.polygon(segment);
            for point in self.points_of(segment) {
                *self.foot_mut(point) = self.nearest(&polygon, point, self.foot(point).u);
            }
        }
        for knot in self.segments().skip(1) {
            while self.hand_over(knot, 0) {}
            while self.hand_over(knot, 1) {}
        }
    }

    /// Gives the segment on one side of a knot the next point, if it is the nearer.
    fn hand_over(&mut self, knot: usize, side: usize) -> bool {
        let (taker, giver) = (knot - 1 + side, knot - side);
        let point = self.knots[knot].first - side as isize;
        let beside = self.foot(point + [-1, 1][side]).u;
        let foot = self.nearest(&self.polygon(taker), point, beside);
        let is_nearer = foot.offset.length_squared() < self.foot(point).offset.length_squared();
        let moves = is_nearer && self.points_of(giver).len() > 1;
        if moves {
            *self.foot_mut(point) = foot;
            self.knots[knot].first += [1, -1][side];
        }
        moves
    }

    /// Slides a foot along the tangent from `u` until it rests.
    fn nearest(&self, polygon: &[DVec2; 4], point: isize, mut u: f64) -> Foot {
        const STEPS: usize = 8;
        const LONGEST_STEP: f64 = 0.2;
        let target = self.task.contour.point(point);
        let relative = polygon.map(|control| control - target);
        let mut foot = Foot::default();
        for _ in 0..STEPS {
            let weights = self.task.basis.evaluate(u);
            let (offset, velocity) =
                (blend(weights.value, &relative), blend(weights.d1, &relative));
            foot = Foot { u, weights: weights.value, offset, velocity };
            let speed_squared = velocity.length_squared().max(f64::MIN_POSITIVE);
            let step = (-offset.dot(velocity) / speed_squared).clamp(-LONGEST_STEP, LONGEST_STEP);
            let next = (u + step).clamp(0.0, 1.0);
            if (next - u).powi(2) * speed_squared < (0.005 * self.task.tolerance).powi(2) {
                break;
            }
            u = next;
        }
        foot
    }

    /// The point that is farthest from a segment, and its distance.
    pub fn worst_point(&self, segment: usize) -> (isize, f64) {
        let errors = self.points_of(segment).map(|point| (point, self.foot(point).offset.length()));
        errors.fold((self.knots[segment].first, 0.0), |a, b| if b.1 > a.1 { b } else { a })
    }

    /// Whether a segment is near all its points, and does not wander off between them.
    pub fn fits(&self, segment: usize) -> bool {
        let (points, polygon) = (self.points_of(segment), self.polygon(segment));
        let is_near_step = |point: isize, position: DVec2| {
            let (offset, step_length) = self.task.contour.offset_from_step(point, position);
            offset.length() <= self.task.room(step_length)
        };
        let stays_near = |point: isize| {
            let before = if point == points.start { 0.0 } else { self.foot(point - 1).u };
            let after = if point == points.end { 1.0 } else { self.foot(point).u };
            let weights = self.task.basis.evaluate(before.midpoint(after));
            is_near_step(point, blend(weights.value, &polygon))
        };
        self.worst_point(segment).1 <= self.task.tolerance
            && is_near_step(points.start, polygon[0])
            && (points.start..=points.end).all(stays_near)
    }

    /// The root mean square of the distances.
    pub fn typical_error(&self) -> f64 {
        let squares = self.feet.iter().map(|foot| foot.offset.length_squared());
        (squares.sum::<f64>() / self.feet.len() as f64).sqrt()
    }
}

pub(super) fn blend(weights: [f64; 4], polygon: &[DVec2; 4]) -> DVec2 {
    (0..4).map(|i| weights[i] * polygon[i]).sum()
}
