//! The object in a volume: a threshold that suits it, and its surface with a part for each label.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Census, Region, Series, Volume, surface};
use crate::message::{Message, Notes, Setting, message};
use crate::scan::appearance::Appearance;
use crate::scan::surface::Surface;
use crate::{Error, Result};

fn choices() -> Message {
    message![Setting::LABELS, " or ", Setting::ISO]
}

impl Volume {
    /// The surface of the chosen region. A mask needs no choice, and nor do separate labels: all
    /// are then taken.
    pub fn surface(&self, is_separate: bool, notes: &mut Notes) -> Result<Surface> {
        if self.is_a_guess {
            let list = Series::list(&self.series);
            return Err(Error::invalid(message![
                "choose a series with ",
                Setting::SERIES,
                "; ",
                list
            ]));
        }
        if self.region.is_some() {
            return self.chosen_surface(is_separate, notes);
        }
        let census = self.census();
        match &census.labels {
            Some(_) if is_separate => self.with_every_label()?.chosen_surface(true, notes),
            _ if self.segments.len() > 1 => Err(self.choose_a_segment()),
            Some(labels) if labels.len() == 1 => self.guessed_labels(labels.keys(), notes),
            _ => Err(Error::invalid(message!["choose the object with ", choices(), "; ", census])),
        }
    }

    /// As [`Self::surface`], but with no choice it takes every label, each as a surface of its own,
    /// or else the brighter voxels.
    pub fn preview(&self, is_separate: bool, notes: &mut Notes) -> Result<Surface> {
        if self.region.is_some() {
            return self.chosen_surface(is_separate, notes);
        }
        let census = self.census();
        let mut note = |what: &str| {
            notes.push(match self.layers {
                1 => {
                    message!["showing ", what, "; choose with ", choices(), format!(" ({census})")]
                }
                _ => message!["showing the first layer; ", self.choose_a_segment().message()],
            });
        };
        match &census.labels {
            Some(_) if is_separate => self.with_every_label()?.chosen_surface(true, notes),
            Some(labels) => {
                note("every label");
                self.guessed_labels(labels.keys(), notes)
            }
            None => {
                let level = self.dividing_level(&census);
                note(&format!("the level {level:.4}"));
                self.trace(&Region::AtLeast(level), false, notes)
            }
        }
    }

    fn with_every_label(&self) -> Result<Self> {
        let entries = self.entries().into_iter().enumerate();
        let filled = entries.filter(|(_, (_, _, voxels))| *voxels > 0).map(|(place, _)| place);
        let mut volume = self.clone();
        volume.select_listed(&Vec::from_iter(filled)).map(|_| volume)
    }

    /// The one value of a mask says nothing, so it makes no part unless the file names it.
    fn guessed_labels<'a>(
        &self,
        labels: impl Iterator<Item = &'a i64>,
        notes: &mut Notes,
    ) -> Result<Surface> {
        let labels = Vec::from_iter(labels.copied());
        let is_named = |label| self.label_tags.contains_key(label) || !self.segments.is_empty();
        let is_mask = matches!(&labels[..], [only] if !is_named(only));
        let surface = self.trace(&Region::Labels(labels), true, notes)?;
        Ok(if is_mask { Surface::plain(surface.mesh) } else { surface })
    }

    fn chosen_surface(&self, is_separate: bool, notes: &mut Notes) -> Result<Surface> {
        let traced = self.chosen_layers().filter_map(|layer| {
            layer.region.as_ref().map(|region| layer.trace(region, is_separate, notes))
        });
        traced.collect::<Result<_>>().map(Surface::joined)
    }

    fn trace(&self, region: &Region, is_separate: bool, notes: &mut Notes) -> Result<Surface> {
        let (mesh, label_of) = surface::surface(self, region, is_separate, notes)?;
        let runs = label_of.chunk_by(|a, b| a == b).map(|run| run[0]);
        let labels = Vec::from_iter(BTreeSet::from_iter(runs));
        let part = |label: &i64| labels.partition_point(|other| other < label) as u32;
        let appearance = Appearance {
            parts: labels.iter().map(|&label| self.tag(label, self.layer)).collect(),
            part_of: label_of.iter().map(part).collect(),
            ..Appearance::default()
        };
        Ok(Surface::new(mesh, appearance))
    }

    /// How many voxels have a value in each of `bins` equal parts of `range`, its end included.
    pub fn histogram(&self, bins: usize, range: Range<f64>) -> Vec<usize> {
        let (mut counts, scale) = (vec![0; bins], bins as f64 / (range.end - range.start));
        for value in self.values().filter(|value| (range.start..=range.end).contains(value)) {
            counts[(((value - range.start) * scale) as usize).min(bins - 1)] += 1;
        }
        counts
    }

    /// The level half-way between the means of the voxels on its two sides (Ridler and Calvard).
    pub fn dividing_level(&self, census: &Census) -> f64 {
        let stride = (self.size.iter().product::<usize>() / 100_000) | 1;
        let sample: Vec<f64> = self.values().step_by(stride).filter(|v| v.is_finite()).collect();
        let mean = |keep: &dyn Fn(f64) -> bool, default| {
            let kept = sample.iter().filter(|&&value| keep(value));
            let (sum, count) =
                kept.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            if count > 0.0 { sum / count } else { default }
        };
        (0..20).fold(mean(&|_| true, 0.0), |level, _| {
            mean(&|v| v < level, census.least).midpoint(mean(&|v| v >= level, census.greatest))
        })
    }
}
