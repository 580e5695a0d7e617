//! A chart: a title, two axes, series and a legend, laid out in a rectangle.

use kurbo::{Point, Rect};

use super::{Axis, Series, escape};

/// Text is not measured, since an SVG viewer may choose another font. This is a generous mean.
const CHARACTER_WIDTH: f64 = 7.0;
const LINE_HEIGHT: f64 = 19.0;

/// One panel of a [`Figure`](super::Figure).
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    colours_used: usize,
    is_to_scale: bool,
}

impl Chart {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn x(self, x: Axis) -> Self {
        Self { x, ..self }
    }

    pub fn y(self, y: Axis) -> Self {
        Self { y, ..self }
    }

    /// Makes a unit as long on one axis as on the other.
    pub fn true_to_scale(self) -> Self {
        Self { is_to_scale: true, ..self }
    }

    /// Adds a series, on top of those before.
    pub fn with(mut self, mut series: Series) -> Self {
        if !series.has_colour() {
            series = series.palette(self.colours_used);
            self.colours_used += 1;
        }
        self.series.push(series);
        self
    }

    /// Widens the axes to show all that `other` shows, so that panels can be compared.
    pub fn covering(mut self, other: &Self) -> Self {
        let points = other.series.iter().flat_map(Series::extremes);
        let boxes = points.map(|point| Rect::from_points(point, point));
        if let Some(all) = boxes.reduce(|a, b| a.union(b)) {
            self.x = self.x.including(all.x0).including(all.x1);
            self.y = self.y.including(all.y0).including(all.y1);
        }
        self
    }

    pub(super) fn svg(&self, area: Rect) -> String {
        let (legend, legend_height) = self.legend(area);
        let view = self.view(area, legend_height);
        let Rect { x0, y0, x1, y1 } = view.frame;
        let mut svg = self.grid(&view);
        svg += &format!(
            "<path d=\"M{x0:.1} {y0:.1}H{x1:.1}V{y1:.1}H{x0:.1}Z\" fill=\"none\" stroke=\"#888\"/>\n"
        );
        let to_page = |p: Point| Point::new(view.x(self.x.place(p.x)), view.y(self.y.place(p.y)));
        svg.extend(self.series.iter().map(|series| series.svg(to_page)));
        let Point { x: centre, y: middle } = view.frame.center();
        svg += &text(centre, area.y0 + 22.0, "middle", &self.title, " font-size=\"15\"");
        svg += &text(centre, y1 + 2.0 * LINE_HEIGHT - 2.0, "middle", &self.x.label, "");
        let turn = format!(" transform=\"translate({} {middle:.1}) rotate(-90)\"", area.x0 + 18.0);
        svg + &text(0.0, 0.0, "middle", &self.y.label, &turn) + &legend
    }

    fn view(&self, area: Rect, legend_height: f64) -> View {
        let points = || self.series.iter().flat_map(Series::extremes);
        let mut x = self.x.range(points().map(|p| p.x));
        let mut y = self.y.range(points().map(|p| p.y));
        let room = |label: &str| if label.is_empty() { 0.0 } else { LINE_HEIGHT };
        let widest = self.y.ticks(y).iter().map(|(_, tick)| width_of(tick)).fold(28.0, f64::max);
        let frame = Rect::new(
            area.x0 + 14.0 + room(&self.y.label) + widest,
            area.y0 + 14.0 + room(&self.title),
            area.x1 - 18.0,
            area.y1 - 8.0 - LINE_HEIGHT - room(&self.x.label) - legend_height,
        );
        if self.is_to_scale {
            let unit = ((x[1] - x[0]) / frame.width()).max((y[1] - y[0]) / frame.height());
            let widen = |[low, high]: [f64; 2], side: f64| {
                [-0.5, 0.5].map(|half| low.midpoint(high) + half * side * unit)
            };
            (x, y) = (widen(x, frame.width()), widen(y, frame.height()));
        }
        View { frame, x, y, is_reversed: [self.x.is_reversed, self.y.is_reversed] }
    }

    fn grid(&self, view: &View) -> String {
        let Rect { x0, y0, x1, y1 } = view.frame;
        let (mut lines, mut labels) = (String::new(), String::new());
        let mut taken = [f64::NEG_INFINITY; 2];
        for (place, label) in self.x.ticks(view.x) {
            let (x, half) = (view.x(place), width_of(&label) / 2.0 + 2.0);
            lines += &format!("M{x:.1} {y0:.1}V{y1:.1}");
            if x - half > taken[1] || x + half < taken[0] {
                labels += &text(x, y1 + LINE_HEIGHT - 2.0, "middle", &label, "");
                taken = [x - half, x + half];
            }
        }
        for (place, label) in self.y.ticks(view.y) {
            let y = view.y(place);
            lines += &format!("M{x0:.1} {y:.1}H{x1:.1}");
            labels += &text(x0 - 6.0, y + 4.5, "end", &label, "");
        }
        format!("<path d=\"{lines}\" stroke=\"#e8e8e8\"/>\n{labels}")
    }

    /// The legend, in rows along the bottom of `area`, and its height.
    fn legend(&self, area: Rect) -> (String, f64) {
        let left = area.x0 + 42.0;
        let (mut entries, mut x, mut row) = (Vec::new(), left, 0.0);
        for series in &self.series {
            let Some(label) = &series.label else { continue };
            let width = 36.0 + width_of(label);
            if x > left && x + width > area.x1 {
                (x, row) = (left, row + 1.0);
            }
            entries.push((series, label, x, row));
            x += width;
        }
        let height = if entries.is_empty() { 0.0 } else { (row + 1.0) * LINE_HEIGHT + 4.0 };
        let entries = entries.into_iter().map(|(series, label, x, row)| {
            let y = area.y1 - height + row * LINE_HEIGHT + 8.0;
            series.key(Point::new(x + 8.0, y)) + &text(x + 23.0, y + 4.5, "start", label, "")
        });
        (entries.collect(), height)
    }
}

/// The ranges of the axes, and the part of the page that they fill.
struct View {
    frame: Rect,
    x: [f64; 2],
    y: [f64; 2],
    is_reversed: [bool; 2],
}

impl View {
    fn x(&self, place: f64) -> f64 {
        self.frame.x0 + self.frame.width() * share(place, self.x, self.is_reversed[0])
    }

    fn y(&self, place: f64) -> f64 {
        self.frame.y1 - self.frame.height() * share(place, self.y, self.is_reversed[1])
    }
}

fn share(place: f64, [low, high]: [f64; 2], is_reversed: bool) -> f64 {
    (if is_reversed { high - place } else { place - low }) / (high - low)
}

fn width_of(text: &str) -> f64 {
    CHARACTER_WIDTH * text.chars().count() as f64
}

fn text(x: f64, y: f64, anchor: &str, words: &str, attributes: &str) -> String {
    if words.is_empty() {
        return String::new();
    }
    let words = escape(words);
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\"{attributes}>{words}</text>\n")
}
