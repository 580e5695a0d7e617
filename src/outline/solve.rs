//! Least squares for the knots of a [`Window`], by Levenberg and Marquardt's method.
//!
//! The unknowns are each knot's position, its heading (two at a corner) and the logarithms of its
//! reaches, so a smooth knot cannot open into a kink or fold into a cusp. Each residual is a
//! point's distance from the tangent at its foot, which lets knots slide along the outline; the
//! feet are found again after every step.

use glam::DVec2;

use super::window::{Window, blend};
use crate::util::cholesky::Cholesky;

/// One term of the cost: `value`², which changes by `direction` · Σ weightᵢ · the move of
/// control point i.
struct Residual {
    weights: [f64; 4],
    direction: DVec2,
    value: f64,
}

/// Where each of a knot's quantities is among the unknowns, if it is free.
#[derive(Clone, Copy, Default)]
struct Slots {
    position: Option<[usize; 2]>,
    headings: [Option<usize>; 2],
    reaches: [Option<usize>; 2],
}

impl Window<'_> {
    /// Improves the knots until they converge, or until it is plain that the error will stay above
    /// `hopeless`.
    pub fn optimise(&mut self, hopeless: f64) {
        const STEPS: usize = 30;
        const STEPS_BEFORE_GIVING_UP: usize = 6;
        /// A step that leaves this share of the cost is the last.
        const CONVERGED: f64 = 0.995;
        let (slots, count) = self.slots();
        self.project();
        let (mut cost, mut damping) = (self.cost(), 0.1);
        let mut system = self.normal_equations(&slots, count);
        for step in 0..STEPS {
            let trial = self.stepped(&slots, &system, damping).map(|trial| (trial.cost(), trial));
            let Some((lower, trial)) = trial.filter(|(trial_cost, _)| *trial_cost <= cost) else {
                damping *= 8.0;
                continue;
            };
            *self = trial;
            let is_hopeless = step >= STEPS_BEFORE_GIVING_UP
                && self.segments().any(|segment| self.worst_point(segment).1 > hopeless);
            if is_hopeless || lower >= CONVERGED * cost {
                return;
            }
            (cost, damping) = (lower, damping / 5.0);
            system = self.normal_equations(&slots, count);
        }
    }

    /// Optimises, giving up early, and returns whether every segment then fits.
    pub fn can_fit(&mut self) -> bool {
        self.optimise(2.5 * self.task.tolerance);
        self.segments().all(|segment| self.fits(segment))
    }

    /// The outer knots keep whatever they share with the segments beyond.
    fn slots(&self) -> (Vec<Slots>, usize) {
        let mut count = 0;
        let mut next = || (count, count += 1).0;
        let mut all = vec![Slots::default(); self.knots.len()];
        for (index, (slots, knot)) in all.iter_mut().zip(&self.knots).enumerate() {
            let is_inside = [index > 0, index + 1 < self.knots.len()];
            if is_inside == [true; 2] {
                slots.position = Some([next(), next()]);
                slots.headings = [(!knot.is_corner).then(&mut next); 2];
            }
            if knot.is_corner {
                slots.headings = is_inside.map(|is_free| is_free.then(&mut next));
            }
            slots.reaches = is_inside.map(|is_free| is_free.then(&mut next));
        }
        (all, count)
    }

    fn cost(&self) -> f64 {
        let mut cost = 0.0;
        for segment in self.segments() {
            self.residuals(segment, |residual| cost += residual.value * residual.value);
        }
        cost
    }

    fn residuals(&self, segment: usize, mut add: impl FnMut(Residual)) {
        /// Decides what few points leave open, such as the handles of a straight side.
        const STRAIGHTNESS: f64 = 0.5;
        /// Holds back the tip of a sharp corner, which would run on past the last point.
        const TETHER: f64 = 6.0;
        let (task, polygon) = (self.task, self.polygon(segment));
        let mut add_vector = |weights: [f64; 4], direction: DVec2, vector: DVec2| {
            add(Residual { weights, direction, value: direction.dot(vector) });
        };
        for point in self.points_of(segment) {
            let foot = self.foot(point);
            let tangent = foot.velocity.normalize_or(DVec2::X);
            add_vector(foot.weights, tangent.perp(), foot.offset);
            if foot.u == 0.0 || foot.u == 1.0 {
                add_vector(foot.weights, tangent, foot.offset);
            }
        }
        let strength = STRAIGHTNESS * task.tolerance / self.length(segment);
        let share = task.even_reach;
        for weights in [[share - 1.0, 1.0, 0.0, -share], [-share, 0.0, 1.0, share - 1.0]] {
            for axis in DVec2::AXES {
                add_vector(weights, strength * axis, blend(weights, &polygon));
            }
        }
        let (offset, step) = task.contour.offset_from_step(self.knots[segment].first, polygon[0]);
        let excess = offset.length() - 0.7 * task.room(step);
        if excess > 0.0 {
            let away = offset.normalize();
            add_vector([1.0, 0.0, 0.0, 0.0], TETHER * away, excess * away);
        }
    }

    /// The length of the outline that a segment stands for.
    fn length(&self, segment: usize) -> f64 {
        let (contour, points) = (self.task.contour, self.points_of(segment));
        let chord = self.knots[segment].position.distance(self.knots[segment + 1].position);
        let along = contour.distance_to(points.end) - contour.distance_to(points.start);
        along.max(chord).max(1e-3 * self.task.tolerance)
    }

    fn normal_equations(&self, slots: &[Slots], count: usize) -> System {
        let mut system = System {
            matrix: vec![0.0; count * count],
            rhs: vec![0.0; count],
            scale: vec![0.0; count],
        };
        for segment in self.segments() {
            // Summed in the eight coordinates of the control points first, which is cheaper.
            let (mut matrix, mut rhs) = ([[0.0; 8]; 8], [0.0; 8]);
            self.residuals(segment, |Residual { weights, direction, value }| {
                let gradient: [f64; 8] = std::array::from_fn(|i| weights[i / 2] * direction[i % 2]);
                for i in 0..8 {
                    rhs[i] -= gradient[i] * value;
                    (0..8).for_each(|j| matrix[i][j] += gradient[i] * gradient[j]);
                }
            });
            let motions = self.motions(segment, slots);
            for (row, motion) in &motions {
                let pushed = matrix.map(|line| dot(&line, motion));
                system.rhs[*row] += dot(&rhs, motion);
                system.scale[*row] += dot(motion, motion);
                for (column, other) in &motions {
                    system.matrix[count * row + column] += dot(&pushed, other);
                }
            }
        }
        system
    }

    /// Each unknown of a segment, and how it moves the coordinates of the control points.
    fn motions(&self, segment: usize, slots: &[Slots]) -> Vec<(usize, [f64; 8])> {
        let mut motions = Vec::with_capacity(8);
        for (knot, side, end, inner) in [(segment, 1, 0, 1), (segment + 1, 0, 3, 2)] {
            let mut add = |slot: Option<usize>, of_end: DVec2, of_inner: DVec2| {
                let mut motion = [[0.0; 2]; 4];
                (motion[end], motion[inner]) = (of_end.to_array(), of_inner.to_array());
                motions
                    .extend(slot.map(|slot| (slot, std::array::from_fn(|i| motion[i / 2][i % 2]))));
            };
            let (slots, handle) = (slots[knot], self.knots[knot].handle(side));
            add(slots.position.map(|[x, _]| x), DVec2::X, DVec2::X);
            add(slots.position.map(|[_, y]| y), DVec2::Y, DVec2::Y);
            add(slots.headings[side], DVec2::ZERO, handle.perp());
            add(slots.reaches[side], DVec2::ZERO, handle);
        }
        motions
    }

    fn stepped(&self, slots: &[Slots], system: &System, damping: f64) -> Option<Self> {
        /// A much shorter handle would make a smooth knot look like a corner.
        const SHORTEST_REACH: f64 = 0.04;
        let step = system.solve(damping)?;
        let change = |slot: Option<usize>| slot.map_or(0.0, |slot| step[slot].clamp(-1.0, 1.0));
        let mut trial = self.clone();
        for (index, (knot, slots)) in trial.knots.iter_mut().zip(slots).enumerate() {
            knot.position += slots.position.map_or(DVec2::ZERO, |xy| xy.map(|i| step[i]).into());
            for side in (0..2).filter(|&side| slots.reaches[side].is_some()) {
                let shortest = SHORTEST_REACH * self.length(index + side - 1);
                let reach = knot.reaches[side] * change(slots.reaches[side]).exp();
                knot.reaches[side] = reach.max(shortest.min(knot.reaches[side]));
                knot.headings[side] += change(slots.headings[side]);
            }
        }
        trial.project();
        Some(trial)
    }
}

/// The normal equations, and how far a unit of each unknown moves control points, squared.
struct System {
    /// Row by row.
    matrix: Vec<f64>,
    rhs: Vec<f64>,
    scale: Vec<f64>,
}

impl System {
    fn solve(&self, damping: f64) -> Option<Vec<f64>> {
        let size = self.rhs.len();
        let entry = |row, column| {
            let added = if row == column { damping * self.scale[row] } else { 0.0 };
            (row, column, self.matrix[size * row + column] + added)
        };
        let lower = (0..size).flat_map(|row| (0..=row).map(move |column| entry(row, column)));
        let step = Cholesky::new(size, lower)?.solve(|row| self.rhs[row]);
        step.iter().all(|change| change.is_finite()).then_some(step)
    }
}

fn dot(a: &[f64; 8], b: &[f64; 8]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
