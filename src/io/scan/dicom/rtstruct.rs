//! DICOM RT structure sets (PS3.3 C.8.8.5 and C.8.8.6): named stacks of contours.

use dicom_dictionary_std::tags;
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::charset;
use super::data_set::DataSet;
use crate::io::scan::limits::POINTS;
use crate::io::text::quoted;
use crate::scan::{Contours, Structure};
use crate::{Error, Result};

pub(super) fn parse(top: &DataSet) -> Result<Contours> {
    let rois = top.items(tags::STRUCTURE_SET_ROI_SEQUENCE)?;
    let drawings = top.items(tags::ROI_CONTOUR_SEQUENCE)?;
    if rois.is_empty() || drawings.is_empty() {
        return Err(Error::invalid(format!(
            "this DICOM file has no image, and no RT structures with contours (its modality is {})",
            quoted(&top.text(tags::MODALITY))
        )));
    }
    let mut structures = Vec::new();
    let mut numbered = FxHashMap::default();
    for roi in &rois {
        let number = roi.integer(tags::ROI_NUMBER)?;
        numbered.insert(number, structures.len());
        let name = Some(charset::name(roi, tags::ROI_NAME, top));
        structures.push(Structure::new(name, number));
    }
    for drawing in &drawings {
        let number = drawing.integer(tags::REFERENCED_ROI_NUMBER)?;
        let unlisted =
            || Error::invalid(format!("contours refer to ROI {number}, which is not listed"));
        let structure = &mut structures[*numbered.get(&number).ok_or_else(unlisted)?];
        let colour = drawing.numbers(tags::ROI_DISPLAY_COLOR).ok();
        let colour = colour.and_then(|channels| <[f64; 3]>::try_from(channels).ok());
        structure.colour = colour.map(|channels| channels.map(|channel| channel as u8));
        for (index, contour) in drawing.items(tags::CONTOUR_SEQUENCE)?.iter().enumerate() {
            if contour.bytes(tags::CONTOUR_GEOMETRIC_TYPE).starts_with(b"CLOSED") {
                let place = |error: Error| error.at(format_args!("ROI {number}, contour {index}"));
                structure.loops.push(points(contour).map_err(place)?);
            } else {
                structure.open += 1;
            }
        }
    }
    Ok(Contours { structures })
}

fn points(contour: &DataSet) -> Result<Vec<DVec3>> {
    let points = contour.points(tags::CONTOUR_DATA)?;
    let found = POINTS.check(points.len() as u64)?;
    match contour.integer(tags::NUMBER_OF_CONTOUR_POINTS) {
        Ok(claimed) if claimed != found as i64 => {
            Err(Error::invalid(format!("it claims {claimed} points, but has {found}")))
        }
        _ => Ok(points),
    }
}
