//! Charts side by side, as one SVG or PNG file.

use std::io::Cursor;
use std::sync::Arc;

use image::{DynamicImage, ImageFormat, RgbaImage};
use kurbo::Rect;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, fontdb};

use super::Chart;
use crate::{Error, Result};

/// A grid of charts.
pub(crate) struct Figure {
    charts: Vec<Chart>,
    columns: usize,
    panel: [f64; 2],
}

impl Figure {
    /// The charts from left to right, four to a row.
    pub fn row(charts: impl IntoIterator<Item = Chart>) -> Self {
        let charts: Vec<_> = charts.into_iter().collect();
        let panel = match charts.len() {
            0 | 1 => [720.0, 480.0],
            2 => [480.0, 400.0],
            _ => [340.0, 340.0],
        };
        Self { charts, columns: 4, panel }
    }

    pub fn columns(self, columns: usize) -> Self {
        Self { columns, ..self }
    }

    /// Sets the size of each chart, in SVG units.
    pub fn panel(self, width: f64, height: f64) -> Self {
        Self { panel: [width, height], ..self }
    }

    /// The contents of a file with this extension: `svg` or `png`.
    pub fn encode(&self, extension: &str) -> Result<Vec<u8>> {
        const PIXELS_A_UNIT: f32 = 1.5;
        match extension {
            "svg" => Ok(self.svg().into_bytes()),
            "png" => {
                let pixels = DynamicImage::from(rasterise(&self.svg(), PIXELS_A_UNIT)?).into_rgb8();
                let mut file = Cursor::new(Vec::new());
                pixels.write_to(&mut file, ImageFormat::Png).map_err(Error::invalid)?;
                Ok(file.into_inner())
            }
            _ => Err(Error::invalid("a plot's name must end in .svg or .png")),
        }
    }

    fn svg(&self) -> String {
        let columns = self.columns.min(self.charts.len()).max(1);
        let [w, h] = self.panel;
        let (width, height) = (w * columns as f64, h * self.charts.len().div_ceil(columns) as f64);
        let panels = self.charts.iter().enumerate().map(|(index, chart)| {
            let corner = (w * (index % columns) as f64, h * (index / columns) as f64);
            chart.svg(Rect::from_origin_size(corner, (w, h)))
        });
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"{FONT}\" font-size=\"13\" \
             stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            panels.collect::<String>()
        )
    }
}

/// `text` as the contents of an XML element or attribute.
pub(crate) fn escape(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    escaped.replace('"', "&quot;").replace(is_forbidden, " ")
}

/// The `font-family` of the embedded font, with what other SVG viewers may use instead.
pub(crate) const FONT: &str = "Ubuntu, Helvetica, Arial, sans-serif";

/// Draws `svg` on a transparent ground, with `scale` pixels to its unit.
pub(crate) fn rasterise(svg: &str, scale: f32) -> Result<RgbaImage> {
    let fontdb = Arc::new(embedded_fonts());
    let options = usvg::Options { font_family: "Ubuntu".into(), fontdb, ..Default::default() };
    let tree = usvg::Tree::from_str(svg, &options)
        .map_err(|error| Error::invalid(format!("cannot draw the picture: {error}")))?;
    let size = tree.size();
    let [width, height] = [size.width(), size.height()].map(|side| (side * scale).ceil() as u32);
    let too_large = || Error::limit(format!("cannot draw a picture of {width}x{height} pixels"));
    let mut pixmap = Pixmap::new(width, height).ok_or_else(too_large)?;
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    RgbaImage::from_raw(width, height, pixmap.take_demultiplied()).ok_or_else(too_large)
}

fn embedded_fonts() -> fontdb::Database {
    let mut fonts = fontdb::Database::new();
    // The second has the arrows and mathematical signs that the first lacks.
    for font in [epaint_default_fonts::UBUNTU_LIGHT, epaint_default_fonts::HACK_REGULAR] {
        fonts.load_font_source(fontdb::Source::Binary(Arc::new(font)));
    }
    fonts.set_sans_serif_family("Ubuntu");
    fonts
}
