//! From the differences between two sides, of a seam or a joint, to the continuity that they reach.

use glam::DVec3;

use crate::curve::{Curve, CurveSample};

/// The largest gap that counts as closed, as a share of the model's diagonal.
const CLOSED: f64 = 1e-9;
/// The largest angle that counts as G¹, in degrees.
const SAME_DIRECTION: f64 = 0.01;
/// The largest relative jump of curvature that counts as G².
const SAME_CURVATURE: f64 = 0.01;
/// The largest relative difference of derivatives that counts as C¹ or C².
const SAME_DERIVATIVE: f64 = 1e-4;

/// The highest continuity that a seam, or a joint of a curve, reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SeamClass {
    /// The sides have the same control points, but different bases take them apart.
    Gap,
    /// The sides meet, at an angle of 0.01° or more.
    C0,
    /// Their normals or tangents agree.
    G1,
    /// Their first derivatives agree too.
    C1,
    /// Their normals agree, and their curvatures to 1%.
    G2,
    /// Their first and second derivatives agree too.
    C2,
}

impl SeamClass {
    pub(crate) const ALL: [Self; 6] = [Self::Gap, Self::C0, Self::G1, Self::C1, Self::G2, Self::C2];

    pub(crate) fn name(self) -> &'static str {
        ["gap", "C0", "G1", "C1", "G2", "C2"][self as usize]
    }
}

/// One side of a seam or a joint, at one point.
pub(super) struct Probe {
    pub position: DVec3,
    /// A surface's unit normal, or a curve's unit tangent.
    pub direction: DVec3,
    /// A curve's curvature vector. A surface's mean curvature stands in x.
    pub curvature: DVec3,
    /// The first derivative, leading away from the other side.
    pub speed: DVec3,
    pub acceleration: DVec3,
}

/// The worst differences found between two sides.
#[derive(Clone, Copy, Default)]
pub(super) struct Mismatch {
    pub gap: f64,
    pub angle: f64,
    pub curvature_jump: f64,
    speed: f64,
    acceleration: f64,
}

impl Mismatch {
    pub fn include(&mut self, a: &Probe, b: &Probe, diagonal: f64) {
        // A side with no tangent gives NaN, which counts as the largest relative difference.
        let raise = |worst: &mut f64, x: f64| *worst = worst.max(if x.is_nan() { 1.0 } else { x });
        let sine = a.direction.cross(b.direction).length();
        let curvatures = a.curvature.length() + b.curvature.length() + 1.0 / diagonal;
        let speeds = a.speed.length() + b.speed.length();
        let accelerations = a.acceleration.length() + speeds;
        raise(&mut self.gap, a.position.distance(b.position));
        raise(&mut self.angle, sine.atan2(a.direction.dot(b.direction)).to_degrees());
        raise(&mut self.curvature_jump, a.curvature.distance(b.curvature) / curvatures);
        raise(&mut self.speed, (a.speed + b.speed).length() / speeds);
        raise(&mut self.acceleration, a.acceleration.distance(b.acceleration) / accelerations);
    }

    pub fn class(&self, diagonal: f64) -> SeamClass {
        if self.gap > CLOSED * diagonal {
            return SeamClass::Gap;
        }
        if self.angle >= SAME_DIRECTION {
            return SeamClass::C0;
        }
        match (self.curvature_jump < SAME_CURVATURE, self.speed < SAME_DERIVATIVE) {
            (false, false) => SeamClass::G1,
            (false, true) => SeamClass::C1,
            (true, true) if self.acceleration < SAME_DERIVATIVE => SeamClass::C2,
            (true, _) => SeamClass::G2,
        }
    }
}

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
