//! The outline of one character of a TrueType or OpenType font.

use glam::DVec2;
use kurbo::{BezPath, ParamCurve, ParamCurveArclen};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::{FontRef, MetadataProvider};

use crate::outline::Contour;
use crate::{Error, Result};

pub(crate) fn is_font(bytes: &[u8]) -> bool {
    let tags: [&[u8]; 6] = [b"\0\x01\0\0", b"OTTO", b"true", b"ttcf", b"wOFF", b"wOF2"];
    tags.iter().any(|tag| bytes.starts_with(tag))
}

/// Points about a pixel apart along a glyph drawn at `em` pixels. The origin is on the baseline,
/// and y runs down as in a picture. Of a collection, the first font is read.
pub(crate) fn outlines(bytes: &[u8], character: char, em: f32) -> Result<Vec<Contour>> {
    let font = FontRef::from_index(bytes, 0).map_err(|error| {
        Error::invalid(format!("cannot read this as a TrueType or OpenType font: {error}"))
    })?;
    let missing = || Error::invalid(format!("the font has no outline for {character:?}"));
    let glyph = font.charmap().map(character).and_then(|id| font.outline_glyphs().get(id));
    let mut pen = Pen::default();
    let settings = DrawSettings::unhinted(Size::new(em), LocationRef::default());
    glyph.ok_or_else(missing)?.draw(settings, &mut pen).map_err(|error| {
        Error::invalid(format!("the glyph for {character:?} is damaged: {error}"))
    })?;
    // Fonts hold anchors as contours of one point.
    let contours = pen.paths.iter().filter_map(|path| Contour::new(sample(path), true).ok());
    Some(contours.collect::<Vec<_>>()).filter(|all| !all.is_empty()).ok_or_else(missing)
}

/// Every on-curve point is among the samples, so that corners are exact.
fn sample(path: &BezPath) -> Vec<DVec2> {
    const MOST_STEPS: f64 = 10_000.0;
    let along = |segment: kurbo::PathSeg| {
        let steps = segment.arclen(0.1).ceil().clamp(1.0, MOST_STEPS) as u32;
        (0..steps).map(move |step| segment.eval(f64::from(step) / f64::from(steps)))
    };
    path.segments().flat_map(along).map(|point| DVec2::new(point.x, 0.0 - point.y)).collect()
}

#[derive(Default)]
struct Pen {
    paths: Vec<BezPath>,
}

impl Pen {
    fn draw(&mut self, stroke: impl FnOnce(&mut BezPath)) {
        if let Some(path) = self.paths.last_mut() {
            stroke(path);
        }
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.paths.push(BezPath::new());
        self.draw(|path| path.move_to((x, y)));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.draw(|path| path.line_to((x, y)));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.draw(|path| path.quad_to((x1, y1), (x, y)));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.draw(|path| path.curve_to((x1, y1), (x2, y2), (x, y)));
    }

    fn close(&mut self) {
        self.draw(BezPath::close_path);
    }
}
