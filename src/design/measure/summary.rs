//! Figures that sum up all of a model's seams.

use serde::{Serialize, Serializer};

use super::{SeamClass, SeamMeasure};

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
