//! The keys to a picture's colours.

use image::RgbaImage;

use super::analysis::SeamMarks;
use crate::Result;
use crate::design::SeamClass;
use crate::plot::{FONT, rasterise};
use crate::render::view::palette::{self, Rgb};
use crate::render::{Scene, Style};
use crate::surface::colour::to_hex;
use crate::util::wording::number;

/// Lengths here are in pixels of a picture 720 high.
const WIDTH: f64 = 160.0;
const TITLE: f64 = 34.0;
const BAR: f64 = 240.0;
const ROW: f64 = 24.0;
const GAP: f64 = 24.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Legend {
    Scale { title: &'static str, range: [f64; 2], colors: [Rgb; palette::STOPS] },
    Seams(Vec<(&'static str, Rgb)>),
}

impl Scene {
    pub(crate) fn legends(&self, style: &Style) -> Vec<Legend> {
        let (title, colors) = (style.shading.title(), palette::scale(style.shading));
        let scale = self.range(style).map(|range| Legend::Scale { title, range, colors });
        let marks = self.model.as_ref().and_then(|model| model.seam_marks.as_ref());
        let seams = marks.filter(|_| style.seams).map(|marks| {
            let names = ["open"].into_iter().chain(SeamClass::ALL.map(SeamClass::name));
            let present = (SeamMarks::OPEN..).zip(names).filter(|&(mark, _)| marks.contains(mark));
            Legend::Seams(
                present.map(|(mark, name)| (name, palette::SEAMS[usize::from(mark)])).collect(),
            )
        });
        scale.into_iter().chain(seams).collect()
    }
}

fn scale_for([width, height]: [u32; 2]) -> f64 {
    (f64::from(height) / 720.0).max(0.75).min(f64::from(width) / 480.0)
}

/// Whether a picture is large enough for a legend that can be read.
pub(crate) fn fits(size: [u32; 2]) -> bool {
    size[0].min(size[1]) >= 120
}

/// How much of a picture's width the legends take.
pub(crate) fn share_of_width(size: [u32; 2]) -> f64 {
    if fits(size) { WIDTH * scale_for(size) / f64::from(size[0]) } else { 0.0 }
}

impl Legend {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Scale { title, .. } => title,
            Self::Seams(_) => "Seams",
        }
    }

    /// Shares of the way along a scale, and the values there to four digits.
    pub fn ticks([low, high]: [f64; 2]) -> [(f64, String); 5] {
        let step = 10f64.powf((high - low).log10().floor() - 3.0);
        let label = |value: f64| number((value / step).round() * step).replace('-', "−");
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| (share, label(low + share * (high - low))))
    }

    /// One above the other on a transparent ground, for the right side of a picture of `size`.
    pub fn draw(legends: &[Self], style: &Style, size: [u32; 2]) -> Result<RgbaImage> {
        let ink = if style.is_dark() { "#f0f2f6" } else { "#14171c" };
        let (mut body, mut height) = (String::new(), 0.0);
        for legend in legends {
            let (svg, own_height) = match legend {
                Self::Scale { range, colors, .. } => bar(*range, colors),
                Self::Seams(classes) => swatches(classes),
            };
            let (title, top) = (legend.title(), height + TITLE);
            body += &format!(
                r#"<g transform="translate(8 {top})"><text y="-16">{title}</text>{svg}</g>"#
            );
            height = top + own_height + GAP;
        }
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="{FONT}"
                font-size="16" fill="{ink}" stroke="{ink}" stroke-width="0.35">{body}</svg>"#
        );
        rasterise(&svg, scale_for(size).min(f64::from(size[1]) / height) as f32)
    }
}

fn bar(range: [f64; 2], colors: &[Rgb]) -> (String, f64) {
    let stop = |(k, &color): (usize, &Rgb)| {
        format!(
            r#"<stop offset="{}" stop-color="{}"/>"#,
            k as f64 / (colors.len() - 1) as f64,
            to_hex(color)
        )
    };
    let tick = |(share, label): (f64, String)| {
        let y = BAR * (1.0 - share);
        format!(
            r#"<path d="M18 {y}h5" stroke-width="1"/><text x="28" y="{}">{label}</text>"#,
            y + 5.5
        )
    };
    let stops: String = colors.iter().enumerate().map(stop).collect();
    let ticks = Legend::ticks(range).map(tick).concat();
    let gradient =
        format!(r#"<linearGradient id="scale" x2="0" y1="1" y2="0">{stops}</linearGradient>"#);
    (format!(r#"{gradient}<rect width="18" height="{BAR}" fill="url(#scale)"/>{ticks}"#), BAR)
}

fn swatches(classes: &[(&str, Rgb)]) -> (String, f64) {
    let row = |(k, &(name, color)): (usize, &(&str, Rgb))| {
        let (y, fill) = (k as f64 * ROW, to_hex(color));
        format!(
            r#"<rect y="{y}" width="18" height="10" fill="{fill}"/><text x="28" y="{}">{name}</text>"#,
            y + 10.5
        )
    };
    (classes.iter().enumerate().map(row).collect(), classes.len() as f64 * ROW - 14.0)
}
