//! Normals, worked out in double precision, that replace those that a back end computes.

use bytemuck::{Pod, Zeroable};
use glam::DVec2;
use rayon::prelude::*;

use super::tidy::Choice;
use super::{Piece, Span};
use crate::surface::Model;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Pin {
    pub normal: [f32; 3],
    pub vertex: u32,
}

/// A plan's pins, in the order of their vertices.
#[derive(Clone, Default)]
pub(crate) struct Pins {
    pins: Vec<Pin>,
    /// The patch and the parameters whose normal each has.
    places: Vec<(u32, DVec2)>,
}

impl Pins {
    /// Adds a pin, whose normal [`Pins::aim`] will set.
    pub(super) fn add(&mut self, vertex: u32, patch: usize, at: DVec2) {
        self.pins.push(Pin { normal: [0.0; 3], vertex });
        self.places.push((patch as u32, at));
    }

    /// Takes the normals from the chosen patches of `model`.
    pub(super) fn aim(&mut self, model: &Model, choice: &Choice) {
        let pins = self.pins.par_iter_mut().zip(&self.places).with_min_len(256);
        pins.for_each(|(pin, &(patch, at))| {
            pin.normal = choice.normal(model, patch as usize, at).as_vec3().into();
        });
    }

    pub(super) fn has(&self, vertex: u32) -> bool {
        self.pins.binary_search_by_key(&vertex, |pin| pin.vertex).is_ok()
    }

    /// The pins among the vertices of `pieces`, numbered as if those pieces were the whole mesh.
    pub fn among<'a>(&'a self, pieces: &'a [Piece]) -> impl Iterator<Item = Pin> + 'a {
        let pieces = if self.pins.is_empty() { &[] } else { pieces };
        let mut done = 0;
        pieces.chunk_by(|a, b| a.span().end == b.first).flat_map(move |adjacent| {
            let (start, end) = (adjacent[0].first, adjacent[adjacent.len() - 1].span().end);
            let offset = done;
            done += end - start;
            let pins = &self.pins[self.pins.partition_point(|pin| pin.vertex < start)..];
            let within = pins.iter().take_while(move |pin| pin.vertex < end);
            within.map(move |pin| Pin { vertex: pin.vertex - start + offset, ..*pin })
        })
    }
}
