//! The named things that come with a volume: its labels, its segments, and the series beside it.

use std::collections::BTreeMap;

use super::{Region, Volume};
use crate::message::{Setting, message};
use crate::scan::appearance::Tag;
use crate::scan::choice::{Choices, Named};
use crate::surface::colour;
use crate::{Error, Result};

/// A named label of 3D Slicer's. Segments that overlap are in different layers.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub name: String,
    pub colour: Option<[u8; 3]>,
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

    /// The place of the segment with this name, or with this number in the list from 1.
    pub fn find_segment(&self, wanted: &str) -> Result<usize> {
        let choices = self.segment_choices();
        choices.only(&choices.matching(wanted), wanted)
    }

    /// The name and the colour of a label in a layer.
    pub fn tag(&self, label: i64, layer: usize) -> Tag {
        let place = self.segments.iter().position(|s| (s.label, s.layer) == (label, layer));
        let Tag { name, colour } = match place.map(|place| &self.segments[place]) {
            Some(Segment { name, colour, .. }) => Tag { name: name.clone(), colour: *colour },
            None => self.label_tags.get(&label).cloned().unwrap_or_default(),
        };
        // The segments of different layers may have the same label.
        let number = place.map_or(label, |place| place as i64 + 1);
        Tag {
            name: if name.is_empty() { format!("label {label}") } else { name },
            colour: colour.or(Some(colour::for_number(number))),
        }
    }

    /// The label, the layer and the voxels of each segment; or, with no segments, of each label.
    pub(super) fn entries(&self) -> Vec<(i64, usize, usize)> {
        let sizes = |layer| Self { layer, ..self.clone() }.census().labels;
        let sizes = Vec::from_iter((0..self.layers).map(sizes));
        if self.segments.is_empty() {
            return sizes[self.layer].iter().flatten().map(|(&l, &n)| (l, self.layer, n)).collect();
        }
        if sizes.contains(&None) {
            return self.segment_sizes().map(|(s, size)| (s.label, s.layer, size)).collect();
        }
        let entry = |&Segment { label, layer, .. }: &Segment| {
            (label, layer, sizes[layer].as_ref().and_then(|all| all.get(&label)).map_or(0, |n| *n))
        };
        self.segments.iter().map(entry).collect()
    }

    /// Each segment or label with its voxels, and whether it is chosen.
    pub(in crate::scan) fn listed(&self) -> Vec<(Tag, usize, bool)> {
        let chosen_in = |layer: usize| match &self.region {
            Some(Region::Labels(labels)) if layer == self.layer => Some(labels),
            _ => self.other_layers.get(&layer),
        };
        let line = |(label, layer, size)| {
            (self.tag(label, layer), size, chosen_in(layer).is_some_and(|all| all.contains(&label)))
        };
        self.entries().into_iter().map(line).collect()
    }

    /// Chooses some of what is [listed](Self::listed). True if they lie in several layers, and so
    /// may overlap.
    pub fn select_listed(&mut self, chosen: &[usize]) -> Result<bool> {
        let (entries, mut layers) = (self.entries(), BTreeMap::<_, Vec<_>>::new());
        for &(label, layer, size) in chosen.iter().filter_map(|&place| entries.get(place)) {
            if size == 0 {
                let name = self.tag(label, layer).name;
                return Err(Error::invalid(format!("the segment \"{name}\" has no voxels")));
            }
            layers.entry(layer).or_default().push(label);
        }
        let (layer, labels) =
            layers.pop_first().ok_or_else(|| Error::invalid("the volume is blank"))?;
        (self.layer, self.region, self.other_layers) =
            (layer, Some(Region::Labels(labels)), layers);
        Ok(!self.other_layers.is_empty())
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
        Error::invalid(message![
            "choose a segment with ",
            Setting::ROI,
            "; ",
            self.segment_choices()
        ])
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
