//! DICOM: a series of images, found in a folder or around one of its files; a segmentation; or an
//! RT structure set. All are in LPS millimetres.

mod charset;
mod data_set;
mod image;
mod jpeg;
mod pixels;
mod rtstruct;
mod segmentation;
mod stack;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use dicom_dictionary_std::tags;
use rayon::prelude::*;
use walkdir::WalkDir;

use super::limits::product;
use super::source::{Source, start_of};
use crate::io::text;
use crate::message::{Notes, Setting, message};
use crate::scan::{Content, Scan, Series};
use crate::util::wording::counted;
use crate::{Error, Frame, Result, Space, Units};
use data_set::File;
use image::Image;
use stack::{Stack, stacks};

/// The share of a read that goes on the headers.
const SURVEY_SHARE: f64 = 0.3;

/// Whether a file starts as DICOM does, or as a bare data set with the first elements of one.
pub(super) fn is_dicom(start: &[u8]) -> bool {
    start.get(128..132) == Some(b"DICM")
        || matches!(
            start,
            [2 | 8, 0, 0..=0x18, 0, _, 0, 0, 0, ..]
                | [2 | 8, 0, 0..=0x18, 0, b'A'..=b'Z', b'A'..=b'Z', _, 0, ..]
        )
}

/// A structure set, or the series that this image belongs to.
pub(super) fn parse(bytes: &[u8], source: &mut Source) -> Result<Scan> {
    let file = File::open(bytes)?;
    let (top, has_pixels) = file.before_pixels()?;
    let folder = source.path.parent().filter(|parent| !parent.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    if source.path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("DICOMDIR")) {
        return Survey::of(folder, usize::MAX, source).into_scan(None, source);
    }
    if !has_pixels {
        return Ok(in_patient(Content::Contours(rtstruct::parse(&top)?), Notes::default()));
    }
    let own = Image::new(source.path, &top);
    own.content.clone()?;
    let mut survey = Survey::of(folder, 1, source);
    survey.images.retain(|image| image.path.file_name() != source.path.file_name());
    survey.images.push(own);
    survey.structure_sets.clear();
    survey.into_scan(Some(source.path), source)
}

/// A series in a folder or below it; or its one structure set, if that is what is asked for.
pub(super) fn read_folder(source: &mut Source) -> Result<Scan> {
    Survey::of(source.path, usize::MAX, source).into_scan(None, source)
}

fn in_patient(content: Content, notes: Notes) -> Scan {
    content.into_scan(Frame::anatomical(Some(Space::Lps), Some(Units::Millimetres)), notes)
}

/// The DICOM files in a folder.
#[derive(Default)]
struct Survey {
    images: Vec<Image>,
    structure_sets: Vec<PathBuf>,
    damaged: Vec<Error>,
}

enum Found {
    Image(Box<Image>),
    StructureSet,
    /// A report, a plan or an index.
    OtherDicom,
    NotDicom,
}

impl Survey {
    fn of(folder: &Path, depth: usize, source: &mut Source) -> Self {
        // Links to files are followed, but not links to folders, which may lead anywhere.
        let entries = WalkDir::new(folder).max_depth(depth).sort_by_file_name().into_iter();
        let paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.into_path()).collect();
        let (done, progress) = (AtomicUsize::new(0), source.progress);
        let look = |path: &PathBuf| {
            progress(SURVEY_SHARE * done.fetch_add(1, Relaxed) as f64 / paths.len() as f64);
            look_into(path).map_err(|error| error.in_file(path))
        };
        let all: Vec<_> = paths.par_iter().map(look).collect();
        let mut survey = Self::default();
        for (path, found) in paths.into_iter().zip(all) {
            match found {
                Ok(Found::NotDicom) => continue,
                Ok(Found::OtherDicom) => {}
                Ok(Found::StructureSet) => survey.structure_sets.push(path.clone()),
                Ok(Found::Image(image)) => survey.images.push(*image),
                Err(error) => survey.damaged.push(error),
            }
            source.files.push(path);
        }
        survey
    }

    /// `member` is the file that was named, if one was.
    fn into_scan(self, member: Option<&Path>, source: &Source) -> Result<Scan> {
        let stacks = stacks(&self.images);
        match &self.structure_sets[..] {
            [only] if source.options.roi.is_some() || stacks.is_empty() => {
                let read = || rtstruct::parse(&File::open(&text::read_bytes(only)?)?.data_set()?);
                let contours = read().map_err(|error| error.in_file(only))?;
                return Ok(in_patient(Content::Contours(contours), Notes::default()));
            }
            [first, _, ..] if source.options.roi.is_some() || stacks.is_empty() => {
                let (count, first) = (self.structure_sets.len(), first.display());
                return Err(Error::invalid(format!(
                    "there are {count} RT structure sets; name one, such as {first}"
                )));
            }
            _ => {}
        }
        let all: Vec<Series> = stacks.iter().map(|stack| stack.series.clone()).collect();
        // The series that the user may mean: those in the named file, else those that have segments.
        let is_meant = |stack: &Stack| match member {
            Some(member) => stack.images().any(|image| image.path == member),
            None => source.options.roi.is_some() && stack.is_segmentation(),
        };
        let those = |test: &dyn Fn(&Stack) -> bool| {
            Some(Vec::from_iter((0..all.len()).filter(|&at| test(&stacks[at]))))
                .filter(|some| !some.is_empty())
        };
        let meant = match &source.options.series {
            Some(name) if !stacks.is_empty() => vec![Series::choose(&all, name)?],
            _ => those(&is_meant)
                .or(those(&|stack| stack.series.size[2] > 1))
                .or(those(&|_| true))
                .ok_or_else(|| self.why_empty())?,
        };
        let largest = meant.iter().rev().max_by_key(|&&at| product(&all[at].size));
        let (place, is_a_guess) = (largest.copied().unwrap_or(0), meant.len() > 1);
        let stack = &stacks[place];

        let mut notes = Notes::default();
        notes.extend(self.left_out(stack));
        let is_named = member.is_some() || source.options.series.is_some();
        if is_a_guess || all.len() > 1 && !is_named {
            let (name, list) = (&stack.series.name, Series::list(&all));
            notes.push(message![
                "read the series \"",
                name,
                "\"; choose with ",
                Setting::SERIES,
                " (",
                list,
                ")"
            ]);
        }
        let report = source.progress;
        let progress = |done: f64| report(SURVEY_SHARE + (1.0 - SURVEY_SHARE) * done);
        let mut volume = stack.volume(&progress, &mut notes)?;
        (volume.series, volume.series_read, volume.is_a_guess) = (all, place, is_a_guess);
        Ok(in_patient(Content::Volume(volume.into()), notes))
    }

    /// A note on the files that may have been slices of `stack`.
    fn left_out(&self, stack: &Stack) -> Option<String> {
        let own = self.images.iter().filter(|image| image.series.uid == stack.series.uid);
        let causes: Vec<Error> =
            self.damaged.iter().cloned().chain(own.filter_map(why_unused)).collect();
        Some(format!("left out {}, such as {}", counted(causes.len(), "file"), causes.first()?))
    }

    fn why_empty(&self) -> Error {
        let cause = self.images.iter().find_map(why_unused).or(self.damaged.first().cloned());
        cause.unwrap_or_else(|| {
            Error::invalid("there are no DICOM images in this folder, or below it")
        })
    }
}

fn why_unused(image: &Image) -> Option<Error> {
    Some(image.content.as_ref().err()?.clone().in_file(&image.path))
}

fn look_into(path: &Path) -> Result<Found> {
    /// Most headers are shorter, and most images far longer.
    const START: usize = 1 << 16;
    let start = start_of(path, START)?;
    if !is_dicom(&start) {
        return Ok(Found::NotDicom);
    }
    let look = |bytes: &[u8]| {
        Ok(match File::open(bytes)?.before_pixels()? {
            (top, true) => Found::Image(Box::new(Image::new(path, &top))),
            (top, _) if top.bytes(tags::MODALITY) == b"RTSTRUCT" => Found::StructureSet,
            _ => Found::OtherDicom,
        })
    };
    match look(&start) {
        Err(_) | Ok(Found::OtherDicom) if start.len() == START => look(&text::read_bytes(path)?),
        found => found,
    }
}
