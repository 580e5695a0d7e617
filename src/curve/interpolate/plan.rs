//! The spans and the slopes at their knots, while they are being chosen.

use glam::DVec2;

use super::span::{Bend, Span};
use super::tridiagonal::{self, Equation};
use super::{Keep, Smoothness};
use crate::{Error, Result};

/// Knot i lies between spans i − 1 and i.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub smoothness: Smoothness,
    pub spans: Vec<Span>,
    pub slopes: Vec<f64>,
    /// The slopes that [`solve`](Self::solve) leaves alone. The two ends always are.
    pub is_pinned: Vec<bool>,
}

impl Plan {
    pub fn new(points: &[DVec2], m: &[f64], smoothness: Smoothness) -> Result<Self> {
        let spans: Vec<_> =
            points.windows(2).zip(m).map(|(ends, &m)| Span::new([ends[0], ends[1]], m)).collect();
        let is_usable = |span: &&Span| {
            let sizes = [span.ends[0].abs().max_element(), span.ends[1].abs().max_element()];
            span.width() > 1e-100 && span.secant().abs().max(sizes[0]).max(sizes[1]) < 1e100
        };
        if let Some(Span { ends: [a, b], .. }) = spans.iter().find(|span| !is_usable(span)) {
            let error =
                Error::limit("values and slopes must be below 1e100, and steps above 1e-100");
            return Err(error.at(format_args!("between x = {:?} and {:?}", a.x, b.x)));
        }
        let is_pinned = (0..points.len()).map(|knot| knot == 0 || knot == spans.len()).collect();
        let plan = Self { smoothness, spans, slopes: Vec::new(), is_pinned };
        Ok(Self { slopes: plan.knots().map(|knot| plan.estimate(knot)).collect(), ..plan })
    }

    pub fn knots(&self) -> std::ops::RangeInclusive<usize> {
        0..=self.spans.len()
    }

    pub fn inner_knots(&self) -> std::ops::Range<usize> {
        1..self.spans.len()
    }

    pub fn slopes_of(&self, span: usize) -> [f64; 2] {
        [self.slopes[span], self.slopes[span + 1]]
    }

    /// The slope of the parabola through the knot and its two nearest neighbours: the papers'
    /// arithmetic mean method.
    pub fn estimate(&self, knot: usize) -> f64 {
        let (near, far, sign) = match (knot, &self.spans[..]) {
            (_, [only]) => return only.secant(),
            (0, [near, far, ..]) => (near, far, -1.0),
            (_, [.., far, near]) if knot == self.spans.len() => (near, far, -1.0),
            _ => (&self.spans[knot - 1], &self.spans[knot], 1.0),
        };
        let share = near.width() / (near.width() + far.width());
        near.secant() + sign * share * (far.secant() - near.secant())
    }

    /// The slopes at a knot that are safe for the spans on both sides. Zero always is.
    pub fn safe_slopes(&self, keep: Keep, knot: usize) -> [f64; 2] {
        let before = knot.checked_sub(1).map(|span| self.spans[span].safe_slopes(keep, 1));
        let after = self.spans.get(knot).map(|span| span.safe_slopes(keep, 0));
        let all = [f64::NEG_INFINITY, f64::INFINITY];
        before.into_iter().chain(after).fold(all, |a, b| [a[0].max(b[0]), a[1].min(b[1])])
    }

    pub fn keeps(&self, keep: Keep, span: usize) -> bool {
        self.spans[span].keeps(keep, self.slopes_of(span))
    }

    /// Under C² and G², sets the free slopes so that y″ is continuous at their knots.
    pub fn solve(&mut self) -> Result<()> {
        if self.smoothness.is_second_order() {
            let equations = self.knots().map(|knot| self.equation(knot)).collect();
            self.slopes = tridiagonal::solve(equations).ok_or_else(|| {
                Error::invalid("no curve has this continuity with these parameters; raise m")
            })?;
        }
        Ok(())
    }

    fn equation(&self, knot: usize) -> Equation {
        if self.is_pinned[knot] {
            return Equation::known(self.slopes[knot]);
        }
        let (left, right) = (self.bend(knot - 1, 1), self.bend(knot, 0));
        let mut equation = Equation {
            before: left.gain * left.other,
            own: left.gain * left.own + right.gain * right.own,
            after: right.gain * right.other,
            sum: left.gain * self.spans[knot - 1].secant() + right.gain * self.spans[knot].secant(),
        };
        // Substituted, so that the solver's rounding cannot disturb a pinned slope.
        if self.is_pinned[knot - 1] {
            equation.sum -= std::mem::take(&mut equation.before) * self.slopes[knot - 1];
        }
        if self.is_pinned[knot + 1] {
            equation.sum -= std::mem::take(&mut equation.after) * self.slopes[knot + 1];
        }
        equation
    }

    fn bend(&self, span: usize, side: usize) -> Bend {
        let span = &self.spans[span];
        if self.smoothness.is_geometric() { span.spline_bend(side) } else { span.even_bend() }
    }

    /// The terms whose sum is y″ at one end of a span.
    fn bend_terms(&self, span: usize, side: usize) -> [f64; 3] {
        let (Bend { gain, own, other }, slopes) = (self.bend(span, side), self.slopes_of(span));
        let gain = if side == 0 { gain } else { -gain };
        [self.spans[span].secant(), -own * slopes[side], -other * slopes[1 - side]]
            .map(|term| gain * term)
    }

    /// y″ just before and just after an inner knot.
    pub fn second_derivatives(&self, knot: usize) -> [f64; 2] {
        [self.bend_terms(knot - 1, 1), self.bend_terms(knot, 0)].map(|terms| terms.iter().sum())
    }

    /// Whether y″ must be continuous at an inner knot, and jumps by more than rounding explains.
    pub fn is_broken(&self, knot: usize) -> bool {
        let terms = [self.bend_terms(knot - 1, 1), self.bend_terms(knot, 0)];
        let size: f64 = terms.as_flattened().iter().map(|term| term.abs()).sum();
        let [before, after] = self.second_derivatives(knot);
        self.smoothness.is_second_order() && (after - before).abs() > 1e-9 * size
    }
}
