//! Charts and drawings of curves, as SVG or PNG.

mod axis;
mod chart;
pub(crate) mod curves;
mod figure;
mod series;

pub(crate) use axis::Axis;
pub(crate) use chart::Chart;
pub(crate) use figure::{FONT, Figure, escape, rasterise};
pub(crate) use series::{Series, path_data};
