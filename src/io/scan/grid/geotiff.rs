//! GeoTIFF with one band of heights, in strips or tiles; or a plain TIFF beside its world file.

use std::io::Cursor;

use glam::{DAffine2, DVec2};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffResult};

use super::{from_rows, into_scan, unless_gap};
use crate::io::scan::geo::{Reference, geo_key};
use crate::io::scan::limits::{CELLS, guarded, product};
use crate::io::scan::source::Source;
use crate::io::text;
use crate::message::Notes;
use crate::scan::Scan;
use crate::util::memory;
use crate::{Error, Result};

type Tiff<'a> = Decoder<Cursor<&'a [u8]>>;

/// LZW's best ratio is the highest of the codecs', and is under this.
const BEST_RATIO: usize = 4096;

/// The tags of the first image.
struct Tags {
    size: [usize; 2],
    color: ColorType,
    /// Whether 0 is white, for which the crate would turn the numbers over.
    is_negative: bool,
    /// From a pixel's column and row to the position of its centre.
    placement: Option<DAffine2>,
    keys: Option<Vec<u16>>,
    no_data: f64,
    /// The slope and intercept that turn a stored number into a height.
    rescale: [f64; 2],
}

pub(in crate::io::scan) fn parse(bytes: &[u8], source: &mut Source) -> Result<Scan> {
    let mut limits = Limits::default();
    // One strip may hold the whole image. A tag's values are in the file, but take 32 bytes each.
    limits.decoding_buffer_size = bytes.len().saturating_mul(BEST_RATIO).min(1 << 30);
    limits.intermediate_buffer_size = bytes.len();
    let mut tiff = guarded("TIFF", || Decoder::new(Cursor::new(bytes)))?.with_limits(limits);
    let tags = guarded("TIFF", || Tags::read(&mut tiff))?;
    if !matches!(tags.color, ColorType::Gray(8..)) || tags.is_negative {
        return Err(Error::invalid("this TIFF is a picture, not one band of heights"));
    }
    let count =
        CELLS.check_claim(product(&tags.size), 1, bytes.len().saturating_mul(BEST_RATIO))?;
    memory::check(count, 16)?;

    let mut notes = Notes::default();
    let placement = match tags.placement.map_or_else(|| world_file(source), |own| Ok(Some(own)))? {
        Some(placement) => placement,
        None if tiff.more_images() => {
            return Err(Error::invalid(
                "this TIFF is a stack of pictures; save the volume as NRRD",
            ));
        }
        None => {
            notes.push("the file does not place its pixels: took them as 1 apart");
            let top = DVec2::Y * (tags.size[1] as f64 - 1.0);
            DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, top)
        }
    };
    let (across, down) = (placement.matrix2.x_axis, placement.matrix2.y_axis);
    if across.y.abs().max(down.x.abs()) > 1e-12 * across.x.abs() {
        return Err(Error::invalid("the grid is turned from north; gdalwarp makes it upright"));
    }
    let heights = tags.heights(guarded("TIFF", || tiff.read_image())?);
    CELLS.check_claim(count as u64, 1, heights.len())?;
    let grid = from_rows(tags.size, placement.translation, DVec2::new(across.x, down.y), heights)?;
    // Keys that do not say what kind of map this is leave that to be guessed.
    let keys = tags
        .keys
        .as_deref()
        .filter(|keys| [1024, 3072, 3076].iter().any(|&key| geo_key(keys, key).is_some()));
    into_scan(grid, keys.map(Reference::of_geo_keys), source, notes)
}

impl Tags {
    fn read(tiff: &mut Tiff) -> TiffResult<Self> {
        const GDAL_METADATA: u16 = 42112;
        let (columns, rows) = tiff.dimensions()?;
        let keys = tiff.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?;
        let mut words = |tag| {
            let text = tiff.find_tag(tag)?.map(|value| value.into_string()).transpose()?;
            Ok::<_, TiffError>(text.unwrap_or_default())
        };
        let (no_data, metadata) = (words(Tag::GdalNodata)?, words(Tag::Unknown(GDAL_METADATA))?);
        // Such as `<Item name="SCALE" sample="0" role="scale">0.1</Item>`.
        let item = |role: &str| {
            let value =
                metadata.split_once(&format!("role=\"{role}\""))?.1.split(['>', '<']).nth(1)?;
            text::any_number(value)
        };
        Ok(Self {
            size: [columns as usize, rows as usize],
            color: tiff.colortype()?,
            is_negative: tiff.find_tag_unsigned(Tag::PhotometricInterpretation)? == Some(0_u16),
            placement: placement(tiff, keys.as_deref().unwrap_or_default())?,
            keys,
            no_data: text::any_number(&no_data).unwrap_or(f64::NAN),
            rescale: [item("scale").unwrap_or(1.0), item("offset").unwrap_or(0.0)],
        })
    }

    fn heights(&self, image: DecodingResult) -> Vec<f64> {
        let height = |stored: f64| match unless_gap(stored, self.no_data) {
            value if value.abs() < 1e38 => value * self.rescale[0] + self.rescale[1],
            _ => f64::NAN,
        };
        macro_rules! any_of {
            ($($kind:ident)*) => {
                match image {
                    $(DecodingResult::$kind(all) => all.into_iter().map(|v| height(v as f64)).collect(),)*
                    DecodingResult::F16(all) => all.into_iter().map(|v| height(v.into())).collect(),
                    DecodingResult::F64(all) => all.into_iter().map(height).collect(),
                }
            };
        }
        any_of!(U8 U16 U32 U64 I8 I16 I32 I64 F32)
    }
}

fn placement(tiff: &mut Tiff, keys: &[u16]) -> TiffResult<Option<DAffine2>> {
    const RASTER_TYPE: u16 = 1025;
    const PIXEL_IS_POINT: u16 = 2;
    let mut numbers = |tag| {
        let values = tiff.find_tag(tag)?.map(|value| value.into_f64_vec()).transpose()?;
        Ok::<_, TiffError>(values.unwrap_or_default())
    };
    let matrix = numbers(Tag::ModelTransformationTag)?;
    let (scale, tie) = (numbers(Tag::ModelPixelScaleTag)?, numbers(Tag::ModelTiepointTag)?);
    let from_raster = match (&matrix[..], &scale[..], &tie[..]) {
        (&[a, b, _, x, c, d, _, y, ..], ..) => DAffine2::from_cols_array(&[a, c, b, d, x, y]),
        (_, &[dx, dy, ..], &[i, j, _, x, y, ..]) => {
            DAffine2::from_cols_array(&[dx, 0.0, 0.0, -dy, x - i * dx, y + j * dy])
        }
        _ => return Ok(None),
    };
    let to_centre = if geo_key(keys, RASTER_TYPE) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 };
    Ok(Some(from_raster * DAffine2::from_translation(DVec2::splat(to_centre))))
}

fn world_file(source: &mut Source) -> Result<Option<DAffine2>> {
    let Some(text) = source.companion_text(&["tfw", "tifw", "wld"])? else { return Ok(None) };
    let numbers: Option<Vec<f64>> = text.split_whitespace().map(text::any_number).collect();
    let numbers = numbers.and_then(|numbers| <[f64; 6]>::try_from(numbers).ok());
    let numbers =
        numbers.ok_or_else(|| Error::invalid("its world file does not hold six numbers"))?;
    Ok(Some(DAffine2::from_cols_array(&numbers)))
}
