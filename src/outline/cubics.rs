//! A trigonometric curve as the polynomial cubics that SVG can hold.

use std::ops::Range;

use kurbo::{
    BezPath, CubicBez, CurveFitSample, ParamCurve, ParamCurveFit, ParamCurveNearest, Point, Vec2,
};

use crate::curve::{Curve, Segment};

/// The x and y of a curve whose segments meet, to within `accuracy`.
pub(crate) fn to_cubics(curve: &Curve, accuracy: f64) -> BezPath {
    const HALVINGS: u32 = 10;
    let mut path = BezPath::new();
    path.move_to(Planar(&curve.segments()[0]).sample_pt_deriv(0.0).0);
    for segment in curve.segments() {
        Planar(segment).append(0.0..1.0, accuracy, HALVINGS, &mut path);
    }
    if curve.is_closed() {
        path.close_path();
    }
    path
}

struct Planar<'a>(&'a Segment);

impl Planar<'_> {
    fn append(&self, range: Range<f64>, accuracy: f64, halvings: u32, path: &mut BezPath) {
        let hermite = self.hermite(&range);
        let is_near = |cubic: &CubicBez| self.is_near(cubic, &range, accuracy);
        // kurbo's fit is much the closer, but may find none for a nearly straight piece.
        let fitted = || Some(kurbo::fit_to_cubic(self, range.clone(), accuracy)?.0).filter(is_near);
        let found = Some(hermite).filter(is_near).or_else(fitted);
        if let Some(cubic) = found.or((halvings == 0).then_some(hermite)) {
            path.curve_to(cubic.p1, cubic.p2, hermite.p3);
        } else {
            let middle = range.start.midpoint(range.end);
            self.append(range.start..middle, accuracy, halvings - 1, path);
            self.append(middle..range.end, accuracy, halvings - 1, path);
        }
    }

    /// The cubic with the same ends and end derivatives.
    fn hermite(&self, range: &Range<f64>) -> CubicBez {
        let [(start, leaving), (end, arriving)] =
            [range.start, range.end].map(|u| self.sample_pt_deriv(u));
        let third = (range.end - range.start) / 3.0;
        CubicBez::new(start, start + third * leaving, end - third * arriving, end)
    }

    fn is_near(&self, cubic: &CubicBez, range: &Range<f64>, accuracy: f64) -> bool {
        const SAMPLES: u32 = 24;
        (1..SAMPLES).map(|step| f64::from(step) / f64::from(SAMPLES)).all(|t| {
            let (point, _) = self.sample_pt_deriv(range.start + t * (range.end - range.start));
            point.distance(cubic.eval(t)) <= accuracy
                || cubic.nearest(point, accuracy / 20.0).distance_sq <= accuracy * accuracy
        })
    }
}

impl ParamCurveFit for Planar<'_> {
    fn sample_pt_tangent(&self, u: f64, _side: f64) -> CurveFitSample {
        let (p, tangent) = self.sample_pt_deriv(u);
        CurveFitSample { p, tangent }
    }

    fn sample_pt_deriv(&self, u: f64) -> (Point, Vec2) {
        let sample = self.0.evaluate(u);
        (Point::new(sample.position.x, sample.position.y), Vec2::new(sample.d1.x, sample.d1.y))
    }

    fn break_cusp(&self, _: Range<f64>) -> Option<f64> {
        None
    }
}
