//! DICOM segmentations (PS3.3 C.8.20): named, coloured segments as the labels of a volume.
//!
//! A frame is a mask of one segment, its probability, or a map of labels. Frames that would be
//! empty are usually left out, and segments may overlap.

use std::collections::BTreeMap;

use dicom_dictionary_std::tags;
use glam::{DAffine3, DMat3, DVec3};

use super::charset;
use super::data_set::{DataSet, File};
use super::image::{SAME_PLACE, Slice};
use super::pixels::{PixelFormat, Pixels};
use crate::io::scan::binary::{ByteOrder, Scalar};
use crate::io::scan::limits::{VOXELS, product};
use crate::message::Notes;
use crate::scan::{Segment, Volume, median};
use crate::surface::colour::from_linear;
use crate::util::memory;
use crate::{Error, Result};

/// The slices that a segmentation spans, with or without frames.
pub(super) struct Planes {
    /// For each frame, its slice.
    of_frame: Vec<usize>,
    /// The slices that have frames, in order, and the position of each one's first pixel.
    known: Vec<(usize, DVec3)>,
    /// From a slice to the next.
    step: DVec3,
}

impl Planes {
    pub fn of(frames: &[Slice]) -> Result<Self> {
        let (first, normal) = (&frames[0], frames[0].normal());
        let height = |frame: usize| frames[frame].position.dot(normal);
        let mut order = Vec::from_iter(0..frames.len());
        order.sort_by(|&a, &b| height(a).total_cmp(&height(b)));
        let planes = Vec::from_iter(order.chunk_by(|&a, &b| height(b) - height(a) < SAME_PLACE));
        let gaps = Vec::from_iter(planes.array_windows().map(|[a, b]| height(b[0]) - height(a[0])));
        let divides = |spacing: &f64| {
            let is_whole = |steps: f64| (steps - steps.round().max(1.0)).abs() < 0.05;
            *spacing > SAME_PLACE && gaps.iter().all(|gap| is_whole(gap / spacing))
        };
        let least = gaps.iter().copied().reduce(f64::min).or(first.thickness);
        let spacing = [first.spacing.map(f64::abs), least].into_iter().flatten().find(divides);
        let usual = if gaps.is_empty() { 1.0 } else { median(gaps.iter().copied()) };
        let spacing = spacing.unwrap_or(usual);

        let (mut of_frame, mut known, mut slice) = (vec![0; frames.len()], Vec::new(), 0_usize);
        for (plane, gap) in planes.iter().zip(gaps.iter().chain([&0.0])) {
            let position = frames[plane[0]].position;
            for &frame in *plane {
                let is_shifted = frames[frame].position.distance(position) > 0.1 * first.pixel();
                if is_shifted || !frames[frame].is_parallel_to(first) {
                    let cause = "it does not line up with the other frames of the segmentation";
                    return Err(Error::invalid(cause).at_item("frame", frame + 1));
                }
                of_frame[frame] = slice;
            }
            known.push((slice, position));
            slice = VOXELS.check((slice as f64 + (gap / spacing).round().max(1.0)) as u64)?;
        }
        let step = match known[..] {
            [(_, first), .., (count, last)] => (last - first) / count as f64,
            _ => spacing * normal,
        };
        Ok(Self { of_frame, known, step })
    }

    pub fn count(&self) -> usize {
        self.known.last().map_or(0, |last| last.0 + 1)
    }

    fn positions(&self) -> impl Iterator<Item = DVec3> {
        let between = |&[(from, a), (to, b)]: &[(usize, DVec3); 2]| {
            (0..to - from).map(move |slice| a.lerp(b, slice as f64 / (to - from) as f64))
        };
        self.known.array_windows().flat_map(between).chain(self.known.last().map(|last| last.1))
    }
}

/// The volume in a file whose `frames` have been placed.
pub(super) fn volume(
    file: &File,
    format: PixelFormat,
    frames: &[Slice],
    notes: &mut Notes,
) -> Result<Volume> {
    let (top, planes) = (file.data_set()?, Planes::of(frames)?);
    let pixels = Pixels::new(file, &top, format, frames.len())?;
    let [columns, rows] = format.size;
    let mut layers = Layers::new([columns, rows, planes.count()])?;
    let mut segments = segments(&top)?;
    if top.bytes(tags::SEGMENTATION_TYPE) == b"LABELMAP" {
        let is_background = |label: i64| label == 0 || format.is_padding(label);
        segments.retain(|segment| !is_background(segment.label));
        for (frame, &slice) in planes.of_frame.iter().enumerate() {
            let labels =
                pixels.numbers(frame)?.map(|n| if is_background(n) { 0 } else { n as u16 });
            layers.all[0][slice * columns * rows..]
                .iter_mut()
                .zip(labels)
                .for_each(|(v, n)| *v = n);
        }
    } else {
        let full = top.short(tags::MAXIMUM_FRACTIONAL_VALUE).unwrap_or(1).max(1) as i64;
        let mut is_fractional = false;
        let mut frames_of = frames_by_segment(frames, &segments)?;
        for segment in &mut segments {
            let mut inside = Vec::new();
            for frame in frames_of.remove(&segment.label).unwrap_or_default() {
                memory::reserve(&mut inside, columns * rows)?;
                let first = (planes.of_frame[frame] * columns * rows) as u32;
                for (voxel, share) in (first..).zip(pixels.numbers(frame)?) {
                    is_fractional |= 0 < share && share < full;
                    inside.extend((2 * share >= full).then_some(voxel));
                }
            }
            segment.layer = layers.add(&inside, segment.label as u16)?;
        }
        notes.extend(
            is_fractional.then_some("took each segment where its fraction is a half or more"),
        );
    }
    let [across, down] = frames[0].steps;
    let to_world = DAffine3::from_cols(across, down, planes.step, planes.known[0].1);
    let (voxels, scalar) = layers.interleaved()?;
    let mut volume =
        Volume::new(layers.size, voxels, scalar.encoding(ByteOrder::Little), to_world)?;
    volume.place_slices(planes.positions());
    Ok(volume.with_segments(segments))
}

fn segments(top: &DataSet) -> Result<Vec<Segment>> {
    let segment = |item: &DataSet| {
        let label = item.short(tags::SEGMENT_NUMBER);
        let label = label.ok_or_else(|| Error::invalid("a segment has no number"))? as i64;
        let lab = item.binary(tags::RECOMMENDED_DISPLAY_CIE_LAB_VALUE, Scalar::U16);
        let colour = <[f64; 3]>::try_from(Vec::from_iter(lab)).ok().map(from_lab);
        Ok(Segment { name: charset::name(item, tags::SEGMENT_LABEL, top), colour, label, layer: 0 })
    };
    top.items(tags::SEGMENT_SEQUENCE)?.iter().map(segment).collect()
}

fn frames_by_segment(frames: &[Slice], segments: &[Segment]) -> Result<BTreeMap<i64, Vec<usize>>> {
    let mut frames_of = BTreeMap::from_iter(segments.iter().map(|s| (s.label, Vec::new())));
    let only = segments.first().filter(|_| segments.len() == 1).map(|only| only.label);
    for (index, frame) in frames.iter().enumerate() {
        let unlisted = || Error::invalid("its segment is not listed").at_item("frame", index + 1);
        let own = frame.segment.or(only).and_then(|label| frames_of.get_mut(&label));
        own.ok_or_else(unlisted)?.push(index);
    }
    Ok(frames_of)
}

/// CIELAB as DICOM scales it. The white is D65, as in DCMTK, which writes most segmentations.
fn from_lab([lightness, a, b]: [f64; 3]) -> [u8; 3] {
    const WHITE: DVec3 = DVec3::new(0.950_47, 1.0, 1.088_83);
    const TO_RGB: DMat3 = DMat3::from_cols_array(&[
        3.2406, -0.9689, 0.0557, -1.5372, 1.8758, -0.2040, -0.4986, 0.0415, 1.0570,
    ]);
    let y = (lightness / 655.35 + 16.0) / 116.0;
    let roots = DVec3::new(y + (a / 257.0 - 128.0) / 500.0, y, y - (b / 257.0 - 128.0) / 200.0);
    let cube = |t: f64| if t > 6.0 / 29.0 { t.powi(3) } else { (t - 4.0 / 29.0) * 108.0 / 841.0 };
    from_linear((TO_RGB * (WHITE * roots.map(cube))).to_array())
}

/// Maps of labels, as many as the overlaps call for.
struct Layers {
    size: [usize; 3],
    all: Vec<Vec<u16>>,
}

impl Layers {
    fn new(size: [usize; 3]) -> Result<Self> {
        let mut layers = Self { size, all: Vec::new() };
        layers.add(&[], 0).map(|_| layers)
    }

    /// Labels `voxels` in the first layer that has them all free, and says which that is.
    fn add(&mut self, voxels: &[u32], label: u16) -> Result<usize> {
        let is_free = |layer: &Vec<u16>| voxels.iter().all(|&voxel| layer[voxel as usize] == 0);
        let layer = self.all.iter().position(is_free).unwrap_or(self.all.len());
        if layer == self.all.len() {
            let count = VOXELS.check(product(&self.size))?;
            VOXELS.check(product(&[count, layer + 1]))?;
            memory::check(count, 2)?;
            self.all.push(vec![0; count]);
        }
        voxels.iter().for_each(|&voxel| self.all[layer][voxel as usize] = label);
        Ok(layer)
    }

    /// The bytes of a volume, whose layers are its fastest axis.
    fn interleaved(&self) -> Result<(Vec<u8>, Scalar)> {
        let is_small = self.all.iter().flatten().all(|&label| label < 256);
        let (scalar, size) = if is_small { (Scalar::U8, 1) } else { (Scalar::U16, 2) };
        let mut bytes = memory::with_capacity(self.all.len() * self.all[0].len() * size)?;
        for voxel in 0..self.all[0].len() {
            bytes.extend(
                self.all.iter().flat_map(|l| l[voxel].to_le_bytes().into_iter().take(size)),
            );
        }
        Ok((bytes, scalar))
    }
}
