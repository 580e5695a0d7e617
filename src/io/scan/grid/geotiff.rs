//! GeoTIFF with one band of heights, in strips or tiles; or a plain TIFF beside its world file.
//! Gaps may be marked by a value, an alpha band, a mask, or tiles that are left out.

use std::io::Cursor;

use glam::{DAffine2, DVec2};
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffResult};

use super::{Band, from_rows, into_scan};
use crate::io::scan::binary::cut_short;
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
    let mut tags = guarded("TIFF", || Tags::read(&mut tiff))?;
    tags.band.read_sidecar(source)?;
    if !tags.is_of_heights {
        return Err(Error::invalid("this TIFF is a picture, not one band of heights"));
    }
    // Tiles with no data need take no room, but each has an entry.
    let tiles = guarded("TIFF", || Ok::<_, Error>(tiff.chunk_dimensions()))?;
    let room = (tiles.0 as usize * tiles.1 as usize).clamp(BEST_RATIO, 1 << 16);
    let count = CELLS.check_claim(product(&tags.size), 1, bytes.len().saturating_mul(room))?;
    memory::check(count, 16)?;

    let mut notes = Notes::default();
    let placement =
        match tags.band.placement.map_or_else(|| world_file(source), |own| Ok(Some(own)))? {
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
    let own_mask = guarded("TIFF", || find_mask(&mut tiff, tags.size))?;
    read_bands(&mut bytes, 0, tags.size, |band, cell, value| match band {
        0 if value.abs() < 1e38 => heights[cell] = value,
        1 if value <= 0.0 => heights[cell] = f64::NAN,
        _ => {}
    })?;
    if let Some(image) = own_mask {
        apply_mask(&mut bytes, image, tags.size, &mut heights)?;
    } else if let Some(path) = source.sidecar("msk") {
        let masked = apply_mask(&mut source.read(&path)?, 0, tags.size, &mut heights);
        masked.map_err(|error| error.in_file(path))?;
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
        let placement = placement(tiff, &keys)?;
        let mut band = Band { no_data, reference, is_referenced, placement, ..Band::default() };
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
        Ok(Self { size: size(tiff)?, is_of_heights: has_one_band && !is_negative, band })
    }
}

fn size(tiff: &mut Tiff) -> TiffResult<[usize; 2]> {
    tiff.dimensions().map(|(columns, rows)| [columns as usize, rows as usize])
}

fn numbers(tiff: &mut Tiff, tag: Tag) -> TiffResult<Vec<f64>> {
    Ok(tiff.find_tag(tag)?.map(|value| value.into_f64_vec()).transpose()?.unwrap_or_default())
}

/// Opens one image of a file, after changing two of its tags so that the crate can decode it.
///
/// tiff 0.11 decodes no masks, so a mask is marked as a picture. And it often fails on an LZW tile
/// that the right edge cuts (image-tiff issue 395), so the width is rounded up to whole tiles.
fn open_image(bytes: &mut [u8], image: usize, wanted: [usize; 2]) -> Result<Tiff<'_>> {
    let mut tiff = open(bytes)?;
    let (found, is_mask, wide) = guarded("TIFF", || {
        tiff.seek_to_image(image)?;
        Ok::<_, TiffError>((size(&mut tiff)?, is_mask(&mut tiff)?, tiff.chunk_dimensions().0))
    })?;
    check_codec(guarded("TIFF", || tiff.find_tag_unsigned(Tag::Compression))?.unwrap_or(1))?;
    let start = tiff.ifd_pointer().filter(|_| found == wanted);
    let start =
        start.ok_or_else(|| Error::invalid("the mask is not of the grid's size"))?.0 as usize;
    if is_mask {
        set_tag(bytes, start, Tag::PhotometricInterpretation, BLACK_IS_ZERO.into());
    }
    let width = (wanted[0] as u32).checked_next_multiple_of(wide).ok_or_else(cut_short)?;
    set_tag(bytes, start, Tag::ImageWidth, width);
    let mut tiff = open(bytes)?;
    guarded("TIFF", || tiff.seek_to_image(image)).map(|()| tiff)
}

/// Overwrites a single number in the directory at `start`.
fn set_tag(bytes: &mut [u8], start: usize, tag: Tag, value: u32) {
    const LONG: u16 = 4;
    const BIG_TIFF: u16 = 43;
    let is_little = bytes[0] == b'I';
    let short = if is_little { u16::to_le_bytes } else { u16::to_be_bytes };
    // The lengths of a directory's count and of its entries, and where an entry's value is.
    let (count, each, at) = if bytes[2..4] == short(BIG_TIFF) { (8, 20, 12) } else { (2, 12, 8) };
    let mut entries = bytes.get_mut(start + count..).unwrap_or_default().chunks_exact_mut(each);
    if let Some(entry) = entries.find(|entry| entry[..2] == short(tag.to_u16())) {
        entry[2..4].copy_from_slice(&short(LONG));
        entry[at..][..4].copy_from_slice(&if is_little {
            value.to_le_bytes()
        } else {
            value.to_be_bytes()
        });
    }
}

/// Calls `visit` with the band, the cell and the value of each sample of an image, a cell's bands
/// in order. A strip or a tile that the file leaves out is passed over.
fn read_bands(
    bytes: &mut [u8],
    image: usize,
    [columns, rows]: [usize; 2],
    mut visit: impl FnMut(usize, usize, f64),
) -> Result<()> {
    let mut tiff = open_image(bytes, image, [columns, rows])?;
    guarded("TIFF", || {
        let (wide, high) = tiff.chunk_dimensions();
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
            let (mut values, mut stride) =
                (into_numbers(tiff.read_chunk(chunk as u32)?), wide * bands);
            if color.bit_depth() == 1 {
                let bits =
                    |byte: f64| (0..8).rev().map(move |bit| f64::from(byte as u8 >> bit & 1));
                (values, stride) =
                    (values.into_iter().flat_map(bits).collect(), stride.next_multiple_of(8));
            }
            for (y, row) in (top..rows).zip(values.chunks(stride)) {
                for (at, &value) in row.iter().take(wide.min(columns - left) * bands).enumerate() {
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

fn is_mask(tiff: &mut Tiff) -> TiffResult<bool> {
    Ok(tiff.find_tag_unsigned(Tag::PhotometricInterpretation)? == Some(MASK))
}

/// The number of the image that masks the first, if one does.
fn find_mask(tiff: &mut Tiff, wanted: [usize; 2]) -> TiffResult<Option<usize>> {
    /// More than a pyramid and its masks take.
    const MOST_IMAGES: usize = 64;
    for image in 1..MOST_IMAGES {
        // An overview that cannot be opened is no mask, and the next is still reached.
        if tiff.more_images()
            && tiff.next_image().is_ok()
            && is_mask(tiff)?
            && size(tiff)? == wanted
        {
            return Ok(Some(image));
        }
    }
    Ok(None)
}

/// Removes the heights where a mask is 0, or has no tile.
fn apply_mask(bytes: &mut [u8], image: usize, size: [usize; 2], heights: &mut [f64]) -> Result<()> {
    let mut is_kept = vec![false; heights.len()];
    read_bands(bytes, image, size, |band, cell, value| is_kept[cell] |= band == 0 && value > 0.0)?;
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
