//! Traced outlines as an SVG picture, in their own coordinates.

use kurbo::{BezPath, Rect};

use crate::curve::Curve;
use crate::outline::to_cubics;
use crate::plot::path_data;

/// Where the outlines are shown, and how overlapping ones are filled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Page {
    pub view: Rect,
    /// The size of a pixel in the outlines' units.
    pub pixel: f64,
    /// `evenodd` or `nonzero`.
    pub fill_rule: &'static str,
}

/// One filled path for the closed curves and one stroked path for the open ones, within
/// `accuracy` of them.
pub(crate) fn outlines(curves: &[&Curve], page: Page, accuracy: f64) -> String {
    let Page { view, pixel, fill_rule } = page;
    let decimals = (20.0 / accuracy).log10().ceil().max(0.0) as usize;
    let path = |closed: bool, style: String| {
        let chosen = curves.iter().filter(|curve| curve.is_closed() == closed);
        let path: BezPath = chosen.flat_map(|curve| to_cubics(curve, 0.9 * accuracy)).collect();
        let data = path_data(&path, decimals, |point| point);
        if data.is_empty() { data } else { format!("<path {style} d=\"{data}\"/>\n") }
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" \
         viewBox=\"{} {} {} {}\">\n{}{}</svg>\n",
        (view.width() / pixel).round(),
        (view.height() / pixel).round(),
        view.x0,
        view.y0,
        view.width(),
        view.height(),
        path(true, format!("fill-rule=\"{fill_rule}\"")),
        path(false, format!("fill=\"none\" stroke=\"#000\" stroke-width=\"{}\"", 2.0 * pixel)),
    )
}
