//! GeoTIFF with one band of heights, in strips or tiles; or a plain TIFF beside its world file.
//! Gaps may be marked by a value, an alpha band, a mask, or tiles that are left out.

use std::io::Cursor;

use glam::{DAffine2, DVec2};
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffResult};

use super::{Band, from_rows, into_scan};
use crate::io::scan::crs::GeoKeys;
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

/// What the tag PhotometricInterpretation may say.
const WHITE_IS_ZERO: u16 = 0;
const BLACK_IS_ZERO: u16 = 1;
const MASK: u16 = 4;

/// The tags of the first image.
struct Tags {
    size: [usize; 2],
    /// Whether it has one band, or one and an alpha.
    is_of_heights: bool,
    /// From a pixel's column and row to the position of its centre.
    placement: Option<DAffine2>,
    band: Band,
}

fn open(bytes: &[u8]) -> Result<Tiff<'_>> {
    let mut limits = Limits::default();
    // One strip may hold the whole image. A tag's values are in the file, but take 32 bytes each.
    limits.decoding_buffer_size = bytes.len().saturating_mul(BEST_RATIO).min(1 << 30);
    limits.intermediate_buffer_size = bytes.len();
    Ok(guarded("TIFF", || Decoder::new(Cursor::new(bytes)))?.with_limits(limits))
}

pub(in crate::io::scan) fn parse(mut bytes: Vec<u8>, source: &mut Source) -> Result<Scan> {
    let mut tiff = open(&bytes)?;
    let tags = guarded("TIFF", || Tags::read(&mut tiff))?;
    if !tags.is_of_heights {
        return Err(Error::invalid("this TIFF is a picture, not one band of heights"));
    }
    // Tiles with no data need take no room, but each has an entry.
    let tiles = guarded("TIFF", || Ok::<_, Error>(tiff.chunk_dimensions()))?;
    let room = (tiles.0 as usize * tiles.1 as usize).clamp(BEST_RATIO, 1 << 16);
    let count = CELLS.check_claim(product(&tags.size), 1, bytes.len().saturating_mul(room))?;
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
    let mut heights = vec![f64::NAN; count];
    read_bands(&mut tiff, |band, cell, value| match band {
        0 if value.abs() < 1e38 => heights[cell] = value,
        1 if value <= 0.0 => heights[cell] = f64::NAN,
        _ => {}
    })?;
    let outside = source.sidecar("msk");
    let mask = match &outside {
        Some(path) => source.read(path).map(|file| bytes = file).map(|()| Some(0))?,
        None => own_mask(&mut bytes, tags.size)?,
    };
    if let Some(image) = mask {
        let masked = apply_mask(&bytes, image, tags.size, &mut heights);
        masked.map_err(|error| {
            error.at("the mask").in_file(outside.as_deref().unwrap_or(source.path))
        })?;
    }
    let grid = from_rows(tags.size, placement.translation, DVec2::new(across.x, down.y), heights)?;
    into_scan(grid, tags.band, source, notes)
}

impl Tags {
    fn read(tiff: &mut Tiff) -> TiffResult<Self> {
        const GDAL_METADATA: u16 = 42112;
        let mut words = |tag| {
            let text = tiff.find_tag(tag)?.map(|value| value.into_string()).transpose()?;
            Ok::<_, TiffError>(text.unwrap_or_default())
        };
        let (no_data, metadata) = (words(Tag::GdalNodata)?, words(Tag::Unknown(GDAL_METADATA))?);
        let keys = GeoKeys {
            text: words(Tag::GeoAsciiParamsTag)?,
            directory: tiff.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default(),
            numbers: numbers(tiff, Tag::GeoDoubleParamsTag)?,
        };
        let is_referenced = [1024, 3072].iter().any(|&key| keys.code(key).is_some());
        let (no_data, reference) = (text::any_number(&no_data), keys.reference());
        let mut band = Band { no_data, reference, is_referenced, ..Band::default() };
        if !metadata.trim().is_empty() {
            band.amend(&metadata).map_err(std::io::Error::other)?;
        }
        let extra = tiff.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
        let has_one_band = match tiff.colortype()? {
            ColorType::Multiband { bit_depth: 8.., num_samples: 2 } => matches!(extra[..], [1 | 2]),
            other => matches!(other, ColorType::Gray(8..)),
        };
        // Where 0 is white, the crate would turn the numbers over.
        let is_negative =
            tiff.find_tag_unsigned(Tag::PhotometricInterpretation)? == Some(WHITE_IS_ZERO);
        Ok(Self {
            size: size(tiff)?,
            is_of_heights: has_one_band && !is_negative,
            placement: placement(tiff, &keys)?,
            band,
        })
    }
}

fn size(tiff: &mut Tiff) -> TiffResult<[usize; 2]> {
    tiff.dimensions().map(|(columns, rows)| [columns as usize, rows as usize])
}

fn numbers(tiff: &mut Tiff, tag: Tag) -> TiffResult<Vec<f64>> {
    Ok(tiff.find_tag(tag)?.map(|value| value.into_f64_vec()).transpose()?.unwrap_or_default())
}

/// Calls `visit` with the band, the cell and the value of each sample of the current image, a cell's
/// bands in order. A strip or a tile that the file leaves out is passed over.
fn read_bands(tiff: &mut Tiff, mut visit: impl FnMut(usize, usize, f64)) -> Result<()> {
    check_codec(guarded("TIFF", || tiff.find_tag_unsigned(Tag::Compression))?.unwrap_or(1))?;
    guarded("TIFF", || {
        let ([columns, rows], (wide, high)) = (size(tiff)?, tiff.chunk_dimensions());
        let (wide, high, color) = (wide as usize, high as usize, tiff.colortype()?);
        let is_tiled = tiff.get_chunk_type() == ChunkType::Tile;
        let lengths = tiff.get_tag_u64_vec(if is_tiled {
            Tag::TileByteCounts
        } else {
            Tag::StripByteCounts
        })?;
        let is_planar = tiff.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(2_u16);
        let bands = if is_planar { 1 } else { usize::from(color.num_samples()) };
        let (across, down) = (columns.div_ceil(wide), rows.div_ceil(high));
        for chunk in (0..lengths.len()).filter(|&chunk| lengths[chunk] > 0) {
            let (plane, left, top) =
                (chunk / across / down, chunk % across * wide, chunk / across % down * high);
            let width = wide.min(columns - left);
            let mut values = into_numbers(tiff.read_chunk(chunk as u32)?);
            let mut stride = width * bands;
            if color.bit_depth() == 1 {
                let bits =
                    |byte: f64| (0..8).rev().map(move |bit| f64::from(byte as u8 >> bit & 1));
                (values, stride) =
                    (values.into_iter().flat_map(bits).collect(), stride.next_multiple_of(8));
            }
            for (y, row) in (top..rows).zip(values.chunks(stride)) {
                for (at, &value) in row.iter().take(width * bands).enumerate() {
                    visit(plane + at % bands, y * columns + left + at / bands, value);
                }
            }
        }
        Ok::<_, TiffError>(())
    })
}

fn check_codec(code: u16) -> Result<()> {
    let name = match code {
        1 | 5 | 8 | 32773 | 32946 => return Ok(()),
        6 | 7 => "JPEG".into(),
        34887 => "LERC".into(),
        34925 => "LZMA".into(),
        50000 => "Zstandard".into(),
        _ => format!("the method {code}"),
    };
    Err(Error::invalid(format!(
        "TIFFs that are compressed by {name} are not read; \
         `gdal_translate -co COMPRESS=DEFLATE` converts this one"
    )))
}

fn into_numbers(samples: DecodingResult) -> Vec<f64> {
    macro_rules! any_of {
        ($($kind:ident)*) => {
            match samples {
                $(DecodingResult::$kind(all) => all.into_iter().map(|value| value as f64).collect(),)*
                DecodingResult::F16(all) => all.into_iter().map(f64::from).collect(),
                DecodingResult::F64(all) => all,
            }
        };
    }
    any_of!(U8 U16 U32 U64 I8 I16 I32 I64 F32)
}

/// The number of the image that masks the first, if one does. The crate decodes no masks, so this
/// marks it in `bytes` as a picture.
fn own_mask(bytes: &mut [u8], wanted: [usize; 2]) -> Result<Option<usize>> {
    /// More than a pyramid and its masks take.
    const MOST_IMAGES: usize = 64;
    let mut tiff = open(bytes)?;
    let found = guarded("TIFF", || {
        for image in 1..MOST_IMAGES {
            if !tiff.more_images() {
                break;
            }
            // An overview that cannot be opened is no mask, and the next is still reached.
            if tiff.next_image().is_ok()
                && tiff.find_tag_unsigned(Tag::PhotometricInterpretation)? == Some(MASK)
                && size(&mut tiff)? == wanted
            {
                return Ok(tiff.ifd_pointer().map(|start| (image, start.0 as usize)));
            }
        }
        Ok::<_, TiffError>(None)
    })?;
    let Some((image, start)) = found else { return Ok(None) };
    let short = if bytes[0] == b'I' { u16::to_le_bytes } else { u16::to_be_bytes };
    // The lengths of a directory's count and of its entries, and where an entry's value is.
    let (count, each, value) = if bytes[2..4] == short(43) { (8, 20, 12) } else { (2, 12, 8) };
    let mut entries = bytes.get_mut(start + count..).unwrap_or_default().chunks_exact_mut(each);
    let entry = entries.find(|entry| entry[..2] == short(Tag::PhotometricInterpretation.to_u16()));
    entry.into_iter().for_each(|entry| entry[value..][..2].copy_from_slice(&short(BLACK_IS_ZERO)));
    Ok(Some(image))
}

/// Removes the heights where a mask is 0, or has no tile.
fn apply_mask(bytes: &[u8], image: usize, wanted: [usize; 2], heights: &mut [f64]) -> Result<()> {
    let mut tiff = open(bytes)?;
    if guarded("TIFF", || tiff.seek_to_image(image).and_then(|()| size(&mut tiff)))? != wanted {
        return Err(Error::invalid("it is not of the grid's size"));
    }
    let mut is_kept = vec![false; heights.len()];
    read_bands(&mut tiff, |band, cell, value| is_kept[cell] |= band == 0 && value > 0.0)?;
    heights
        .iter_mut()
        .zip(is_kept)
        .filter(|(_, is_kept)| !is_kept)
        .for_each(|(h, _)| *h = f64::NAN);
    Ok(())
}

fn placement(tiff: &mut Tiff, keys: &GeoKeys) -> TiffResult<Option<DAffine2>> {
    const RASTER_TYPE: u16 = 1025;
    const PIXEL_IS_POINT: u16 = 2;
    let matrix = numbers(tiff, Tag::ModelTransformationTag)?;
    let (scale, tie) =
        (numbers(tiff, Tag::ModelPixelScaleTag)?, numbers(tiff, Tag::ModelTiepointTag)?);
    let from_raster = match (&matrix[..], &scale[..], &tie[..]) {
        (&[a, b, _, x, c, d, _, y, ..], ..) => DAffine2::from_cols_array(&[a, c, b, d, x, y]),
        (_, &[dx, dy, ..], &[i, j, _, x, y, ..]) => {
            DAffine2::from_cols_array(&[dx, 0.0, 0.0, -dy, x - i * dx, y + j * dy])
        }
        _ => return Ok(None),
    };
    let to_centre = if keys.code(RASTER_TYPE) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 };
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
