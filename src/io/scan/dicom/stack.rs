//! Sorts images into stacks of parallel slices, and makes a volume of one.
//!
//! Only positions order and space the slices: names, instance numbers and thicknesses often lie.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::data_set::File;
use super::image::{Image, SAME_PLACE, Slice};
use super::pixels::{PixelFormat, Pixels};
use super::segmentation::{self, Planes};
use crate::io::scan::binary::{ByteOrder, Scalar};
use crate::io::scan::limits::{VOXELS, product};
use crate::io::text;
use crate::message::Notes;
use crate::scan::{Series, Volume, median};
use crate::util::memory;
use crate::util::wording::counted;
use crate::{Error, Result};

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
    slice: &'a Slice,
}

impl Member<'_> {
    fn is_like(&self, other: &Self) -> bool {
        self.format.size == other.format.size && self.slice.is_parallel_to(other.slice)
    }

    /// Whether the two are the same picture. What cannot be read is like nothing.
    fn has_pixels_of(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|member| {
            member
                .with_pixels(|pixels| {
                    Ok((member.slice.rescale, Vec::from_iter(pixels.numbers(member.frame)?)))
                })
                .ok()
        });
        own.is_some() && own == other
    }

    /// Opens its file. Errors name that.
    fn with_pixels<T>(&self, work: impl FnOnce(&Pixels) -> Result<T>) -> Result<T> {
        self.with_file(|file, frames| {
            work(&Pixels::new(file, &file.data_set()?, self.format, frames.len())?)
        })
    }

    fn with_file<T>(&self, work: impl FnOnce(&File, &[Slice]) -> Result<T>) -> Result<T> {
        let Image { path, content, .. } = self.image;
        let read = || {
            work(&File::open(&text::read_bytes(path)?)?, &content.as_ref().map_err(Error::clone)?.1)
        };
        read().map_err(|error| error.in_file(path))
    }
}

/// The stacks among `images`, in the order of their series' numbers.
pub(super) fn stacks(images: &[Image]) -> Vec<Stack<'_>> {
    let mut by_series: BTreeMap<_, Vec<Vec<Member>>> = BTreeMap::new();
    for image in images {
        let Ok((format, slices)) = &image.content else { continue };
        // Each segmentation is a whole, even where a series has several.
        let own = image.is_segmentation.then_some(&image.path);
        let groups = by_series.entry((image.series.number, &image.series.uid, own)).or_default();
        for (frame, slice) in slices.iter().enumerate() {
            let member = Member { image, frame, format: *format, slice };
            match groups.iter_mut().find(|group| image.is_segmentation || group[0].is_like(&member))
            {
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
            let name = members[0].image.series.name.clone() + &ending;
            stacks.extend(Stack::new(members, name, misfits).into_passes());
        }
    }
    stacks
}

impl<'a> Stack<'a> {
    fn new(mut members: Vec<Member<'a>>, name: String, misfits: usize) -> Self {
        let normal = members[0].slice.normal();
        let height = |member: &Member| member.slice.position.dot(normal);
        members.sort_by(|a, b| height(a).total_cmp(&height(b)).then(a.image.uid.cmp(&b.image.uid)));
        // Copies of a file.
        members.dedup_by(|a, b| {
            !a.image.uid.is_empty()
                && (&a.image.uid, a.frame, a.slice.position)
                    == (&b.image.uid, b.frame, b.slice.position)
        });
        let (Member { image, format: PixelFormat { size: [columns, rows], .. }, .. }, count) =
            (members[0], members.len());
        let frames = image.content.iter().find(|_| image.is_segmentation);
        let planes = frames.and_then(|(_, frames)| Planes::of(frames).ok());
        let size = [columns, rows, planes.map_or(count, |planes| planes.count())];
        Self { series: Series { name, size, ..image.series.clone() }, members, misfits }
    }

    pub fn is_segmentation(&self) -> bool {
        self.members[0].image.is_segmentation
    }

    /// The distance from each slice to the next.
    fn gaps(&self) -> impl Iterator<Item = f64> {
        let normal = self.members[0].slice.normal();
        self.members
            .array_windows()
            .map(move |[a, b]| (b.slice.position - a.slice.position).dot(normal))
    }

    /// The slices that lie where the next does.
    fn repeats(&self) -> impl Iterator<Item = usize> {
        self.gaps().enumerate().filter(|&(_, gap)| gap < SAME_PLACE).map(|(at, _)| at)
    }

    fn length(&self) -> f64 {
        self.gaps().sum()
    }

    /// Whether its slices are thick enough to leave no room for others between them.
    fn is_whole(&self) -> bool {
        let thickness = self.members[0].slice.thickness;
        thickness.is_some_and(|thickness| median(self.gaps()) < 1.5 * thickness)
    }

    /// Parts a series that passes over the patient several times, by each fact that tells passes
    /// apart; and failing those, by the order of the images. A slice that is there twice counts once.
    fn into_passes(self) -> Vec<Self> {
        if self.is_segmentation() {
            return vec![self];
        }
        let by_fact = |(at, (name, _)): (usize, &(&str, _))| {
            self.parted(name, |_, member| {
                member.slice.pass.get(at).map_or(String::new(), |fact| fact.1.clone())
            })
        };
        // Dose grids have a file for each beam.
        let by_file = || {
            let has_frames = self.members.iter().any(|member| member.frame > 0);
            let name =
                |_, m: &Member| m.image.path.file_name().unwrap_or_default().display().to_string();
            has_frames.then(|| self.parted("file", name))?
        };
        let passes =
            self.members[0].slice.pass.iter().enumerate().find_map(by_fact).or_else(by_file);
        if let Some(passes) = passes {
            return passes.into_iter().flat_map(Self::into_passes).collect();
        }
        let stack = self.without_copies();
        stack.by_order().unwrap_or_else(|| vec![stack])
    }

    /// A stack for each value of `fact`, if those are passes: they either part slices that lie at
    /// one place, or are each whole and lie among each other.
    fn parted(&self, name: &str, fact: impl Fn(usize, &Member) -> String) -> Option<Vec<Self>> {
        let mut groups: BTreeMap<(usize, String), Vec<Member>> = BTreeMap::new();
        for (at, member) in self.members.iter().enumerate() {
            // Numbers sort by their length first.
            let value = fact(at, member);
            groups.entry((value.len(), value)).or_default().push(*member);
        }
        let stack = |((_, value), members)| {
            Self::new(members, format!("{} ({name} {value})", self.series.name), self.misfits)
        };
        let stacks = Vec::from_iter(groups.into_iter().map(stack));
        let repeats: usize = stacks.iter().map(|stack| stack.repeats().count()).sum();
        let overlap = stacks.iter().map(Self::length).sum::<f64>() > self.length() + SAME_PLACE;
        let are_passes =
            repeats < self.repeats().count() || overlap && stacks.iter().all(Self::is_whole);
        let are_volumes = stacks.iter().all(|stack| stack.length() > SAME_PLACE);
        (stacks.len() > 1 && are_passes && are_volumes).then_some(stacks)
    }

    /// Drops the slices that repeat the next, if that leaves one at each place.
    fn without_copies(mut self) -> Self {
        let repeats = Vec::from_iter(self.repeats());
        if repeats.iter().all(|&at| self.members[at].has_pixels_of(&self.members[at + 1])) {
            repeats.iter().rev().for_each(|&at| _ = self.members.remove(at));
            self.series.size[2] = self.members.len();
        }
        self
    }

    /// The passes of a series that has equally many numbered images at every place.
    fn by_order(&self) -> Option<Vec<Self>> {
        let places = self.members.len() - self.repeats().count();
        let each = self.members.len() / places;
        let is_even =
            self.gaps().zip(1..).all(|(gap, next)| (gap < SAME_PLACE) == (next % each != 0));
        if !is_even || self.members.iter().any(|member| member.image.instance.is_none()) {
            return None;
        }
        let order = |member: &Member| (member.image.instance, member.frame);
        self.parted("pass", |at, member| {
            let here = self.members[at - at % each..].iter().take(each);
            here.filter(|other| order(other) <= order(member)).count().to_string()
        })
    }

    pub fn images(&self) -> impl Iterator<Item = &'a Image> {
        self.members.iter().map(|member| member.image)
    }

    pub fn volume(&self, progress: &(dyn Fn(f64) + Sync), notes: &mut Notes) -> Result<Volume> {
        let first = self.members[0];
        if self.is_segmentation() {
            return first
                .with_file(|file, frames| segmentation::volume(file, first.format, frames, notes));
        }
        if let Some(at) = self.repeats().next() {
            let [a, b] = [at, at + 1].map(|at| self.members[at].image.path.display());
            return Err(Error::invalid(format!(
                "{a} and {b} have different slices at one place, so the series is not one volume"
            )));
        }
        let step = self.step(notes);
        if self.misfits > 0 {
            notes.push(format!(
                "left out {} of another size or direction",
                counted(self.misfits, "image")
            ));
        }
        // Numbers stay as they are stored, unless the slices differ in what they mean.
        let kind = |m: &Member| (m.slice.rescale, m.format.is_signed, m.format.padding);
        let differs =
            |member: &Member| kind(member) != kind(&first) || member.format.allocated > 16;
        let scalar = match first.format.is_signed {
            _ if self.members.iter().any(differs) => Scalar::F32,
            true => Scalar::I16,
            false => Scalar::U16,
        };
        let [across, down] = first.slice.steps;
        let to_world = DAffine3::from_cols(across, down, step, first.slice.position);
        let voxels = self.voxels(scalar, progress)?;
        let mut volume =
            Volume::new(self.series.size, voxels, scalar.encoding(ByteOrder::Little), to_world)?;
        volume.place_slices(self.members.iter().map(|member| member.slice.position));
        if scalar != Scalar::F32 {
            volume.rescale = first.slice.rescale;
            volume.padding = first.format.padding.map(|ends| ends.map(|end| end as f64));
        }
        Ok(volume)
    }

    /// The usual step from a slice to the next. A tilted gantry makes it lean from their normal.
    fn step(&self, notes: &mut Notes) -> DVec3 {
        let (first, last) = (self.members[0], self.members[self.members.len() - 1]);
        let gaps: Vec<f64> = self.gaps().collect();
        if gaps.is_empty() {
            notes.push("the series has only one slice");
            return first.slice.normal() * first.slice.thickness.unwrap_or(1.0);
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
        let failure = |work: &mut [(&Member, &mut [u8])]| {
            let first = work[0].0;
            let fill = |pixels: &Pixels| {
                work.par_iter_mut().try_for_each(|(member, place)| {
                    store(pixels.numbers(member.frame)?, member, scalar, place);
                    progress((done.fetch_add(1, Relaxed) + 1) as f64 / self.members.len() as f64);
                    Ok(())
                })
            };
            first.with_pixels(fill).err()
        };
        let files = work.par_chunk_by_mut(|a, b| a.0.image.path == b.0.image.path);
        files.find_map_first(failure).map_or(Ok(voxels), Err)
    }
}

fn store(numbers: impl Iterator<Item = i64>, of: &Member, scalar: Scalar, place: &mut [u8]) {
    let (slope, intercept) = of.slice.rescale;
    for (number, voxel) in numbers.zip(place.chunks_exact_mut(scalar.size())) {
        let value = || (number as f64 * slope + intercept) as f32;
        match scalar {
            Scalar::F32 if of.format.is_padding(number) => {
                voxel.copy_from_slice(&f32::NAN.to_le_bytes())
            }
            Scalar::F32 => voxel.copy_from_slice(&value().to_le_bytes()),
            _ => voxel.copy_from_slice(&(number as u16).to_le_bytes()),
        }
    }
}
