//! Voxel volumes, and the choice of an object in one.

mod blocks;
mod labels;
mod object;
mod parts;
mod small;
mod surface;
mod thick;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::appearance::Tag;
use super::isosurface::corner_offset;
use crate::{Error, Result};
pub(crate) use parts::{Segment, Series};

/// A volume with more distinct values than this is a grey image.
const MOST_LABELS: usize = 200;

/// How one voxel is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoding {
    pub size: usize,
    /// Reads the first `size` bytes.
    pub decode: fn(&[u8]) -> f64,
}

/// Which voxels are the object.
#[derive(Clone, Debug)]
pub(crate) enum Region {
    Labels(Vec<i64>),
    AtLeast(f64),
    AtMost(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Volume {
    pub size: [usize; 3],
    /// From voxel indices to the position of a voxel's centre, where slices are evenly spaced.
    pub to_world: DAffine3,
    /// The slope and intercept that turn a stored number into its value.
    pub rescale: (f64, f64),
    /// The least and the greatest of the stored numbers that stand for no data. Their value is NaN.
    pub padding: Option<[f64; 2]>,
    pub region: Option<Region>,
    /// Every series in the folder that this came from.
    pub series: Vec<Series>,
    /// The place of this one among them.
    pub series_read: usize,
    /// Whether this is one of several series, and nobody chose it.
    pub is_a_guess: bool,
    /// The names and colours that the file gives to labels.
    pub label_tags: BTreeMap<i64, Tag>,
    /// How far each slice is from where `to_world` puts it. Empty if none is.
    shifts: Vec<DVec3>,
    segments: Vec<Segment>,
    /// The labels that are chosen in layers other than the one in use.
    other_layers: BTreeMap<usize, Vec<i64>>,
    /// The layer in use, and how many there are.
    layer: usize,
    layers: usize,
    /// As in the file, layers fastest and then x: converted, a CT would take four times the memory.
    bytes: Arc<Vec<u8>>,
    encoding: Encoding,
}

/// Which values a volume holds.
pub(crate) struct Census {
    pub least: f64,
    pub greatest: f64,
    /// The number of voxels with each value but 0, unless the volume is a grey image.
    pub labels: Option<BTreeMap<i64, usize>>,
}

impl Volume {
    pub fn new(
        size: [usize; 3],
        bytes: Vec<u8>,
        encoding: Encoding,
        to_world: DAffine3,
    ) -> Result<Self> {
        if size.contains(&0) {
            return Err(Error::invalid(format!(
                "the volume's sizes are {size:?}: it has no voxels"
            )));
        }
        if !to_world.is_finite() || !to_world.matrix3.determinant().is_normal() {
            return Err(Error::invalid(
                "the voxels have no volume: check the spacing and directions",
            ));
        }
        Ok(Self {
            size,
            to_world,
            rescale: (1.0, 0.0),
            padding: None,
            region: None,
            series: Vec::new(),
            series_read: 0,
            is_a_guess: false,
            shifts: Vec::new(),
            label_tags: BTreeMap::new(),
            segments: Vec::new(),
            other_layers: BTreeMap::new(),
            layer: 0,
            layers: bytes.len() / encoding.size / size.iter().product::<usize>(),
            bytes: Arc::new(bytes),
            encoding,
        })
    }

    /// Puts each slice's first voxel at its own position, however unevenly those are spaced.
    pub fn place_slices(&mut self, positions: impl Iterator<Item = DVec3>) {
        let even = |z: usize| self.to_world.transform_point3(DVec3::Z * z as f64);
        self.shifts = positions.enumerate().map(|(z, position)| position - even(z)).collect();
    }

    /// The distance from one voxel to the next, along each axis.
    fn spacing(&self) -> DVec3 {
        DVec3::from_array([0, 1, 2].map(|axis| self.to_world.matrix3.col(axis).length()))
    }

    /// Where a point is, from its voxel indices.
    fn position(&self, index: DVec3) -> DVec3 {
        let shift = |z: f64| {
            self.shifts.get(z as usize).or(self.shifts.last()).copied().unwrap_or_default()
        };
        let z = index.z.max(0.0);
        self.to_world.transform_point3(index) + shift(z).lerp(shift(z + 1.0), z.fract())
    }

    /// The inverse of [`Self::position`].
    fn index_of(&self, position: DVec3) -> DVec3 {
        let (inverse, steps) =
            (self.to_world.inverse(), if self.shifts.is_empty() { 0 } else { 8 });
        (0..steps).fold(inverse.transform_point3(position), |index, _| {
            index + 0.7 * inverse.transform_vector3(position - self.position(index))
        })
    }

    /// Chooses the object, which must have some voxels.
    pub fn select(&mut self, region: Region) -> Result<()> {
        match &region {
            Region::Labels(labels) => self.layer = self.layer_of(labels)?,
            _ if self.layers > 1 => return Err(self.choose_a_segment()),
            _ => {}
        }
        self.set_region(region)
    }

    fn set_region(&mut self, region: Region) -> Result<()> {
        let absent = match &region {
            Region::Labels(labels) => {
                let is_absent =
                    |label: &&i64| !self.values().any(|value| self.label(value) == Some(**label));
                labels.iter().find(is_absent).map(|label| format!("no voxel has the label {label}"))
            }
            Region::AtLeast(level) => (!self.values().any(|value| value >= *level))
                .then(|| format!("no voxel reaches the level {level}")),
            Region::AtMost(level) => (!self.values().any(|value| value <= *level))
                .then(|| format!("no voxel is as low as the level {level}")),
        };
        if let Some(cause) = absent {
            return Err(Error::invalid(format!("{cause}; {}", self.census())));
        }
        (self.region, self.other_layers) = (Some(region), BTreeMap::new());
        Ok(())
    }

    /// How many voxels the chosen object has.
    pub fn chosen_voxels(&self) -> Option<usize> {
        self.chosen_layers().map(|layer| layer.voxels_in_region()).sum()
    }

    /// The volume as it is, and then with each other layer that has chosen labels in use.
    fn chosen_layers(&self) -> impl Iterator<Item = Self> {
        let other = |(&layer, labels): (&usize, &Vec<i64>)| Self {
            layer,
            region: Some(Region::Labels(labels.clone())),
            ..self.clone()
        };
        [self.clone()].into_iter().chain(self.other_layers.iter().map(other))
    }

    fn voxels_in_region(&self) -> Option<usize> {
        let region = self.region.as_ref()?;
        let is_inside = |&value: &f64| match region {
            Region::Labels(labels) => {
                self.label(value).is_some_and(|label| labels.contains(&label))
            }
            Region::AtLeast(level) => value >= *level,
            Region::AtMost(level) => value <= *level,
        };
        Some(self.values().filter(is_inside).count())
    }

    /// The outer corners of the outermost voxels.
    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        let size = DVec3::from_array(self.size.map(|size| size as f64));
        (0..8).map(move |at| self.position(corner_offset(at).as_dvec3() * size - 0.5))
    }

    pub fn census(&self) -> Census {
        let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
        let mut labels = Some(BTreeMap::new());
        for value in self.values().filter(|value| value.is_finite()) {
            (least, greatest) = (least.min(value), greatest.max(value));
            match labels.as_mut().map(|counts| (self.label(value), counts)) {
                None | Some((Some(0), _)) => {}
                Some((Some(label), counts)) if counts.len() <= MOST_LABELS => {
                    *counts.entry(label).or_default() += 1
                }
                Some(_) => labels = None,
            }
        }
        // Values that are all tiny are not all the label 0.
        let labels = labels.filter(|counts| {
            counts.len() <= MOST_LABELS && (least >= greatest || greatest - least > 0.5)
        });
        Census { least, greatest, labels }
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.values_in(self.layer)
    }

    fn values_in(&self, layer: usize) -> impl Iterator<Item = f64> {
        self.values_from(0, layer)
    }

    fn values_from(&self, first: usize, layer: usize) -> impl Iterator<Item = f64> {
        let (stride, offset) = (self.layers * self.encoding.size, layer * self.encoding.size);
        self.bytes[first * stride..]
            .chunks_exact(stride)
            .map(move |voxel| self.value(&voxel[offset..]))
    }

    fn row(&self, xs: Range<usize>, y: usize, z: usize) -> impl Iterator<Item = f64> {
        self.values_from((z * self.size[1] + y) * self.size[0] + xs.start, self.layer)
            .take(xs.len())
    }

    /// The label that a value stands for. Labels that were saved as floats, or as scaled integers,
    /// come back a little off.
    #[inline]
    fn label(&self, value: f64) -> Option<i64> {
        let step = self.rescale.0.abs();
        let leeway = 1e-3 + if step < 0.5 { step / 2.0 } else { 0.0 };
        let nearest = (value + 0.5_f64.copysign(value)) as i64;
        ((value - nearest as f64).abs() <= leeway).then_some(nearest)
    }

    fn value(&self, voxel: &[u8]) -> f64 {
        let stored = (self.encoding.decode)(voxel);
        let is_padding = self.padding.is_some_and(|[low, high]| (low..=high).contains(&stored));
        if is_padding { f64::NAN } else { stored * self.rescale.0 + self.rescale.1 }
    }
}

impl std::fmt::Display for Census {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.labels.as_ref().filter(|labels| !labels.is_empty()) {
            Some(labels) => {
                let labels: Vec<String> = labels.keys().map(i64::to_string).collect();
                write!(f, "the labels are {}", labels.join(", "))
            }
            None => write!(f, "the values run from {} to {}", self.least, self.greatest),
        }
    }
}
