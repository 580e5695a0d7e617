//! An axis: its scale, its range and its ticks.

use crate::util::wording::number;

/// One axis of a chart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    pub(super) label: String,
    is_log: bool,
    included: Vec<f64>,
    pub(super) is_reversed: bool,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// A logarithmic axis, which leaves out values that are not positive.
    pub fn log(label: impl Into<String>) -> Self {
        Self { is_log: true, ..Self::linear(label) }
    }

    /// Widens the axis to show `value`.
    pub fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }

    /// Makes the axis run right to left, or downwards.
    pub fn reversed(self) -> Self {
        Self { is_reversed: true, ..self }
    }

    /// Where `value` lies, in units that are even along the axis.
    pub(super) fn place(&self, value: f64) -> f64 {
        if self.is_log { value.log10() } else { value }
    }

    /// The places between which `values` lie, with a margin.
    pub(super) fn range(&self, values: impl Iterator<Item = f64>) -> [f64; 2] {
        let places = values.chain(self.included.iter().copied()).map(|value| self.place(value));
        let ends = places.filter(|place| place.is_finite()).map(|place| [place; 2]);
        let [low, high] = ends.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([0.0; 2]);
        let margin = match high - low {
            span if span > 1e-13 * high.abs() => span / 20.0,
            _ if high == 0.0 => 1.0,
            _ => high.abs() / 10.0,
        };
        [low - margin, high + margin]
    }

    /// The ticks between two places, each a place and its text.
    pub(super) fn ticks(&self, [low, high]: [f64; 2]) -> Vec<(f64, String)> {
        let values = if self.is_log { log_ticks(low, high) } else { ticks(low, high) };
        values.into_iter().map(|value| (self.place(value), number(value))).collect()
    }
}

/// Three to seven round numbers from `low` to `high`.
fn ticks(low: f64, high: f64) -> Vec<f64> {
    let least_step = (high - low) / 7.0;
    let decade = 10f64.powf(least_step.log10().floor());
    let steps = [1.0, 2.0, 5.0, 10.0].map(|multiple| multiple * decade);
    let Some(step) = steps.into_iter().find(|&step| step >= least_step && step > 0.0) else {
        return Vec::new();
    };
    let first = (low / step).ceil();
    (0..8).map(|i| (first + f64::from(i)) * step).filter(|&tick| tick <= high).collect()
}

fn log_ticks(low: f64, high: f64) -> Vec<f64> {
    let multiples: &[f64] = match high - low {
        ..1.0 => return ticks(10f64.powf(low), 10f64.powf(high)),
        ..2.5 => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let stride = ((high - low) / 8.0).ceil() as usize;
    let decades = (low.floor() as i32..=high.ceil() as i32).step_by(stride.max(1));
    let values = decades.flat_map(|power| multiples.iter().map(move |m| m * 10f64.powi(power)));
    values.filter(|value| (low..=high).contains(&value.log10())).collect()
}
