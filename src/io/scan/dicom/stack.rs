//! Sorts images into stacks of parallel slices, and makes a volume of one.
//!
//! Only positions order and space the slices: names, instance numbers and thicknesses often lie.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::data_set::File;
use super::image::{Image, PASSES, Slice};
use super::pixels::{PixelFormat, Pixels};
use crate::io::scan::binary::{ByteOrder, Scalar};
use crate::io::scan::limits::{VOXELS, product};
use crate::io::text;
use crate::message::Notes;
use crate::scan::{Series, Volume, median};
use crate::util::memory;
use crate::util::wording::counted;
use crate::{Error, Result};

/// In millimetres. Positions are decimal text, often of few digits.
const SAME_PLACE: f64 = 1e-3;

/// Parallel slices of one size from one series, in order along their normal.
pub(super) struct Stack<'a> {
    pub series: Series,
    members: Vec<Member<'a>>,
    /// How many images of the series do not belong to it.
    misfits: usize,
}

#[derive(Clone, Copy)]
struct Member<'a> {
    image: &'a Image,
    frame: usize,
    format: PixelFormat,
    slice: Slice,
}

impl Member<'_> {
    fn is_like(&self, other: &Self) -> bool {
        let mut steps = self.slice.steps.into_iter().zip(other.slice.steps);
        self.format.size == other.format.size
            && steps.all(|(a, b)| a.distance(b) <= 1e-3 * a.length())
    }

    fn normal(&self) -> DVec3 {
        self.slice.steps[0].cross(self.slice.steps[1]).normalize_or_zero()
    }
}

/// The stacks among `images`, in the order of their series' numbers.
pub(super) fn stacks(images: &[Image]) -> Vec<Stack<'_>> {
    let mut by_series: BTreeMap<_, Vec<Vec<Member>>> = BTreeMap::new();
    for image in images {
        let Ok((format, slices)) = &image.content else { continue };
        let groups = by_series.entry((image.series.number, &image.series.uid)).or_default();
        for (frame, &slice) in slices.iter().enumerate() {
            let member = Member { image, frame, format: *format, slice };
            match groups.iter_mut().find(|group| group[0].is_like(&member)) {
                Some(group) => group.push(member),
                None => groups.push(vec![member]),
            }
        }
    }
    let mut stacks = Vec::new();
    for mut groups in by_series.into_values() {
        // A series often has a picture across the others, which shows where they are.
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        let misfits =
            groups.split_off(1.max(groups.partition_point(|group| group.len() > 2))).concat().len();
        let is_parted = groups.len() > 1;
        for (part, members) in (1..).zip(groups) {
            let ending = if is_parted { format!(" (part {part})") } else { String::new() };
            stacks.extend(Stack::new(members, &ending, misfits).into_passes());
        }
    }
    stacks
}

impl<'a> Stack<'a> {
    fn new(mut members: Vec<Member<'a>>, name_ending: &str, misfits: usize) -> Self {
        let normal = members[0].normal();
        let height = |member: &Member| member.slice.position.dot(normal);
        members.sort_by(|a, b| height(a).total_cmp(&height(b)).then(a.image.uid.cmp(&b.image.uid)));
        // Copies of a file.
        members.dedup_by(|a, b| {
            !a.image.uid.is_empty()
                && (&a.image.uid, a.frame, a.slice.position)
                    == (&b.image.uid, b.frame, b.slice.position)
        });
        let (mut series, [columns, rows]) =
            (members[0].image.series.clone(), members[0].format.size);
        series.name += name_ending;
        series.size = [columns, rows, members.len()];
        Self { series, members, misfits }
    }

    /// The distance from each slice to the next.
    fn gaps(&self) -> impl Iterator<Item = f64> {
        let normal = self.members[0].normal();
        self.members
            .array_windows()
            .map(move |[a, b]| (b.slice.position - a.slice.position).dot(normal))
    }

    fn repeats(&self) -> Option<usize> {
        self.gaps().position(|gap| gap < SAME_PLACE)
    }

    /// Parts a series that passes over the patient several times, by the first tag that can.
    fn into_passes(self) -> Vec<Self> {
        let by_tag = |tag: usize| {
            let mut passes: BTreeMap<&str, Vec<Member>> = BTreeMap::new();
            self.members
                .iter()
                .for_each(|&m| passes.entry(&m.image.pass[tag]).or_default().push(m));
            let stack = |(value, members)| {
                Self::new(members, &format!(" ({} {value})", PASSES[tag].1), self.misfits)
            };
            let stacks: Vec<Self> = passes.into_iter().map(stack).collect();
            let are_volumes =
                stacks.iter().all(|stack| stack.repeats().is_none() && stack.members.len() > 1);
            are_volumes.then_some(stacks)
        };
        let passes = self.repeats().and_then(|_| (0..PASSES.len()).find_map(by_tag));
        passes.unwrap_or_else(|| vec![self])
    }

    pub fn images(&self) -> impl Iterator<Item = &'a Image> {
        self.members.iter().map(|member| member.image)
    }

    pub fn volume(&self, progress: &(dyn Fn(f64) + Sync), notes: &mut Notes) -> Result<Volume> {
        if let Some(at) = self.repeats() {
            let [a, b] = [at, at + 1].map(|at| self.members[at].image.path.display());
            return Err(Error::invalid(format!(
                "{a} and {b} have different slices at one place, so the series is not one volume"
            )));
        }
        let first = self.members[0];
        let step = self.step(notes);
        if self.misfits > 0 {
            notes.push(format!(
                "left out {} of another size or direction",
                counted(self.misfits, "image")
            ));
        }
        // Numbers stay as they are stored, unless the slices differ in what they mean.
        let kind = |m: &Member| (m.slice.rescale, m.format.is_signed, m.format.bytes <= 2);
        let scalar = match kind(&first) {
            own if !own.2 || self.members.iter().any(|member| kind(member) != own) => Scalar::F32,
            (_, true, _) => Scalar::I16,
            (_, false, _) => Scalar::U16,
        };
        let [across, down] = first.slice.steps;
        let to_world = DAffine3::from_cols(across, down, step, first.slice.position);
        let voxels = self.voxels(scalar, progress)?;
        let mut volume =
            Volume::new(self.series.size, voxels, scalar.encoding(ByteOrder::Little), to_world)?;
        volume.place_slices(self.members.iter().map(|member| member.slice.position));
        if scalar != Scalar::F32 {
            volume.rescale = first.slice.rescale;
        }
        Ok(volume)
    }

    /// The usual step from a slice to the next. A tilted gantry makes it lean from their normal.
    fn step(&self, notes: &mut Notes) -> DVec3 {
        let (first, last) = (self.members[0], self.members[self.members.len() - 1]);
        let gaps: Vec<f64> = self.gaps().collect();
        if gaps.is_empty() {
            notes.push("the series has only one slice");
            return first.normal() * first.slice.thickness.filter(|&t| t > 0.0).unwrap_or(1.0);
        }
        // Of two middle gaps the lesser, since slices go missing but do not appear.
        let usual = -median(gaps.iter().map(|gap| -gap));
        let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
        let is_multiple = |gap: &f64| (gap / usual - (gap / usual).round().max(1.0)).abs() < 0.05;
        let missing = gaps.iter().map(|gap| (gap / usual).round() - 1.0).sum::<f64>() as usize;
        let (least, most) =
            gaps.iter().fold((usual, usual), |(a, b), &gap| (a.min(gap), b.max(gap)));
        let unevenness = match missing {
            _ if !gaps.iter().all(is_multiple) => {
                format!("the slices are unevenly spaced, {least:.2} to {most:.2} mm apart")
            }
            0 => return (last.slice.position - first.slice.position) / gaps.len() as f64,
            _ => format!(
                "{} missing, leaving a gap of up to {most:.2} mm",
                counted(missing, "slice")
            ),
        };
        notes.push(format!("{unevenness}; each slice is in its true place"));
        (last.slice.position - first.slice.position) / gaps.len() as f64 * (usual / mean)
    }

    fn voxels(&self, scalar: Scalar, progress: &(dyn Fn(f64) + Sync)) -> Result<Vec<u8>> {
        let count = VOXELS.check(product(&self.series.size))?;
        memory::check(count, scalar.size())?;
        let mut voxels = vec![0; count * scalar.size()];
        let places = voxels.chunks_mut(count / self.members.len() * scalar.size());
        let mut work: Vec<_> = self.members.iter().zip(places).collect();
        work.sort_by_key(|(member, _)| &member.image.path);
        let done = AtomicUsize::new(0);
        let fill_from_file = |work: &mut [(&Member, &mut [u8])]| {
            let Member { image, format, .. } = *work[0].0;
            let bytes = text::read_bytes(&image.path)?;
            let file = File::open(&bytes)?;
            let frames = image.content.as_ref().map_or(0, |content| content.1.len());
            let pixels = Pixels::new(&file, &file.data_set()?, format, frames)?;
            work.par_iter_mut().try_for_each(|(member, place)| {
                store(pixels.numbers(member.frame)?, member.slice.rescale, scalar, place);
                progress((done.fetch_add(1, Relaxed) + 1) as f64 / self.members.len() as f64);
                Ok(())
            })
        };
        let files = work.par_chunk_by_mut(|a, b| a.0.image.path == b.0.image.path);
        let failure = |work: &mut [_]| {
            fill_from_file(work).err().map(|e: Error| e.in_file(&work[0].0.image.path))
        };
        files.find_map_first(failure).map_or(Ok(voxels), Err)
    }
}

fn store(
    numbers: impl Iterator<Item = i64>,
    (slope, intercept): (f64, f64),
    scalar: Scalar,
    place: &mut [u8],
) {
    for (number, voxel) in numbers.zip(place.chunks_exact_mut(scalar.size())) {
        match scalar {
            Scalar::F32 => {
                voxel.copy_from_slice(&((number as f64 * slope + intercept) as f32).to_le_bytes())
            }
            _ => voxel.copy_from_slice(&(number as u16).to_le_bytes()),
        }
    }
}
