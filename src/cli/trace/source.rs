//! The outlines to trace: of a picture, a glyph or a list of points.

use std::path::PathBuf;

use kurbo::Rect;

use crate::io::svg::Page;
use crate::io::{bitmap, glyph, series, text};
use crate::outline::Contour;
use crate::{Error, Result, Tolerance};

#[derive(clap::Args)]
pub(super) struct SourceArgs {
    /// A picture (PNG, JPEG, BMP), a font (TTF, OTF) or a table of x and y.
    pub input: PathBuf,
    /// Take what is darker than this grey, of 255, as ink [default: found from the picture].
    #[arg(long, value_name = "GREY", help_heading = PICTURES)]
    threshold: Option<u8>,
    /// Swap ink and background.
    #[arg(long, help_heading = PICTURES)]
    invert: bool,
    /// Place the outline by the grey levels of antialiased edges.
    #[arg(long, help_heading = PICTURES)]
    subpixel: bool,
    /// Leave out specks and holes of up to this many pixels.
    #[arg(long, value_name = "AREA", help_heading = PICTURES)]
    despeckle: Option<u32>,
    /// The character to trace.
    #[arg(long, value_name = "CHARACTER", help_heading = FONTS)]
    glyph: Option<char>,
    /// The size of the em, in pixels.
    #[arg(long, default_value_t = 1000, requires = "glyph", value_parser = clap::value_parser!(u16).range(8..=16_000), help_heading = FONTS)]
    size: u16,
    /// Join each outline's last point to its first [default: if they are near each other].
    #[arg(long, help_heading = LISTS)]
    closed: bool,
    /// Leave each outline open.
    #[arg(long, conflicts_with = "closed", help_heading = LISTS)]
    open: bool,
}

const PICTURES: &str = "Pictures";
const FONTS: &str = "Fonts";
const LISTS: &str = "Lists of points";

pub(super) struct Source {
    pub contours: Vec<Contour>,
    pub page: Page,
    /// Of the box around the contours.
    pub diagonal: f64,
    pub default_tolerance: Tolerance,
    /// Where y runs down, the y that is 0 in a model.
    pub baseline: Option<f64>,
}

impl SourceArgs {
    pub fn read(&self) -> Result<Source> {
        let bytes = text::read_bytes(&self.input)?;
        crate::io::foreign::refuse(&self.input, &bytes)?;
        let extension = crate::io::extension(&self.input);
        let is_named = |extensions: &[&str]| extensions.contains(&extension.as_str());
        // A table may start as a picture does: with "BMI", say.
        let source = if is_named(&["csv", "tsv", "txt"]) {
            self.only(LISTS).and_then(|()| self.read_points(bytes))
        } else if glyph::is_font(&bytes) || is_named(&["ttf", "otf", "ttc"]) {
            self.only(FONTS).and_then(|()| self.read_glyph(&bytes))
        } else if bitmap::is_bitmap(&bytes) || is_named(&["png", "jpg", "jpeg", "bmp"]) {
            self.only(PICTURES).and_then(|()| self.read_picture(&bytes))
        } else {
            self.only(LISTS).and_then(|()| self.read_points(bytes))
        };
        source.map_err(|error| error.in_file(&self.input))
    }

    /// Refuses flags that are for another kind of input.
    fn only(&self, kind: &str) -> Result<()> {
        let flags = [
            (PICTURES, "threshold", self.threshold.is_some()),
            (PICTURES, "invert", self.invert),
            (PICTURES, "subpixel", self.subpixel),
            (PICTURES, "despeckle", self.despeckle.is_some()),
            (FONTS, "glyph", self.glyph.is_some()),
            (LISTS, "closed", self.closed),
            (LISTS, "open", self.open),
        ];
        match flags.into_iter().find(|&(owner, _, is_given)| is_given && owner != kind) {
            Some((owner, flag, _)) => {
                Err(Error::invalid(format!("--{flag} is only for {}", owner.to_lowercase())))
            }
            None => Ok(()),
        }
    }

    fn read_picture(&self, bytes: &[u8]) -> Result<Source> {
        let Self { threshold, invert, subpixel, .. } = *self;
        let (mut contours, size) =
            bitmap::outlines(bytes, bitmap::InkOptions { threshold, invert, subpixel })?;
        if let Some(area) = self.despeckle {
            contours.retain(|contour| contour.area() > f64::from(area));
        }
        let bounds = bounds(&contours)?;
        let [width, height] = size.map(f64::from);
        let view = Rect::new(0.0, 0.0, width, height);
        let page = Page { view, pixel: 1.0, fill_rule: "evenodd" };
        Ok(Source::new(contours, bounds, page, Some(height)))
    }

    fn read_glyph(&self, bytes: &[u8]) -> Result<Source> {
        let missing = || Error::invalid("this is a font: choose a character with --glyph");
        let contours = glyph::outlines(bytes, self.glyph.ok_or_else(missing)?, self.size.into())?;
        let (bounds, margin) = (bounds(&contours)?, f64::from(self.size) / 20.0);
        let view = bounds.inflate(margin, margin).expand();
        // A glyph's strokes may overlap.
        let page = Page { view, pixel: 1.0, fill_rule: "nonzero" };
        Ok(Source::new(contours, bounds, page, Some(0.0)))
    }

    fn read_points(&self, bytes: Vec<u8>) -> Result<Source> {
        let closed = (self.closed || self.open).then_some(self.closed);
        let contours = series::parse_outlines(&text::decode(bytes)?, closed)?;
        let bounds = bounds(&contours)?;
        let pixel = bounds.size().max_side() / 720.0;
        let view = bounds.inflate(40.0 * pixel, 40.0 * pixel);
        Ok(Source::new(contours, bounds, Page { view, pixel, fill_rule: "evenodd" }, None))
    }
}

impl Source {
    fn new(contours: Vec<Contour>, bounds: Rect, page: Page, baseline: Option<f64>) -> Self {
        let is_in_pixels = baseline.is_some();
        let default_tolerance =
            if is_in_pixels { Tolerance::Absolute(1.0) } else { Tolerance::Percent(0.1) };
        let diagonal = bounds.width().hypot(bounds.height());
        Self { contours, page, diagonal, default_tolerance, baseline }
    }
}

fn bounds(contours: &[Contour]) -> Result<Rect> {
    let points = contours.iter().flat_map(Contour::points);
    let all = points.map(|p| Rect::new(p.x, p.y, p.x, p.y)).reduce(|a, b| a.union(b));
    all.ok_or_else(|| Error::invalid("there is no outline to trace"))
}
