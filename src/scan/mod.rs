//! Scans of every kind, and the triangle surface that each stands for.
//!
//! Volumes, contours and clouds each define a field whose zero set is the surface. They share
//! the extraction of that set (`isosurface`), its cleaning (`handles`) and its smoothing (`relax`).

mod appearance;
mod choice;
mod cloud;
mod contours;
mod crop;
mod distance;
mod heights;
mod isosurface;
mod nearest;
mod pieces;
mod relax;
mod solid;
mod surface;
mod volume;

use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;

pub(crate) use appearance::{Appearance, Material, Tag, Texture, Wrap};
pub(crate) use choice::Choice;
pub(crate) use cloud::Cloud;
pub(crate) use contours::{Contours, Structure, area_vector};
pub(crate) use heights::HeightGrid;
pub(crate) use nearest::{Colours, NearestTriangle};
pub(crate) use pieces::{Defects, merged};
pub use surface::Surface;
pub(crate) use volume::{Census, Encoding, Region, Segment, Series, Volume};

use crate::mesh::Mesh;
use crate::message::Notes;
use crate::surface::{Bounds, check_point};
pub(crate) use crate::util::median;
use crate::{Error, Frame, Result};

/// A mesh, a point cloud, a volume, slice contours or a height grid.
#[derive(Clone, Debug)]
pub struct Scan {
    pub(crate) content: Content,
    pub(crate) notes: Notes,
    pub(crate) frame: Frame,
    /// Every file that it was read from.
    pub(crate) files: Vec<PathBuf>,
    /// The file or folder that was asked for.
    pub(crate) path: PathBuf,
    pub(crate) shaping: Shaping,
    /// Whether each part is traced, shaped and fitted by itself, even where it touches another.
    pub(crate) is_separate: bool,
    /// Of a mesh or a cloud. The other kinds get their parts as they are traced.
    pub(crate) appearance: Arc<Appearance>,
}

/// What to do to a scan's surface, in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Shaping {
    /// Make it one solid, with a ball of this radius.
    pub solid: Option<f64>,
    /// Keep what lies in this box.
    pub crop: Option<Bounds>,
    /// Keep the piece nearest to this point.
    pub piece_at: Option<DVec3>,
    /// Keep this many pieces.
    pub largest: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Mesh(Mesh),
    Cloud(Cloud),
    Volume(Box<Volume>),
    Contours(Contours),
    Heights(HeightGrid),
}

impl Scan {
    /// A point cloud. `normals` is empty, or has one outward normal for each point.
    pub fn from_points(points: Vec<DVec3>, normals: Vec<DVec3>) -> Self {
        Content::Cloud(Cloud { points, normals }).into()
    }

    /// What the file, or whoever read it, says of the coordinates' meaning.
    pub fn frame(&self) -> Frame {
        self.frame
    }

    /// What reading assumed or left out, for the user to read.
    pub fn notes(&self) -> &[String] {
        self.notes.words()
    }

    /// The box around the data. For a volume, that is all of its voxels.
    pub fn bounds(&self) -> Bounds {
        self.content.bounds()
    }

    /// A mesh or a cloud with the parts and colours that its file gives.
    pub(crate) fn looking(self, mut appearance: Appearance) -> Self {
        appearance.simplify();
        Self { appearance: Arc::new(appearance), ..self }
    }

    /// Whether its surface is to be made solid, or cut down.
    pub(crate) fn is_shaped(&self) -> bool {
        self.shaping != Shaping::default()
    }

    /// The grid, if this is a height grid.
    pub(crate) fn heights(&self) -> Option<&HeightGrid> {
        if let Content::Heights(grid) = &self.content { Some(grid) } else { None }
    }

    /// The stored points; of a volume, the corners.
    pub(crate) fn positions(&self) -> Box<dyn Iterator<Item = DVec3> + '_> {
        self.content.positions()
    }

    /// Refuses a scan with no points, or with a coordinate that is not an ordinary number.
    pub(crate) fn check(&self) -> Result<()> {
        if let Content::Mesh(mesh) = &self.content {
            crate::mesh::check(mesh)?;
        }
        if self.positions().next().is_none() {
            return Err(Error::invalid("the scan has no points"));
        }
        self.positions().enumerate().try_for_each(|(index, point)| {
            check_point(point).map_err(|error| error.at_item("point", index))
        })
    }
}

impl Content {
    pub fn into_scan(self, frame: Frame, notes: Notes) -> Scan {
        let (files, path, shaping, is_separate, appearance) = Default::default();
        Scan { content: self, notes, frame, files, path, shaping, is_separate, appearance }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.positions())
    }

    fn positions(&self) -> Box<dyn Iterator<Item = DVec3> + '_> {
        match self {
            Self::Mesh(mesh) => Box::new(mesh.vertices.iter().copied()),
            Self::Cloud(cloud) => Box::new(cloud.points.iter().copied()),
            Self::Volume(volume) => Box::new(volume.corners()),
            Self::Contours(contours) => Box::new(contours.loops().flatten().copied()),
            Self::Heights(grid) => Box::new(grid.points()),
        }
    }

    /// What this is, to go in a sentence.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Mesh(_) => "a mesh",
            Self::Cloud(_) => "a point cloud",
            Self::Volume(_) => "a volume",
            Self::Contours(_) => "slice contours",
            Self::Heights(_) => "a height grid",
        }
    }
}

impl From<Content> for Scan {
    fn from(content: Content) -> Self {
        content.into_scan(Frame::default(), Notes::default())
    }
}

impl From<Mesh> for Scan {
    fn from(mesh: Mesh) -> Self {
        Content::Mesh(mesh).into()
    }
}

fn note_handles(count: usize, notes: &mut Notes) {
    if count > 0 {
        let what = if count == 1 { "pinhole or thread" } else { "pinholes and threads" };
        notes.push(format!("removed {count} {what} at the limit of the resolution"));
    }
}

/// A key that is equal for equal positions, and hashes well.
#[inline]
pub(crate) fn position_key(position: DVec3) -> [u64; 3] {
    // Adding zero turns -0 into 0. Swapping moves the bits that vary to where the hash looks.
    (position + 0.0).to_array().map(|x| x.to_bits().swap_bytes())
}
