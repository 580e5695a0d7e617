//! The named things that come with a volume: its segments, and the series beside it.

use super::{Region, Volume};
use crate::scan::choice::{Choices, Named};
use crate::{Error, Result};

/// A named label of 3D Slicer's. Segments that overlap are in different layers.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub name: String,
    pub label: i64,
    pub layer: usize,
}

/// A series of DICOM images that makes a volume.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub name: String,
    pub number: Option<i64>,
    pub uid: String,
    pub size: [usize; 3],
}

impl Series {
    /// The place among `all` of the one with this name, number or UID.
    pub fn choose(all: &[Self], wanted: &str) -> Result<usize> {
        let choices = Self::choices(all);
        let mut found = choices.matching(wanted);
        if found.is_empty() {
            found.extend((0..all.len()).filter(|&at| all[at].uid == wanted));
        }
        choices.only(&found, wanted)
    }

    pub fn list(all: &[Self]) -> String {
        Self::choices(all).to_string()
    }

    fn choices(all: &[Self]) -> Choices<'_> {
        let named = all.iter().map(|Self { name, number, size: [x, y, z], .. }| Named {
            name,
            number: *number,
            remark: format!("{x} × {y} × {z}"),
        });
        Choices { nouns: ["series", "series"], all: named.collect() }
    }
}

impl Volume {
    pub fn with_segments(self, segments: Vec<Segment>) -> Self {
        Self { segments, ..self }
    }

    /// Each segment, and the number of its voxels.
    pub fn segment_sizes(&self) -> impl Iterator<Item = (&Segment, usize)> {
        let size = |&Segment { label, layer, .. }| {
            self.values_in(layer).filter(|&v| self.label(v) == Some(label)).count()
        };
        self.segments.iter().map(move |segment| (segment, size(segment)))
    }

    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// Chooses a segment by its name, or by its place in the list from 1.
    pub fn select_segment(&mut self, wanted: &str) -> Result<()> {
        let choices = self.segment_choices();
        let Segment { label, layer, .. } =
            self.segments[choices.only(&choices.matching(wanted), wanted)?];
        self.layer = layer;
        let is_empty = |_| Error::invalid(format!("the segment \"{wanted}\" has no voxels"));
        self.set_region(Region::Labels(vec![label])).map_err(is_empty)
    }

    /// The one layer that has all of `labels`.
    pub(super) fn layer_of(&self, labels: &[i64]) -> Result<usize> {
        let mut layers =
            self.segments.iter().filter(|s| labels.contains(&s.label)).map(|s| s.layer);
        match layers.next() {
            Some(first) if layers.any(|layer| layer != first) => Err(self.choose_a_segment()),
            first => Ok(first.unwrap_or(0)),
        }
    }

    pub(super) fn choose_a_segment(&self) -> Error {
        Error::invalid(format!(
            "choose a segment with `ReadOptions::roi`; {}",
            self.segment_choices()
        ))
    }

    fn segment_choices(&self) -> Choices<'_> {
        let named = self.segments.iter().zip(1..).map(|(segment, number)| Named {
            name: &segment.name,
            number: Some(number),
            remark: String::new(),
        });
        Choices { nouns: ["segment", "segments"], all: named.collect() }
    }
}
