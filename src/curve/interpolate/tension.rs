//! Keeping a shape under G² by shortening handles, which leaves the curvature continuous.
//!
//! As its handles shorten, a span tends to its chord, which has the shape. At a knot whose slope
//! is forced to zero, the ratio of the two handles matches the curvatures. Beside a level span
//! the curvature must vanish, which needs data that steepen further on; elsewhere it jumps.

use super::Keep;
use super::plan::Plan;
use crate::Result;

/// Shortening by less takes more rounds; by more, bends the curve more sharply than it needs.
const SHORTEN: f64 = 0.8;
/// Enough to shorten a handle by twelve decades, and then converge.
const ROUNDS: usize = 300;
/// The longest handle that a ramp may have.
const LONGEST: f64 = 0.85;

/// Adjusts the handles. The caller still checks the shape, which data spanning more decades than
/// a double has digits can defeat.
pub(super) fn tighten(plan: &mut Plan, keep: Keep) -> Result<()> {
    let mut ramps = find_ramps(plan);
    for _ in 0..2 {
        for _ in 0..ROUNDS {
            plan.solve()?;
            if !adjust(plan, keep, &ramps) {
                break;
            }
        }
        // A ramp that did not settle is an ordinary span the second time.
        for (span, ramp) in ramps.iter_mut().enumerate() {
            ramp.take_if(|_| !plan.keeps(keep, span));
        }
    }
    Ok(())
}

/// One round, against the present slopes. Returns whether any handle changed.
fn adjust(plan: &mut Plan, keep: Keep, ramps: &[Option<usize>]) -> bool {
    // The span beyond a ramp must lend it a slope well above its own secant.
    let is_too_gentle = |ramp: usize, side: usize| {
        ramps.get(ramp) == Some(&Some(side)) && steepness(plan, ramp, side) < 1.0 / LONGEST
    };
    let next = |span: usize| match ramps[span] {
        Some(level_side) => ramp_handles(plan, span, level_side),
        None if span > 0 && is_too_gentle(span - 1, 0) || is_too_gentle(span + 1, 1) => {
            plan.spans[span].handles.map(|handle| SHORTEN * handle)
        }
        None => [0, 1].map(|side| plan.spans[span].handles[side] * factor(plan, keep, span, side)),
    };
    let handles: Vec<_> = (0..plan.spans.len()).map(next).collect();
    let mut has_changed = false;
    for (span, handles) in plan.spans.iter_mut().zip(handles) {
        let old = span.handles;
        span.set_handles(handles);
        has_changed |= (0..2).any(|i| (span.handles[i] / old[i] - 1.0).abs() > 1e-13);
    }
    has_changed
}

/// By how much to scale one handle of a span.
fn factor(plan: &Plan, keep: Keep, index: usize, side: usize) -> f64 {
    let (span, slopes) = (&plan.spans[index], plan.slopes_of(index));
    let share_of_rise = span.handles[side] * slopes[side] / span.secant();
    let is_at_fault = match keep {
        Keep::Positive => span.polygon(slopes)[1 + side].y < 0.0,
        Keep::Monotone => share_of_rise.abs() > 0.5,
    };
    // The curvature at the other end vanishes as this share nears 1, and could not be matched.
    let flattens_other_end = is_turning_point(plan, index + 1 - side) && share_of_rise > 0.8;
    if is_at_fault && !plan.keeps(keep, index) || flattens_other_end {
        return SHORTEN;
    }
    if !is_turning_point(plan, index + side) {
        return 1.0;
    }
    // Curvature goes as the inverse square of the handle; the flatter side catches up.
    let bends = plan.second_derivatives(index + side);
    match bends[1 - side] / bends[side] {
        ratio if ratio > 0.0 => ratio.sqrt().clamp(SHORTEN, 1.0),
        _ => 1.0,
    }
}

/// Whether a knot's slope is forced to zero between a fall and a rise.
fn is_turning_point(plan: &Plan, knot: usize) -> bool {
    plan.inner_knots().contains(&knot)
        && plan.is_pinned[knot]
        && plan.spans[knot - 1..=knot].iter().all(|span| span.secant() != 0.0)
}

/// For each ramp, the side that its level is on. A ramp is a span that can leave a level one with
/// no curvature.
fn find_ramps(plan: &mut Plan) -> Vec<Option<usize>> {
    const STEEPENING: f64 = 1.3;
    let mut ramps = vec![None; plan.spans.len()];
    for knot in plan.inner_knots().filter(|&knot| plan.is_pinned[knot]) {
        let (span, side) = match [knot - 1, knot].map(|span| plan.spans[span].secant() == 0.0) {
            [true, false] => (knot, 0),
            [false, true] => (knot - 1, 1),
            _ => continue,
        };
        let (far, secant) = (span + 1 - side, plan.spans[span].secant());
        if !plan.inner_knots().contains(&far) {
            plan.slopes[far] = 2.0 * secant;
            ramps[span] = Some(side);
        } else if plan.spans[far - side].secant() / secant > STEEPENING {
            ramps[span] = Some(side);
        }
    }
    ramps
}

/// The slope at a ramp's far end, over its secant.
fn steepness(plan: &Plan, index: usize, level_side: usize) -> f64 {
    plan.slopes_of(index)[1 - level_side] / plan.spans[index].secant()
}

/// Moves a ramp's far handle towards the length that puts three control points on the level.
fn ramp_handles(plan: &Plan, index: usize, level_side: usize) -> [f64; 2] {
    /// Stops just short, on the side that has the shape.
    const NEARLY: f64 = 1.0 - 1e-11;
    let (mut handles, far) = (plan.spans[index].handles, 1 - level_side);
    let target = (NEARLY / steepness(plan, index, level_side).max(1.0)).min(LONGEST);
    // A full step overshoots, since the slope follows the handle.
    handles[far] = (handles[far] * (target / handles[far]).cbrt()).min(LONGEST);
    handles[level_side] = handles[level_side].min((1.0 - handles[far]) / 2.0);
    handles
}
