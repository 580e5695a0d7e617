//! Keeping a shape by raising m and then limiting slopes, which always succeeds.
//!
//! A limited slope is pinned, and y″ is then free to jump at its knot.

use super::Keep;
use super::plan::Plan;
use crate::Result;

/// Pins the slopes that the shape leaves no choice in, and makes those at the ends safe.
pub(super) fn pin_forced_slopes(plan: &mut Plan, keep: Keep) {
    for knot in plan.knots() {
        let [low, high] = plan.safe_slopes(keep, knot);
        if low == high || plan.is_pinned[knot] {
            pin(plan, keep, knot);
        }
    }
}

/// Changes the plan until every span has the shape.
pub(super) fn enforce(plan: &mut Plan, keep: Keep, may_raise_m: bool) -> Result<()> {
    loop {
        plan.solve()?;
        let failing: Vec<_> = (0..plan.spans.len()).filter(|&i| !plan.keeps(keep, i)).collect();
        if !(may_raise_m && raise_m(plan, &failing) || pin_worst(plan, keep, &failing)) {
            break;
        }
    }
    if plan.smoothness.is_second_order() {
        mend_from_end(plan, keep, 0);
        mend_from_end(plan, keep, plan.spans.len());
    }
    Ok(())
}

/// A higher m shortens the handles. Returns whether any could be raised.
fn raise_m(plan: &mut Plan, failing: &[usize]) -> bool {
    const STEP: f64 = 0.34;
    let mut has_raised = false;
    for &index in failing {
        let span = &mut plan.spans[index];
        has_raised |= span.m < 1.0;
        span.m = (span.m + STEP).min(1.0);
        span.handles = [span.even_handle(); 2];
    }
    has_raised
}

/// Pins unsafe slopes of the failing spans. Returns whether there were any.
fn pin_worst(plan: &mut Plan, keep: Keep, failing: &[usize]) -> bool {
    let mut excess = vec![0.0; plan.slopes.len()];
    for knot in failing.iter().flat_map(|&span| [span, span + 1]) {
        let [low, high] = plan.safe_slopes(keep, knot);
        excess[knot] = (low - plan.slopes[knot]).max(plan.slopes[knot] - high);
    }
    let mut has_pinned = false;
    for knot in plan.knots() {
        // A much smaller excess beside a large one is its echo, and may go when that does.
        let beside = &excess[knot.saturating_sub(1)..excess.len().min(knot + 2)];
        if excess[knot] > 0.0 && beside.iter().all(|&other| other <= 2.0 * excess[knot]) {
            pin(plan, keep, knot);
            has_pinned = true;
        }
    }
    has_pinned
}

fn pin(plan: &mut Plan, keep: Keep, knot: usize) {
    let [low, high] = plan.safe_slopes(keep, knot);
    plan.slopes[knot] = plan.estimate(knot).clamp(low, high) + 0.0;
    plan.is_pinned[knot] = true;
}

/// The slope at an end of the data is ours to choose. Spends it on closing the jump in y″ at the
/// nearest pinned knot, if a moderate change does that and keeps the shape.
fn mend_from_end(plan: &mut Plan, keep: Keep, end: usize) -> Option<()> {
    const LARGEST_CHANGE: f64 = 3.0;
    let pinned = plan.inner_knots().filter(|&knot| plan.is_pinned[knot]);
    let knot = pinned.min_by_key(|knot| knot.abs_diff(end)).filter(|&k| plan.is_broken(k))?;
    let between = knot.min(end)..knot.max(end);
    let unit = plan.spans[between.clone()].iter().map(|s| s.secant().abs()).fold(0.0, f64::max);
    let changed = |units: f64| {
        let mut trial = plan.clone();
        trial.slopes[end] += units * unit;
        trial.solve().ok().map(|()| trial)
    };
    let jump = |plan: &Plan| plan.second_derivatives(knot)[1] - plan.second_derivatives(knot)[0];
    let units = jump(plan) / (jump(plan) - jump(&changed(1.0)?));
    let adjusted = changed(units).filter(|_| units.abs() <= LARGEST_CHANGE)?;
    between.into_iter().all(|span| adjusted.keeps(keep, span)).then(|| *plan = adjusted)
}
