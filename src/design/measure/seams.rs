//! How smooth each seam is, from analytic derivatives at samples along both of its sides.
//!
//! Where two surfaces share a curve and their tangent planes along it, their curvatures can
//! differ only across the curve. So equal mean curvature is enough for G².

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use serde::{Serialize, Serializer};

use super::class::{Mismatch, Probe, SeamClass};
use crate::surface::{Model, Net, Outline, Sample, Seams, Side};

const SAMPLES: u32 = 7;
/// The share of a seam that is left out at each end, since a pole has no curvature.
const MARGIN: f64 = 0.02;

/// The worst that was found along one seam.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SeamMeasure {
    /// The seam's number in [`Seams`].
    pub(crate) edge: u32,
    pub(crate) sides: [Side; 2],
    /// The distance between the sides.
    pub gap: f64,
    /// The angle between the normals in degrees, after undoing a flip.
    pub angle: f64,
    /// |H₁ − H₂| / (|H₁| + |H₂| + 1/diagonal) for the mean curvatures H: from 0 to 1.
    pub curvature_jump: f64,
    /// The highest continuity that the seam reaches.
    pub class: SeamClass,
}

impl SeamMeasure {
    /// The patches on its two sides.
    pub fn patches(&self) -> [usize; 2] {
        self.sides.map(|side| side.patch as usize)
    }

    /// The figure that keeps the seam from a higher class, for ranking seams of one class.
    pub(crate) fn shortfall(&self) -> f64 {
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
    let mut nets = sides.map(|side| model.net(side.patch as usize));
    // Working near zero keeps the rounding of large coordinates out of the gap.
    (nets[0].origin, nets[1].origin) = (DVec3::ZERO, nets[1].origin - nets[0].origin);

    let mut worst = Mismatch::default();
    for step in 0..SAMPLES {
        let t = MARGIN + (1.0 - 2.0 * MARGIN) * f64::from(step) / f64::from(SAMPLES - 1);
        let [a, mut b] = [0, 1].map(|k| probe(&nets[k], sides[k], t));
        if sides[0].reversed == sides[1].reversed {
            // One patch's front continues the other's back.
            (b.direction, b.curvature) = (-b.direction, -b.curvature);
        }
        worst.include(&a, &b, diagonal);
    }
    let Mismatch { gap, angle, curvature_jump, .. } = worst;
    SeamMeasure { edge, sides, gap, angle, curvature_jump, class: worst.class(diagonal) }
}

/// The derivatives are taken straight across a quad, or along a triangle's median.
fn probe(net: &Net, side: Side, t: f64) -> Probe {
    let (shape, number) = (net.shape, usize::from(side.side));
    let at = side.place(shape, t);
    let reach = match shape.outline() {
        Outline::Quad => 2.0,
        Outline::Triangle => 3.0,
    };
    let DVec2 { x, y } = reach * (shape.centre() - shape.on_side(number, 0.5));
    let sample @ Sample { position, du, dv, duu, duv, dvv } = net.sample(at);
    let cross = du.cross(dv);
    let is_regular = cross.length_squared() > 1e-16 * (du.dot(du) + dv.dot(dv)).powi(2);
    Probe {
        position,
        direction: if is_regular { cross.normalize() } else { net.normal(at) },
        curvature: sample.mean_curvature() * DVec3::X,
        speed: x * du + y * dv,
        acceleration: x * x * duu + 2.0 * x * y * duv + y * y * dvv,
    }
}

/// The mean, 99th percentile and largest of some values; all 0 if there are none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Spread {
    pub mean: f64,
    pub p99: f64,
    pub max: f64,
}

impl Spread {
    fn of(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        let Some(&max) = values.last() else { return Self::default() };
        let rank = 0.99 * (values.len() - 1) as f64;
        let (below, above) = (values[rank.floor() as usize], values[rank.ceil() as usize]);
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Self { mean, p99: below + rank.fract() * (above - below), max }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct SeamSummary {
    pub count: usize,
    /// How many seams reach each of [`SeamClass::ALL`] and no more.
    #[serde(serialize_with = "by_name")]
    pub classes: [usize; 6],
    pub gap: Spread,
    /// In degrees.
    pub angle: Spread,
    pub curvature_jump: Spread,
}

impl SeamSummary {
    pub fn of(seams: &[SeamMeasure]) -> Self {
        let spread = |value: fn(&SeamMeasure) -> f64| Spread::of(seams.iter().map(value).collect());
        Self {
            count: seams.len(),
            classes: SeamClass::ALL.map(|class| seams.iter().filter(|s| s.class == class).count()),
            gap: spread(|seam| seam.gap),
            angle: spread(|seam| seam.angle),
            curvature_jump: spread(|seam| seam.curvature_jump),
        }
    }
}

fn by_name<S: Serializer>(counts: &[usize; 6], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(SeamClass::ALL.map(SeamClass::name).into_iter().zip(counts))
}
