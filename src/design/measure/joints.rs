//! How smoothly the segments of a curve meet.

use super::class::{Mismatch, Probe, SeamClass};
use crate::curve::{Curve, CurveSample};

/// The class at the end of each segment that another follows.
pub(crate) fn joint_classes(curve: &Curve) -> Vec<SeamClass> {
    let (segments, [low, high]) = (curve.segments(), curve.bounds());
    let class = |joint: usize| {
        let before = probe(segments[joint].evaluate(1.0), -1.0);
        let after = probe(segments[(joint + 1) % segments.len()].evaluate(0.0), 1.0);
        let mut mismatch = Mismatch::default();
        mismatch.include(&before, &after, low.distance(high));
        mismatch.class(low.distance(high))
    };
    (0..segments.len() - usize::from(!curve.is_closed())).map(class).collect()
}

fn probe(sample: CurveSample, away: f64) -> Probe {
    Probe {
        position: sample.position,
        direction: sample.d1.normalize(),
        curvature: sample.curvature_vector(),
        speed: away * sample.d1,
        acceleration: sample.d2,
    }
}
