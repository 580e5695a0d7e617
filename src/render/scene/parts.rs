//! Which parts are hidden, and points that know their parts.

use glam::DVec3;

use crate::surface::is_hidden;

/// A mark for each part, up to the last that is hidden.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Hidden(Vec<bool>);

impl Hidden {
    /// Returns whether that changes anything.
    pub fn replace(&mut self, marks: &[bool]) -> bool {
        let marks = &marks[..marks.iter().rposition(|&mark| mark).map_or(0, |last| last + 1)];
        let differs = self.0 != marks;
        if differs {
            self.0 = marks.to_vec();
        }
        differs
    }

    pub fn has(&self, part: Option<usize>) -> bool {
        is_hidden(part, &self.0)
    }

    /// The points of `samples` that are shown.
    pub fn sift<'a>(&'a self, samples: &'a [Sample]) -> impl Iterator<Item = DVec3> {
        samples.iter().filter(|(_, part)| !self.has(*part)).map(|(point, _)| *point)
    }
}

/// A point of a scene, for framing, and its part.
pub(crate) type Sample = (DVec3, Option<usize>);

/// What is hidden of a scene.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hiding {
    pub model: Hidden,
    pub scan: Hidden,
}
