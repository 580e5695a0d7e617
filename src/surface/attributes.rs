//! A model's parts and colours.

use std::sync::Arc;

use glam::DVec2;

use super::colour::from_vector;
use super::part::{self, part_holding};
use super::{Paint, Part, Turn};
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
        part::check(&self.parts, count)?;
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
        let painted = self.paint.as_ref().and_then(|paint| paint.colour(patch, at));
        painted.map(from_vector).or_else(|| self.parts[part_holding(&self.parts, patch)?].colour)
    }

    /// The attributes of a model made of these patches, in this order.
    pub fn select(&self, chosen: &[(usize, Turn)]) -> Self {
        let select = |all: &Paint| {
            let mut paint = Paint::default();
            chosen.iter().for_each(|&(patch, turn)| paint.push_from(all, patch, turn));
            Arc::new(paint)
        };
        Self {
            parts: part::select(&self.parts, chosen.iter().map(|&(patch, _)| patch)),
            paint: self.paint.as_deref().map(select),
        }
    }
}
