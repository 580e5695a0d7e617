//! What to take from a file that holds several things.

use super::Format;
use crate::message::{Setting, message};
use crate::scan::{Content, Region, Scan, Shaping};
use crate::surface::Bounds;
use crate::{DVec3, Error, Frame, Result};

/// What to take from a file that holds several things, and what the file does not say.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// In a volume, the labels whose voxels together make the object.
    pub labels: Vec<i64>,
    /// In a volume, the value at the surface. The object is where values are at least this.
    pub iso: Option<f64>,
    /// With `iso`, take the object to be where values are at most that.
    pub below: bool,
    /// The name or number of a structure, among contours, or of a segment.
    pub roi: Option<String>,
    /// More structures or segments to take with `roi`. Each becomes a separate part.
    pub more_rois: Vec<String>,
    /// Make each label, structure or object a closed surface of its own, even where it touches
    /// another. If none is chosen, all are taken.
    pub separate: bool,
    /// Among DICOM files, the description, number or UID of a series.
    pub series: Option<String>,
    /// In a table, the columns of x, y and z: each a name, or a number counted from 1.
    pub columns: Option<[String; 3]>,
    /// In a LAS or LAZ file, the classes of the points to take, such as 2 for the ground.
    pub classes: Vec<u8>,
    /// Keep only what lies in the box between two opposite corners. A solid that it cuts gets flat
    /// caps, whose rims a fit keeps sharp.
    pub crop: Option<[DVec3; 2]>,
    /// Keep only the piece of the surface that is nearest to this point. It follows `crop`.
    pub piece_at: Option<DVec3>,
    /// Make the surface one solid: close gaps narrower than twice this radius, fill cavities, and
    /// unite shells that overlap.
    pub solid: Option<f64>,
    /// Keep only this many pieces of the surface, those with the most area. It follows `solid`.
    pub largest: Option<usize>,
    /// What the coordinates mean. Each part that is given overrules the file.
    pub frame: Frame,
}

impl ReadOptions {
    /// Refuses an option that is for another format.
    pub(super) fn check_for(&self, format: Format) -> Result<()> {
        if self.series.is_some() && format != Format::Dicom {
            return Err(Error::invalid(message![Setting::SERIES, " is for DICOM images"]));
        }
        if !self.classes.is_empty() && format != Format::Las {
            return Err(Error::invalid(message![Setting::CLASSES, " is for LAS and LAZ files"]));
        }
        if self.columns.is_some() && format != Format::Text {
            return Err(Error::invalid(message![Setting::COLUMNS, " is for tables of points"]));
        }
        Ok(())
    }

    /// Chooses the object.
    pub(super) fn apply(&self, scan: &mut Scan) -> Result<()> {
        let kind = scan.content.kind();
        let unsuited = |setting: Setting, wants: &str| {
            Err(Error::invalid(message![setting, " is for ", wants, ", not for ", kind]))
        };
        if self.below && self.iso.is_none() {
            return Err(Error::invalid(message![Setting::BELOW, " needs ", Setting::ISO]));
        }
        if self.solid.is_some_and(|radius| !(0.0..f64::INFINITY).contains(&radius))
            || self.largest == Some(0)
        {
            return Err(Error::invalid(message![
                Setting::SOLID,
                " must be 0 or more, and ",
                Setting::LARGEST,
                " 1 or more"
            ]));
        }
        scan.shaping = Shaping {
            solid: self.solid,
            largest: self.largest,
            piece_at: self.piece_at,
            crop: None,
        };
        if scan.is_shaped() && scan.heights().is_some() {
            return unsuited(
                self.solid
                    .map(|_| Setting::SOLID)
                    .or(self.piece_at.map(|_| Setting::PIECE_AT))
                    .unwrap_or(Setting::LARGEST),
                "meshes, clouds, volumes and contours",
            );
        }
        if let Some([a, b]) = self.crop {
            if !(a - b).abs().cmpgt(DVec3::ZERO).all() {
                return Err(Error::invalid(message![
                    "the corners of ",
                    Setting::CROP,
                    " must differ in x, y and z"
                ]));
            }
            scan.crop(Bounds::of([a, b]))?;
        }
        let names = Vec::from_iter(self.roi.iter().chain(&self.more_rois));
        scan.is_separate = self.separate || names.len() > 1;
        match (&mut scan.content, &self.labels[..], self.iso, names.first()) {
            (_, [], None, None) => Ok(()),
            (Content::Volume(volume), [], Some(level), None) => volume.select(if self.below {
                Region::AtMost(level)
            } else {
                Region::AtLeast(level)
            }),
            (_, [], Some(_), None) => unsuited(Setting::ISO, "volumes"),
            (Content::Volume(volume), labels, None, None) => {
                volume.select(Region::Labels(labels.to_vec()))
            }
            (_, _, None, None) => unsuited(Setting::LABELS, "volumes"),
            (Content::Volume(volume), [], None, Some(_)) if !volume.segments().is_empty() => {
                let places = names.iter().map(|name| volume.find_segment(name));
                volume.select_listed(&places.collect::<Result<Vec<_>>>()?).map(drop)
            }
            (Content::Contours(contours), [], None, Some(_)) if contours.is_named() => {
                let places = names.iter().map(|name| contours.find(name));
                places.collect::<Result<Vec<_>>>().map(|places| contours.keep(&places))
            }
            (_, [], None, Some(_)) => unsuited(
                Setting::ROI,
                "DICOM RT structure sets, and other named structures or segments",
            ),
            _ => Err(Error::invalid(message![
                "give only one of ",
                Setting::LABELS,
                ", ",
                Setting::ISO,
                " and ",
                Setting::ROI
            ])),
        }
    }
}
