//! What an image file's header says: whose it is, how its pixels are stored, and where each of its
//! slices lies (PS3.3 C.7.6.2, C.7.6.3 and, for files of many slices, C.7.6.16).

use std::path::{Path, PathBuf};

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use glam::DVec3;

use super::charset;
use super::data_set::DataSet;
use super::pixels::PixelFormat;
use crate::io::scan::binary::Scalar;
use crate::scan::Series;
use crate::{Error, Result};

/// In millimetres. Positions are decimal text, often of few digits.
pub(super) const SAME_PLACE: f64 = 1e-3;

/// What tells apart the images that one series has of one place, and what each is called.
const PASSES: [(Tag, &str); 6] = [
    (tags::IMAGE_TYPE, "type"),
    (tags::ECHO_NUMBERS, "echo"),
    (tags::TEMPORAL_POSITION_IDENTIFIER, "phase"),
    (tags::ACQUISITION_NUMBER, "acquisition"),
    (tags::ECHO_TIME, "echo time"),
    (tags::TRIGGER_TIME, "time"),
];

/// The same for the frames of one file: a sequence, a tag in it, and the type of its number.
const FRAME_PASSES: [(Tag, Tag, Scalar, &str); 3] = [
    (tags::MR_ECHO_SEQUENCE, tags::EFFECTIVE_ECHO_TIME, Scalar::F64, "echo time"),
    (tags::FRAME_CONTENT_SEQUENCE, tags::TEMPORAL_POSITION_INDEX, Scalar::U32, "phase"),
    (tags::FRAME_CONTENT_SEQUENCE, tags::FRAME_ACQUISITION_NUMBER, Scalar::U16, "acquisition"),
];

/// More than any scanner indexes its frames by.
const MOST_DIMENSIONS: usize = 12;

pub(super) struct Image {
    pub path: PathBuf,
    /// With no slices counted yet.
    pub series: Series,
    pub uid: String,
    pub instance: Option<i64>,
    pub is_segmentation: bool,
    /// Or why this image can be no part of a volume.
    pub content: Result<(PixelFormat, Vec<Slice>)>,
}

#[derive(Clone)]
pub(super) struct Slice {
    /// The centre of the first pixel.
    pub position: DVec3,
    /// From a pixel to the next in its row, and to the next in its column.
    pub steps: [DVec3; 2],
    pub thickness: Option<f64>,
    /// What the file states as the distance between slices.
    pub spacing: Option<f64>,
    /// The slope and intercept that turn a stored number into its value.
    pub rescale: (f64, f64),
    /// Facts that may tell one pass over the patient from another, each with its name.
    pub pass: Vec<(&'static str, String)>,
    /// In a segmentation, the segment that it shows.
    pub segment: Option<i64>,
}

impl Slice {
    pub fn normal(&self) -> DVec3 {
        self.steps[0].cross(self.steps[1]).normalize_or_zero()
    }

    pub fn pixel(&self) -> f64 {
        self.steps[0].length()
    }

    /// Whether the two have pixels of one size and direction.
    pub fn is_parallel_to(&self, other: &Self) -> bool {
        self.steps.into_iter().zip(other.steps).all(|(a, b)| a.distance(b) <= 1e-3 * a.length())
    }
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
            instance: top.integer(tags::INSTANCE_NUMBER).ok(),
            is_segmentation: !top.raw(tags::SEGMENT_SEQUENCE).is_empty(),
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
    // A dose grid's offsets start from 0, or from the first frame's own z (PS3.3 C.8.8.3.2).
    let offsets = top.numbers(tags::GRID_FRAME_OFFSET_VECTOR)?;
    if count > 1 && count == offsets.len() as i64 {
        let first = slice(top, &[])?;
        let position = |offset: f64| first.position + (offset - offsets[0]) * first.normal();
        return Ok(offsets
            .iter()
            .map(|&by| Slice { position: position(by), ..first.clone() })
            .collect());
    }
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
    let item = |sequence: Tag| -> Result<Option<DataSet>> {
        let mut items = groups.iter().map(|group| Ok(group.items(sequence)?.into_iter().next()));
        items.find_map(Result::transpose).transpose()
    };
    let numbers = |sequence: Tag, tag: Tag| item(sequence)?.as_ref().unwrap_or(top).numbers(tag);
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
    let slope = rescale(tags::DOSE_GRID_SCALING)?.or(rescale(tags::RESCALE_SLOPE)?);
    let measure = |tag| first(tags::PIXEL_MEASURES_SEQUENCE, tag).ok().flatten();
    let binary = |sequence, tag, scalar| -> Vec<f64> {
        item(sequence).ok().flatten().iter().flat_map(|item| item.binary(tag, scalar)).collect()
    };
    let of_file = PASSES.map(|(tag, name)| (name, top.text(tag).into_owned()));
    let of_frame = FRAME_PASSES.map(|(sequence, tag, scalar, name)| {
        (name, binary(sequence, tag, scalar).first().map_or(String::new(), f64::to_string))
    });
    let indices = binary(tags::FRAME_CONTENT_SEQUENCE, tags::DIMENSION_INDEX_VALUES, Scalar::U32);
    let indices = indices.iter().take(MOST_DIMENSIONS).map(|index| ("index", index.to_string()));
    let segment =
        binary(tags::SEGMENT_IDENTIFICATION_SEQUENCE, tags::REFERENCED_SEGMENT_NUMBER, Scalar::U16);
    Ok(Slice {
        position: DVec3::new(x, y, z),
        steps: [between_columns * DVec3::new(a, b, c), between_rows * DVec3::new(d, e, f)],
        thickness: measure(tags::SLICE_THICKNESS).filter(|&thickness| thickness > 0.0),
        spacing: measure(tags::SPACING_BETWEEN_SLICES),
        rescale: (
            slope.filter(|&slope| slope != 0.0).unwrap_or(1.0),
            rescale(tags::RESCALE_INTERCEPT)?.unwrap_or(0.0),
        ),
        pass: of_file.into_iter().chain(of_frame).chain(indices).collect(),
        segment: segment.first().map(|&number| number as i64),
    })
}
