//! How smooth each seam is, from analytic derivatives at samples along both of its sides.
//!
//! Where two surfaces share a curve and their tangent planes along it, their curvatures can
//! differ only across the curve. So equal mean curvature is enough for G².

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::surface::{Model, Net, Sample, Seams, Side};

const SAMPLES: u32 = 7;
/// The share of a seam that is left out at each end, since a pole has no curvature.
const MARGIN: f64 = 0.02;

/// The largest gap that counts as closed, as a share of the model's diagonal.
const CLOSED: f64 = 1e-9;
/// The largest angle between normals that counts as G¹, in degrees.
const SAME_NORMAL: f64 = 0.01;
/// The largest relative jump of curvature that counts as G².
const SAME_CURVATURE: f64 = 0.01;
/// The largest relative difference of derivatives that counts as C¹ or C².
const SAME_DERIVATIVE: f64 = 1e-4;

/// The highest continuity that a seam reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SeamClass {
    /// The sides have the same control points, but different bases take them apart.
    Gap,
    C0,
    G1,
    C1,
    G2,
    C2,
}

impl SeamClass {
    pub const ALL: [Self; 6] = [Self::Gap, Self::C0, Self::G1, Self::C1, Self::G2, Self::C2];

    pub fn name(self) -> &'static str {
        ["gap", "C0", "G1", "C1", "G2", "C2"][self as usize]
    }
}

/// The worst that was found along one seam.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SeamMeasure {
    /// The seam's number in [`Seams`].
    pub edge: u32,
    pub sides: [Side; 2],
    /// The distance between the sides.
    pub gap: f64,
    /// The angle between the normals in degrees, after undoing a flip.
    pub angle: f64,
    /// |H₁ − H₂| / (|H₁| + |H₂| + 1/diagonal) for the mean curvatures H: from 0 to 1.
    pub curvature_jump: f64,
    pub class: SeamClass,
}

impl SeamMeasure {
    /// The figure that keeps the seam from a higher class, for ranking seams of one class.
    pub fn shortfall(&self) -> f64 {
        match self.class {
            SeamClass::Gap => self.gap,
            SeamClass::C0 => self.angle,
            _ => self.curvature_jump,
        }
    }
}

/// Measures every edge that has exactly two sides, in the order of the edges.
pub(crate) fn measure_seams(model: &Model, seams: &Seams) -> Vec<SeamMeasure> {
    let diagonal = model.control_bounds().diagonal();
    let measure = |edge: usize| {
        let sides = seams.sides(edge).try_into().ok().filter(|_| !seams.is_collapsed(edge))?;
        Some(measure_seam(model, edge as u32, sides, diagonal))
    };
    (0..seams.edge_count()).into_par_iter().filter_map(measure).collect()
}

/// `diagonal` is that of the model's control points.
pub(crate) fn measure_seam(
    model: &Model,
    edge: u32,
    sides: [Side; 2],
    diagonal: f64,
) -> SeamMeasure {
    let is_flipped = sides[0].reversed == sides[1].reversed;
    let sign = if is_flipped { -1.0 } else { 1.0 };
    let mut nets = sides.map(|side| model.net(side.patch as usize));
    // Working near zero keeps the rounding of large coordinates out of the gap.
    (nets[0].origin, nets[1].origin) = (DVec3::ZERO, nets[1].origin - nets[0].origin);

    let mut worst = [0.0; 5];
    for step in 0..SAMPLES {
        let t = MARGIN + (1.0 - 2.0 * MARGIN) * f64::from(step) / f64::from(SAMPLES - 1);
        let [a, b] = [0, 1].map(|k| Probe::new(&nets[k], sides[k], t));
        let (normal, curvature) = (sign * b.normal, sign * b.curvature);
        let speeds = a.speed.length() + b.speed.length();
        let found = [
            a.position.distance(b.position),
            a.normal.cross(normal).length().atan2(a.normal.dot(normal)).to_degrees(),
            (a.curvature - curvature).abs()
                / (a.curvature.abs() + curvature.abs() + 1.0 / diagonal),
            (a.speed + b.speed).length() / speeds,
            a.acceleration.distance(b.acceleration) / (a.acceleration.length() + speeds),
        ];
        // A side with no tangent gives NaN, which counts as the largest relative difference.
        worst = std::array::from_fn(|k| f64::max(worst[k], or_one(found[k])));
    }

    let [gap, angle, curvature_jump, first, second] = worst;
    let is_c1 = first < SAME_DERIVATIVE;
    let class = match () {
        () if gap > CLOSED * diagonal => SeamClass::Gap,
        () if angle >= SAME_NORMAL => SeamClass::C0,
        () if curvature_jump >= SAME_CURVATURE && is_c1 => SeamClass::C1,
        () if curvature_jump >= SAME_CURVATURE => SeamClass::G1,
        () if is_c1 && second < SAME_DERIVATIVE => SeamClass::C2,
        () => SeamClass::G2,
    };
    SeamMeasure { edge, sides, gap, angle, curvature_jump, class }
}

fn or_one(value: f64) -> f64 {
    if value.is_nan() { 1.0 } else { value }
}

/// One side of a seam at one point.
struct Probe {
    position: DVec3,
    normal: DVec3,
    curvature: f64,
    /// The first derivative into the patch: straight across a quad, or along a triangle's median.
    speed: DVec3,
    /// The second derivative in the same direction.
    acceleration: DVec3,
}

impl Probe {
    fn new(net: &Net, side: Side, t: f64) -> Self {
        let (shape, number) = (net.shape, usize::from(side.side));
        let at = shape.on_side(number, if side.reversed { 1.0 - t } else { t });
        let reach = if shape.is_triangle() { 3.0 } else { 2.0 };
        let DVec2 { x, y } = reach * (shape.centre() - shape.on_side(number, 0.5));
        let sample @ Sample { position, du, dv, duu, duv, dvv } = net.sample(at);
        let cross = du.cross(dv);
        let is_regular = cross.length_squared() > 1e-16 * (du.dot(du) + dv.dot(dv)).powi(2);
        Self {
            position,
            normal: if is_regular { cross.normalize() } else { net.normal(at) },
            curvature: sample.mean_curvature(),
            speed: x * du + y * dv,
            acceleration: x * x * duu + 2.0 * x * y * duv + y * y * dvv,
        }
    }
}
