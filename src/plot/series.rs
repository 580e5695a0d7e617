//! One thing drawn in a chart: a line, dots, or both.

use glam::DVec2;
use kurbo::{BezPath, PathEl, Point, Shape};

/// Colours that people with any common colour blindness can tell apart (Okabe and Ito).
const PALETTE: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// Data, and how it is drawn.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    path: BezPath,

    pub(super) label: Option<String>,
    colour: Option<&'static str>,
    width: f64,
    has_line: bool,
    is_dashed: bool,
    has_dots: bool,
}

impl Series {
    /// A line along `path`, which is in the chart's units.
    pub fn path(path: BezPath) -> Self {
        let (label, colour) = (None, None);
        Self { path, has_line: true, label, colour, width: 2.0, is_dashed: false, has_dots: false }
    }

    pub fn line(points: impl IntoIterator<Item = DVec2>) -> Self {
        let element = |(index, p): (usize, DVec2)| match index {
            0 => PathEl::MoveTo(Point::new(p.x, p.y)),
            _ => PathEl::LineTo(Point::new(p.x, p.y)),
        };
        Self::path(points.into_iter().enumerate().map(element).collect())
    }

    pub fn dots(points: impl IntoIterator<Item = DVec2>) -> Self {
        Self { has_line: false, has_dots: true, ..Self::line(points) }
    }

    /// Lists the series in the legend.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Sets an SVG colour. Without one, a series takes the next of the palette.
    pub fn colour(self, colour: &'static str) -> Self {
        Self { colour: Some(colour), ..self }
    }

    /// Sets the palette's colour number `index`, so that two series can share it.
    pub fn palette(self, index: usize) -> Self {
        self.colour(PALETTE[index % PALETTE.len()])
    }

    pub fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    pub fn dashed(self) -> Self {
        Self { is_dashed: true, ..self }
    }

    /// Puts a dot on each point of a line.
    pub fn dotted(self) -> Self {
        Self { has_dots: true, ..self }
    }

    pub(super) fn has_colour(&self) -> bool {
        self.colour.is_some()
    }

    /// Points whose bounding box is the series's.
    pub(super) fn extremes(&self) -> impl Iterator<Item = Point> {
        let curves = self.path.segments().filter(|segment| segment.as_line().is_none());
        let boxes = curves.map(|segment| segment.bounding_box());
        let corners = boxes.flat_map(|b| [Point::new(b.x0, b.y0), Point::new(b.x1, b.y1)]);
        self.path.iter().filter_map(|element| element.end_point()).chain(corners)
    }

    /// The SVG elements, given the map from the chart's units to the page.
    pub(super) fn svg(&self, to_page: impl Fn(Point) -> Point) -> String {
        let (colour, width) = (self.colour.unwrap_or(PALETTE[0]), self.width);
        let mut svg = String::new();
        if self.has_line {
            let data = path_data(&self.path, 2, &to_page);
            let dashes = if self.is_dashed { " stroke-dasharray=\"5 5\"" } else { "" };
            svg += &format!(
                "<path d=\"{data}\" fill=\"none\" stroke=\"{colour}\" \
                 stroke-width=\"{width}\"{dashes}/>\n"
            );
        }
        if self.has_dots {
            let points = self.path.iter().filter_map(|element| element.end_point());
            let radius = 1.5 + width;
            svg.extend(points.map(&to_page).filter(|p| p.is_finite()).map(|Point { x, y }| {
                format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius}\" fill=\"{colour}\"/>\n")
            }));
        }
        svg
    }

    /// The sample of the series that stands in the legend, centred on `centre`.
    pub(super) fn key(&self, centre: Point) -> String {
        let sample = if self.has_line {
            Self::line([-8.0 * DVec2::X, 8.0 * DVec2::X])
        } else {
            Self::dots([DVec2::ZERO])
        };
        let Self { colour, width, is_dashed, .. } = *self;
        Self { colour, width, is_dashed, ..sample }.svg(|point| point + centre.to_vec2())
    }
}

/// The `d` attribute of an SVG path, with `decimals` digits after the point. The pen is lifted
/// over points that `map` cannot place.
pub(crate) fn path_data(path: &BezPath, decimals: usize, map: impl Fn(Point) -> Point) -> String {
    let (mut data, mut is_lifted) = (String::new(), true);
    for element in path.iter() {
        let (command, points) = match element {
            PathEl::MoveTo(p) => ('M', vec![p]),
            PathEl::LineTo(p) => (if is_lifted { 'M' } else { 'L' }, vec![p]),
            PathEl::QuadTo(a, p) => ('Q', vec![a, p]),
            PathEl::CurveTo(a, b, p) => ('C', vec![a, b, p]),
            PathEl::ClosePath => ('Z', vec![]),
        };
        let points: Vec<Point> = points.into_iter().map(&map).collect();
        is_lifted = !points.iter().all(|point| point.is_finite());
        if !is_lifted {
            let pairs = points.iter().map(|p| format!("{:.decimals$} {:.decimals$}", p.x, p.y));
            data.push(command);
            data += &pairs.collect::<Vec<_>>().join(" ");
        }
    }
    data
}
