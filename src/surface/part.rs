//! The named parts of a model.

use std::ops::Range;

use crate::{Error, Result};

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
pub(super) fn check(parts: &[Part], count: usize) -> Result<()> {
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

/// The parts of a model made of the patches `sources`, in that order.
pub(super) fn select(parts: &[Part], sources: impl Iterator<Item = usize>) -> Vec<Part> {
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
