//! The colours of a plan's vertices.

use glam::DVec2;

use super::{Plan, Span};
use crate::surface::colour::PLAIN;

impl Plan {
    /// The colour of each vertex from `first` on, which must be the first of a piece.
    pub(crate) fn colours(&self, first: usize) -> impl Iterator<Item = [u8; 3]> {
        let start = self.pieces.partition_point(|piece| piece.span().end as usize <= first);
        self.pieces[start..].iter().flat_map(move |piece| {
            self.patterns[piece.pattern as usize].runs().flat_map(move |run| {
                let rates = DVec2::from(run.rates.map(f64::from));
                let at = move |k| DVec2::from(run.at(k).map(f64::from)) / rates;
                (0..run.count).map(move |k| {
                    self.attributes.colour(piece.patch as usize, at(k)).unwrap_or(PLAIN)
                })
            })
        })
    }
}
