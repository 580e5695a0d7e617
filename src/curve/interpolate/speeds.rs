//! The handles of a G¹ or G² interpolant, from the α and β of its joins, and the other way round.
//!
//! A speed is dx/du over the span's width, so that 1 is even. A span starts α times as fast as
//! the one before ends. Under G², x also meets Q″ = α²P″ + βP′ at each knot, with derivatives
//! taken by a parameter that advances by each span's width, and β in units of the mean width.

use super::Smoothness;
use super::plan::Plan;
use super::span::Span;
use super::tridiagonal::{self, Equation};

/// Sets the handles. Where α and β would turn x back, they yield.
pub(super) fn set_handles(plan: &mut Plan, alpha: &[f64], beta: &[f64]) {
    let equation = |knot| {
        if plan.smoothness == Smoothness::G2 && plan.inner_knots().contains(&knot) {
            let mut equation = join(&plan.spans[knot - 1..=knot], alpha[knot - 1], alpha[knot]);
            equation.own += beta[knot] / mean_width(&plan.spans[knot - 1..=knot]);
            equation
        } else {
            Equation::known(1.0)
        }
    };
    let solved = tridiagonal::solve(plan.knots().map(equation).collect());
    let forwards = solved.filter(|speeds| speeds.iter().all(|&speed| speed > 0.0));
    let arriving = forwards.unwrap_or_else(|| vec![1.0; plan.slopes.len()]);
    for (i, span) in plan.spans.iter_mut().enumerate() {
        let handles = [alpha[i] * arriving[i], arriving[i + 1]].map(|v| v * span.even_handle());
        span.set_handles(handles);
    }
}

/// The α and β that the handles give the join at the start of span `index`.
pub(super) fn join_parameters(plan: &Plan, index: usize) -> (f64, f64) {
    let speed = |span: &Span, side: usize| span.handles[side] / span.even_handle();
    let Some(before) = index.checked_sub(1) else { return (speed(&plan.spans[0], 0), 0.0) };
    let (left, right) = (&plan.spans[before], &plan.spans[index]);
    let arriving = speed(left, 1);
    let alpha = speed(right, 0) / arriving;
    let pair = &plan.spans[before..=index];
    let Equation { before, own, after, sum } = join(pair, 1.0, alpha);
    let excess = sum - before * speed(left, 0) - own * arriving - after * speed(right, 1);
    (alpha, excess * mean_width(pair) / arriving)
}

/// Q″ = α²P″ for x, in the speeds that arrive at the three knots of two spans.
fn join(pair: &[Span], alpha_before: f64, alpha: f64) -> Equation {
    let (left, right) = (pair[0].even_bend(), pair[1].even_bend());
    let left_gain = alpha * alpha * left.gain;
    Equation {
        before: left_gain * left.other * alpha_before,
        own: left_gain * left.own + right.gain * right.own * alpha,
        after: right.gain * right.other,
        sum: left_gain + right.gain,
    }
}

fn mean_width(pair: &[Span]) -> f64 {
    pair[0].width().midpoint(pair[1].width())
}
