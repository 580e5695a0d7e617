//! A model's named parts and its colours.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec2;

use super::colour::from_vector;
use super::{Paint, Turn};
use crate::{Error, Result};

/// What a model has besides its shape.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Attributes {
    pub parts: Vec<Part>,
    pub paint: Option<Arc<Paint>>,
}

impl Attributes {
    /// Refuses parts or paint that do not suit a model of `count` patches.
    pub fn check(&self, count: usize) -> Result<()> {
        check_parts(&self.parts, count)?;
        match self.paint.as_deref().map(Paint::patch_count) {
            Some(painted) if painted > count => Err(Error::invalid(format!(
                "the paint is for {painted} patches, but there are {count}"
            ))),
            _ => Ok(()),
        }
    }

    /// Whether anything has a colour.
    pub fn has_colour(&self) -> bool {
        self.paint.is_some() || self.parts.iter().any(|part| part.colour.is_some())
    }

    /// The paint at a place; failing that, the colour of the patch's part.
    #[inline]
    pub fn colour(&self, patch: usize, at: DVec2) -> Option<[u8; 3]> {
        let painted = self.paint.as_ref().and_then(|paint| paint.at(patch, at));
        painted.map(from_vector).or_else(|| self.parts[part_holding(&self.parts, patch)?].colour)
    }

    /// Those of a model made of these patches, in this order.
    pub fn select(&self, chosen: &[(usize, Turn)]) -> Self {
        let select = |all: &Paint| {
            let mut paint = Paint::default();
            chosen.iter().for_each(|&(patch, turn)| paint.push_from(all, patch, turn));
            Arc::new(paint)
        };
        Self {
            parts: select_parts(&self.parts, chosen.iter().map(|&(patch, _)| patch)),
            paint: self.paint.as_deref().map(select),
        }
    }
}

/// A named run of a model's patches, such as one bone of a pelvis.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// A name for people.
    pub name: String,
    /// Red, green and blue in sRGB. It shows wherever a scan has not coloured the patches.
    pub colour: Option<[u8; 3]>,
    /// The indices of its patches in the model.
    pub patches: Range<usize>,
}

impl Part {
    /// A part with no colour.
    pub fn new(name: impl Into<String>, patches: Range<usize>) -> Self {
        Self { name: name.into(), colour: None, patches }
    }
}

/// Refuses parts that are empty, overlap, are out of order or pass the last of `count` patches.
fn check_parts(parts: &[Part], count: usize) -> Result<()> {
    let mut taken = 0;
    for (index, Part { patches: Range { start, end }, .. }) in parts.iter().enumerate() {
        let cause = if start >= end {
            "it has no patches".to_owned()
        } else if *start < taken {
            format!("it starts at patch {start}, but the part before it reaches {}", taken - 1)
        } else if *end > count {
            format!("it reaches patch {}, but there are {count} patches, counted from 0", end - 1)
        } else {
            taken = *end;
            continue;
        };
        return Err(Error::invalid(cause).at_item("part", index));
    }
    Ok(())
}

/// The index of the part that holds `patch`.
#[inline]
pub(crate) fn part_holding(parts: &[Part], patch: usize) -> Option<usize> {
    let index = parts.partition_point(|part| part.patches.end <= patch);
    parts.get(index).filter(|part| part.patches.start <= patch).map(|_| index)
}

/// Whether `marks`, which has one for each of the first parts, hides `part`. What is in no part is
/// never hidden.
#[inline]
pub(crate) fn is_hidden(part: Option<usize>, marks: &[bool]) -> bool {
    part.and_then(|part| marks.get(part)) == Some(&true)
}

/// The parts of a model made of the patches `sources`, in that order.
fn select_parts(parts: &[Part], sources: impl Iterator<Item = usize>) -> Vec<Part> {
    let (mut selected, mut last) = (Vec::<Part>::new(), None);
    for (patch, source) in sources.enumerate() {
        let own = part_holding(parts, source);
        match (own, selected.last_mut()) {
            (None, _) => {}
            (_, Some(run)) if own == last => run.patches.end += 1,
            (Some(own), _) => {
                selected.push(Part { patches: patch..patch + 1, ..parts[own].clone() });
            }
        }
        last = own;
    }
    selected
}
