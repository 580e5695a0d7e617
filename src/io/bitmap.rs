//! PNG, JPEG and BMP pictures, read as ink on a background.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageReader, ImageResult, Rgba, RgbaImage};

use crate::outline::Contour;
use crate::{Error, Result};

/// How to tell ink from background.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct InkOptions {
    /// Ink is darker than this grey. Without it, the picture decides.
    pub threshold: Option<u8>,
    pub invert: bool,
    /// Place points by the grey levels, rather than at the midpoints of pixel edges.
    pub subpixel: bool,
}

pub(crate) fn is_bitmap(bytes: &[u8]) -> bool {
    image::guess_format(bytes).is_ok_and(|format| format != image::ImageFormat::Pnm)
}

/// The boundaries of the ink, and the picture's width and height.
pub(crate) fn outlines(bytes: &[u8], options: InkOptions) -> Result<(Vec<Contour>, [u32; 2])> {
    let picture = decode(bytes).map_err(|error| {
        Error::invalid(format!("cannot read this as a PNG, JPEG or BMP picture: {error}"))
    })?;
    let ink = match options.threshold {
        Some(grey) => Ink::darker_than(grey, &picture),
        None => {
            Ink::find(&picture).ok_or_else(|| Error::invalid("the picture is all one colour"))?
        }
    };
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    let sign = if ink.is_inverted == options.invert { 1.0 } else { -1.0 };
    let level = |x: usize, y: usize| sign * (f64::from(ink.levels[y * width + x]) - ink.threshold);
    let stepped = Contour::of_bitmap(width, height, |x, y| level(x, y) > 0.0);
    let placed = |(stepped, fine): (Contour, _)| stepped.guided_by(fine, options.subpixel);
    let contours =
        stepped.into_iter().zip(Contour::of_levels(width, height, level)).map(placed).collect();
    Ok((contours, picture.dimensions().into()))
}

/// The picture as it is shown, turned as its metadata asks.
fn decode(bytes: &[u8]) -> ImageResult<RgbaImage> {
    let mut decoder = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?.into_decoder()?;
    image::Limits::default().reserve(decoder.total_bytes())?;
    let orientation = decoder.orientation()?;
    let mut picture = DynamicImage::from_decoder(decoder)?;
    picture.apply_orientation(orientation);
    Ok(picture.into_rgba8())
}

/// A level for each pixel. Ink is above the threshold, or below it if inverted.
struct Ink {
    levels: Vec<u8>,
    threshold: f64,
    is_inverted: bool,
}

impl Ink {
    fn darker_than(grey: u8, picture: &RgbaImage) -> Self {
        let levels = picture.pixels().map(|pixel| luma(over_white(pixel))).collect();
        Self { levels, threshold: f64::from(grey) - 0.5, is_inverted: true }
    }

    /// Ink is what is opaque if much of the border is not, and else what differs in colour from
    /// the border.
    fn find(picture: &RgbaImage) -> Option<Self> {
        let border = border(picture);
        let by_opacity = || Self::split(picture.pixels().map(|pixel| pixel[3]).collect());
        let is_cut_out = 4 * border.iter().filter(|pixel| pixel[3] < 128).count() >= border.len();
        let cut_out = is_cut_out.then(|| Self::split(cut_out_levels(picture))).flatten();
        cut_out.or_else(|| Self::by_colour(picture, &border)).or_else(by_opacity)
    }

    fn by_colour(picture: &RgbaImage, border: &[Rgba<u8>]) -> Option<Self> {
        /// Less of the border than this is dark when a dark shape has been cropped tightly.
        const DARK_BACKGROUND: f64 = 0.85;
        let mut colours: Vec<_> = border.iter().map(over_white).collect();
        colours.sort_unstable_by_key(|&colour| (luma(colour), colour));
        let background = *colours.get(colours.len() / 2)?;
        let level = |colour: [u8; 3]| {
            let squares = (0..3).map(|i| f64::from(colour[i].abs_diff(background[i])).powi(2));
            (squares.sum::<f64>() / 3.0).sqrt().round() as u8
        };
        let ink = Self::split(picture.pixels().map(|pixel| level(over_white(pixel))).collect())?;
        let plain = colours.iter().filter(|&&c| f64::from(level(c)) < ink.threshold).count();
        let is_cropped = (plain as f64) < DARK_BACKGROUND * colours.len() as f64;
        Some(Self { is_inverted: luma(background) < 128 && is_cropped, ..ink })
    }

    /// Parts the levels in two by Otsu's method, and puts the threshold halfway between the
    /// commonest of each, which is where an antialiased edge lies.
    fn split(levels: Vec<u8>) -> Option<Self> {
        let mut counts = [0_u64; 256];
        levels.iter().for_each(|&level| counts[usize::from(level)] += 1);
        let variance_between = |cut: usize| {
            let [(n0, sum0), (n1, sum1)] = [0..cut, cut..256].map(|class| {
                let (count, sum) =
                    class.fold((0, 0), |(n, s), l| (n + counts[l], s + l as u64 * counts[l]));
                (count as f64, sum as f64)
            });
            (n0 > 0.0 && n1 > 0.0).then(|| (n0 * n1 * (sum1 / n1 - sum0 / n0).powi(2), cut))
        };
        let (_, cut) = (1..256).filter_map(variance_between).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let commonest = |class: std::ops::Range<usize>| class.max_by_key(|&level| counts[level]);
        let threshold = (commonest(0..cut)?.midpoint(commonest(cut..256)?)) as f64 + 0.5;
        Some(Self { levels, threshold, is_inverted: false })
    }
}

/// The opacity of each pixel, less where it is white inside a dark shape or black inside a light
/// one: a logo's lettering is as often painted on as cut out.
fn cut_out_levels(picture: &RgbaImage) -> Vec<u8> {
    let shade = |&Rgba([red, green, blue, _]): &Rgba<u8>| luma([red, green, blue]);
    let is_clear =
        |x: u32, y: u32| picture.get_pixel_checked(x, y).is_some_and(|pixel| pixel[3] < 128);
    let is_rim = |&(x, y, pixel): &(u32, u32, &Rgba<u8>)| {
        let beside = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
        pixel[3] >= 128 && beside.into_iter().any(|(x, y)| is_clear(x, y))
    };
    let mut rim: Vec<u8> =
        picture.enumerate_pixels().filter(is_rim).map(|(.., pixel)| shade(pixel)).collect();
    rim.sort_unstable();
    // The rim's shades, but for the odd pixel, are all ink.
    let [darkest, lightest] =
        [1, 19].map(|k| rim.get(rim.len() * k / 20).map_or(128.0, |&shade| f64::from(shade)));
    let level = |pixel: &Rgba<u8>| {
        let shade = f64::from(shade(pixel));
        let painted = match () {
            () if lightest < 128.0 => (shade - lightest) / (255.0 - lightest),
            () if darkest > 192.0 => (darkest - shade) / darkest,
            () => 0.0,
        };
        (f64::from(pixel[3]) * (1.0 - painted.max(0.0))).round() as u8
    };
    picture.pixels().map(level).collect()
}

fn border(picture: &RgbaImage) -> Vec<Rgba<u8>> {
    let (width, height) = picture.dimensions();
    let is_on_edge = |x: u32, y: u32| x == 0 || y == 0 || x + 1 == width || y + 1 == height;
    picture.enumerate_pixels().filter(|&(x, y, _)| is_on_edge(x, y)).map(|(.., p)| *p).collect()
}

fn over_white(&Rgba([red, green, blue, alpha]): &Rgba<u8>) -> [u8; 3] {
    [red, green, blue]
        .map(|channel| 255 - (u32::from(255 - channel) * u32::from(alpha) / 255) as u8)
}

fn luma([red, green, blue]: [u8; 3]) -> u8 {
    (0.2126 * f64::from(red) + 0.7152 * f64::from(green) + 0.0722 * f64::from(blue)).round() as u8
}
