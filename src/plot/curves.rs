//! Curves as series of a chart: the line, the control polygon and the curvature comb.

use glam::{DVec2, DVec3};
use kurbo::{BezPath, Point};

use super::Series;
use crate::curve::{Curve, CurveSample, Segment};

pub(crate) const GREY: &str = "#8a8a8a";

/// The two axes of space that a chart shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Plane {
    Xy,
    Xz,
    Yz,
}

impl Plane {
    /// The plane along which the curves are most spread out.
    pub fn facing(curves: &[Curve]) -> Self {
        let bounds = curves.iter().map(Curve::bounds);
        let all = bounds.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        match all.map_or(DVec3::ZERO, |[low, high]| high - low) {
            size if size.z <= size.x.min(size.y) => Self::Xy,
            size if size.y <= size.x => Self::Xz,
            _ => Self::Yz,
        }
    }

    pub fn names(self) -> [&'static str; 2] {
        self.axes().map(|axis| ["x", "y", "z"][axis])
    }

    fn axes(self) -> [usize; 2] {
        match self {
            Self::Xy => [0, 1],
            Self::Xz => [0, 2],
            Self::Yz => [1, 2],
        }
    }

    fn project(self, point: DVec3) -> Point {
        let [x, y] = self.axes().map(|axis| point[axis]);
        Point::new(x, y)
    }

    fn add_line(self, path: &mut BezPath, points: impl IntoIterator<Item = DVec3>) {
        for (index, point) in points.into_iter().map(|point| self.project(point)).enumerate() {
            if index == 0 { path.move_to(point) } else { path.line_to(point) }
        }
    }
}

/// The steps to draw each of `segments` in: many for a few, and few for a great many.
pub(crate) fn steps_for(segments: usize) -> u32 {
    (20_000 / segments.max(1)).clamp(2, 64) as u32
}

pub(crate) fn samples(segment: &Segment, steps: u32) -> impl Iterator<Item = CurveSample> + Clone {
    (0..=steps).map(move |step| segment.evaluate(f64::from(step) / f64::from(steps)))
}

fn segments(curves: &[Curve]) -> impl Iterator<Item = &Segment> + Clone {
    curves.iter().flat_map(Curve::segments)
}

fn size(curves: &[Curve]) -> f64 {
    curves.iter().map(Curve::bounds).map(|[low, high]| low.distance(high)).fold(0.0, f64::max)
}

/// Segment by segment, since those of one scheme do not meet.
pub(crate) fn line(curves: &[Curve], plane: Plane) -> Series {
    let (mut path, steps) = (BezPath::new(), steps_for(segments(curves).count()));
    for segment in segments(curves) {
        plane.add_line(&mut path, samples(segment, steps).map(|sample| sample.position));
    }
    Series::path(path)
}

pub(crate) fn polygon(curves: &[Curve], plane: Plane) -> Series {
    let mut path = BezPath::new();
    for curve in curves {
        let back = curve.points().first().filter(|_| curve.is_closed());
        plane.add_line(&mut path, curve.points().iter().chain(back).copied());
    }
    Series::path(path).colour(GREY).width(1.0).dashed().dotted()
}

/// The length of tooth for a unit of curvature at which all but the sharpest bends of `curves`
/// get teeth up to a twelfth of their size.
pub(crate) fn comb_scale(curves: &[Curve]) -> f64 {
    let size = size(curves);
    let all = segments(curves).flat_map(|segment| samples(segment, 16));
    let mut bends: Vec<f64> = all.map(|s| s.curvature()).filter(|k| k.is_finite()).collect();
    bends.sort_by(f64::total_cmp);
    let high = bends.get(bends.len() * 9 / 10).copied().unwrap_or_default();
    // A straight line's rounding errors are not magnified.
    size / 12.0 / high.max(0.01 / size)
}

/// Teeth that point away from the centre of curvature, `scale` times the curvature long, and the
/// line along their tips. A tooth is cut short at a quarter of the curves' size.
pub(crate) fn comb(curves: &[Curve], plane: Plane, scale: f64) -> Series {
    let count = segments(curves).count();
    let steps = (200 / count.max(1)).clamp(2, 40) as u32;
    let longest = size(curves) / 4.0;
    let tooth = |sample: CurveSample| {
        let tip = sample.position - (scale * sample.curvature_vector()).clamp_length_max(longest);
        tip.is_finite().then_some([sample.position, tip])
    };
    let mut path = BezPath::new();
    for segment in segments(curves) {
        samples(segment, steps).filter_map(tooth).for_each(|ends| plane.add_line(&mut path, ends));
        let tips = samples(segment, steps_for(count)).filter_map(tooth).map(|[_, tip]| tip);
        plane.add_line(&mut path, tips);
    }
    Series::path(path).colour("#e69f00").width(0.7)
}

/// `value` along a curve, against the distance from its start.
pub(crate) fn along(curve: &Curve, value: impl Fn(&CurveSample) -> f64) -> Vec<DVec2> {
    let steps = steps_for(curve.segments().len());
    let mut travelled = (curve.evaluate(0.0).position, 0.0);
    let mut point = |sample: CurveSample| {
        travelled = (sample.position, travelled.1 + travelled.0.distance(sample.position));
        DVec2::new(travelled.1, value(&sample))
    };
    curve.segments().iter().flat_map(|segment| samples(segment, steps)).map(&mut point).collect()
}
