//! Softens sudden changes of density.
//!
//! Beside a dense patch, all the nearest samples of a sparse one lie on that side, as they do at
//! the edge of a scan. So the dense side is thinned, less and less with the distance from the step.

use std::collections::BinaryHeap;

use super::neighbours::Neighbourhoods;

/// A step is where a neighbourhood is this many times as wide as one in it. At the corner of an
/// even sampling the ratio reaches 2.
const STEP: f64 = 2.2;
/// How fast the width of neighbourhoods may fall with distance.
const SLOPE: f64 = 0.3;
/// Samples this share of a width apart make neighbourhoods of about that width.
const APART: f64 = 0.3;

pub(super) fn grade(near: Neighbourhoods) -> Neighbourhoods {
    let (count, position) = (near.samples.len(), |at: usize| near.samples[at].position);
    let mut widths: Vec<f64> = (0..count).map(|at| near.radius(at)).collect();
    let is_step = |&at: &usize| near.of(at).any(|other| widths[at] > STEP * widths[other]);
    // The bits of a float that is not negative sort as it does.
    let mut queue: BinaryHeap<_> =
        (0..count).filter(is_step).map(|at| (widths[at].to_bits(), at)).collect();
    let mut widened = Vec::new();
    while let Some((bits, at)) = queue.pop() {
        if bits != widths[at].to_bits() {
            continue;
        }
        widened.extend((widths[at] > near.radius(at)).then_some(at));
        for other in near.of(at) {
            let width = widths[at] - SLOPE * position(at).distance(position(other));
            if width > widths[other] {
                widths[other] = width;
                queue.push((width.to_bits(), other));
            }
        }
    }
    if widened.is_empty() {
        return near;
    }

    // The widest first, each takes in the weight of those that are too near it.
    let mut samples = near.samples.clone();
    let mut is_settled = vec![false; count];
    for at in widened {
        if !std::mem::replace(&mut is_settled[at], true) {
            let found = near.tree.nearest(position(at), 100).into_iter();
            for other in found.take_while(|other| other.distance < APART * widths[at]) {
                if !std::mem::replace(&mut is_settled[other.index], true) {
                    samples[at].weight += std::mem::take(&mut samples[other.index].weight);
                }
            }
        }
    }
    samples.retain(|sample| sample.weight > 0.0);
    Neighbourhoods::new(samples).unwrap_or(near)
}
