//! What an image file's header says: whose it is, how its pixels are stored, and where each of its
//! slices lies (PS3.3 C.7.6.2, C.7.6.3 and, for files of many slices, C.7.6.16).

use std::path::{Path, PathBuf};

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use glam::DVec3;

use super::charset;
use super::data_set::DataSet;
use super::pixels::PixelFormat;
use crate::scan::Series;
use crate::{Error, Result};

/// What tells apart the images that one series has of one place, and what each is called.
pub(super) const PASSES: [(Tag, &str); 5] = [
    (tags::IMAGE_TYPE, "type"),
    (tags::ECHO_NUMBERS, "echo"),
    (tags::TEMPORAL_POSITION_IDENTIFIER, "phase"),
    (tags::ACQUISITION_NUMBER, "acquisition"),
    (tags::TRIGGER_TIME, "time"),
];

pub(super) struct Image {
    pub path: PathBuf,
    /// With no slices counted yet.
    pub series: Series,
    pub uid: String,
    /// The value of each of [`PASSES`].
    pub pass: [String; PASSES.len()],
    /// Or why this image can be no part of a volume.
    pub content: Result<(PixelFormat, Vec<Slice>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Slice {
    /// The centre of the first pixel.
    pub position: DVec3,
    /// From a pixel to the next in its row, and to the next in its column.
    pub steps: [DVec3; 2],
    pub thickness: Option<f64>,
    /// The slope and intercept that turn a stored number into its value.
    pub rescale: (f64, f64),
}

impl Image {
    pub fn new(path: &Path, top: &DataSet) -> Self {
        let name = [tags::SERIES_DESCRIPTION, tags::PROTOCOL_NAME, tags::MODALITY]
            .into_iter()
            .map(|tag| charset::name(top, tag, top))
            .find(|name| !name.is_empty());
        let series = Series {
            name: name.unwrap_or_default(),
            number: top.integer(tags::SERIES_NUMBER).ok(),
            uid: top.text(tags::SERIES_INSTANCE_UID).into_owned(),
            size: [0; 3],
        };
        Self {
            path: path.to_owned(),
            series,
            uid: top.text(tags::SOP_INSTANCE_UID).into_owned(),
            pass: PASSES.map(|(tag, _)| top.text(tag).into_owned()),
            content: PixelFormat::of(top).and_then(|format| Ok((format, slices(top)?))),
        }
    }
}

fn slices(top: &DataSet) -> Result<Vec<Slice>> {
    if top.text(tags::IMAGE_TYPE).contains("MOSAIC") {
        return Err(Error::invalid("a Siemens mosaic is not read; convert it to NIfTI"));
    }
    let frames = top.items(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE)?;
    let count = top.integer(tags::NUMBER_OF_FRAMES).unwrap_or(1);
    if count != frames.len().max(1) as i64 {
        return Err(Error::invalid(format!(
            "the file does not say where each of its {count} frames lies"
        )));
    }
    if frames.is_empty() {
        return Ok(vec![slice(top, &[])?]);
    }
    let shared = top.items(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE)?;
    frames.iter().map(|own| slice(top, &Vec::from_iter([own].into_iter().chain(&shared)))).collect()
}

/// Each fact comes from the first of `groups` that has it, or else from the top of the file.
fn slice(top: &DataSet, groups: &[&DataSet]) -> Result<Slice> {
    let numbers = |sequence: Tag, tag: Tag| {
        for group in groups {
            if let Some(item) = group.items(sequence)?.first() {
                return item.numbers(tag);
            }
        }
        top.numbers(tag)
    };
    let (&[x, y, z], &[a, b, c, d, e, f], &[between_rows, between_columns]) = (
        &numbers(tags::PLANE_POSITION_SEQUENCE, tags::IMAGE_POSITION_PATIENT)?[..],
        &numbers(tags::PLANE_ORIENTATION_SEQUENCE, tags::IMAGE_ORIENTATION_PATIENT)?[..],
        &numbers(tags::PIXEL_MEASURES_SEQUENCE, tags::PIXEL_SPACING)?[..],
    ) else {
        return Err(Error::invalid(
            "the image has no position, orientation or pixel spacing, so it is no slice of a volume",
        ));
    };
    let first = |sequence, tag| numbers(sequence, tag).map(|numbers| numbers.first().copied());
    let rescale = |tag| first(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, tag);
    let slope = rescale(tags::RESCALE_SLOPE)?.filter(|&slope| slope != 0.0);
    Ok(Slice {
        position: DVec3::new(x, y, z),
        steps: [between_columns * DVec3::new(a, b, c), between_rows * DVec3::new(d, e, f)],
        thickness: first(tags::PIXEL_MEASURES_SEQUENCE, tags::SLICE_THICKNESS).ok().flatten(),
        rescale: (slope.unwrap_or(1.0), rescale(tags::RESCALE_INTERCEPT)?.unwrap_or(0.0)),
    })
}
