//! DICOM RT structure sets (PS3.3 C.8.8.5 and C.8.8.6): named stacks of contours, in mm.

use encoding_rs::Encoding;
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::dicom::{DataSet, File, Tag};
use super::limits::POINTS;
use crate::io::text::{self, quoted};
use crate::scan::{Content, Contours, Scan, Structure};
use crate::{Error, Result};

const CHARACTER_SET: Tag = 0x0008_0005;
const MODALITY: Tag = 0x0008_0060;
const STRUCTURE_SET_ROIS: Tag = 0x3006_0020;
const ROI_NUMBER: Tag = 0x3006_0022;
const ROI_NAME: Tag = 0x3006_0026;
const ROI_CONTOURS: Tag = 0x3006_0039;
const CONTOURS: Tag = 0x3006_0040;
const GEOMETRIC_TYPE: Tag = 0x3006_0042;
const POINT_COUNT: Tag = 0x3006_0046;
const CONTOUR_DATA: Tag = 0x3006_0050;
const REFERENCED_ROI_NUMBER: Tag = 0x3006_0084;

pub(super) fn parse(bytes: &[u8]) -> Result<Scan> {
    let file = File::open(bytes)?;
    let top = file.data_set()?;
    let (rois, drawings) = (top.items(STRUCTURE_SET_ROIS)?, top.items(ROI_CONTOURS)?);
    if rois.is_empty() || drawings.is_empty() {
        return Err(Error::invalid(format!(
            "no RT structures with contours (the DICOM modality is {}); convert an image series \
             to NIfTI or NRRD",
            quoted(&String::from_utf8_lossy(top.bytes(MODALITY)))
        )));
    }
    let mut structures = Vec::new();
    let mut numbered = FxHashMap::default();
    for roi in &rois {
        numbered.insert(integer(roi, ROI_NUMBER)?, structures.len());
        let name = decode_name(roi.bytes(ROI_NAME), top.bytes(CHARACTER_SET));
        structures.push(Structure { name: Some(name), loops: Vec::new(), open: 0 });
    }
    for drawing in &drawings {
        let number = integer(drawing, REFERENCED_ROI_NUMBER)?;
        let unlisted =
            || Error::invalid(format!("contours refer to ROI {number}, which is not listed"));
        let structure = &mut structures[*numbered.get(&number).ok_or_else(unlisted)?];
        for (index, contour) in drawing.items(CONTOURS)?.iter().enumerate() {
            if contour.bytes(GEOMETRIC_TYPE).starts_with(b"CLOSED") {
                let place = |error: Error| error.at(format_args!("ROI {number}, contour {index}"));
                structure.loops.push(points(contour).map_err(place)?);
            } else {
                structure.open += 1;
            }
        }
    }
    Ok(Content::Contours(Contours { structures }).into())
}

fn integer(set: &DataSet, tag: Tag) -> Result<i64> {
    text::integer(&String::from_utf8_lossy(set.bytes(tag)))
        .map_err(|error| error.at(format_args!("tag ({:04X},{:04X})", tag >> 16, tag & 0xFFFF)))
}

fn points(contour: &DataSet) -> Result<Vec<DVec3>> {
    let data = String::from_utf8_lossy(contour.bytes(CONTOUR_DATA));
    let numbers = data.split_terminator('\\').map(|word| text::number(word.trim()));
    let numbers: Vec<f64> = numbers.collect::<Result<_>>()?;
    let claimed = integer(contour, POINT_COUNT).unwrap_or(numbers.len() as i64 / 3);
    if claimed.saturating_mul(3) != numbers.len() as i64 {
        let found = numbers.len();
        return Err(Error::invalid(format!(
            "it claims {claimed} points, but has {found} coordinates"
        )));
    }
    POINTS.check(claimed as u64)?;
    Ok(numbers.as_chunks().0.iter().map(|&xyz| DVec3::from_array(xyz)).collect())
}

/// By the declared character set, or as any other text if that is Latin-1, UTF-8 or unknown.
fn decode_name(bytes: &[u8], character_set: &[u8]) -> String {
    let label: &[u8] = match character_set {
        b"ISO_IR 101" => b"iso-8859-2",
        b"ISO_IR 126" => b"greek",
        b"ISO_IR 127" => b"arabic",
        b"ISO_IR 138" => b"hebrew",
        b"ISO_IR 144" => b"cyrillic",
        b"ISO_IR 148" => b"iso-8859-9",
        b"ISO_IR 13" => b"shift_jis",
        gb18030_or_other => gb18030_or_other,
    };
    match Encoding::for_label(label) {
        Some(encoding) => encoding.decode(bytes).0.into_owned(),
        None => text::decode(bytes.to_vec()).unwrap_or_else(|_| bytes.escape_ascii().to_string()),
    }
}
