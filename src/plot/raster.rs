//! SVG to pixels, with embedded fonts, so that a picture is the same on every machine.

use std::sync::Arc;

use image::RgbaImage;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, fontdb};

use crate::{Error, Result};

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
