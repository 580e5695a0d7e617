//! The fans of a cage: the runs of quads round a vertex that no sharp edge parts.

use std::ops::Range;

use super::connectivity::{Connectivity, Vertex, turn};

/// How a fan lies round its vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// All the way round a smooth vertex.
    Disc,
    /// All the way round a vertex whose place is decided otherwise: a corner, or a point where
    /// sheets touch.
    Tip,
    /// From one sharp edge to another.
    Sector,
    /// From a sharp edge round to the same edge.
    Slit,
    /// Collapsed quads, all the way round a smooth vertex.
    Pole,
}

/// One quad of a fan. A *wedge* is a corner of a quad.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct FanQuad {
    pub wedge: u32,
    /// The side at the vertex by which the fan enters the quad.
    pub entry: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Fan {
    pub vertex: u32,
    pub form: Form,
    /// Its places in [`Fans::quads`].
    pub quads: Range<usize>,
}

/// The fans of every vertex but the smooth ones with a disc of four quads.
#[derive(Clone, Debug, Default)]
pub(super) struct Fans {
    pub fans: Vec<Fan>,
    pub quads: Vec<FanQuad>,
    /// The vertices that were looked at, which include poles that have no fan.
    pub unusual: Vec<u32>,
}

impl Fans {
    pub fn of(cage: &Connectivity) -> Self {
        let mut found = Self::default();
        let mut is_taken = vec![false; cage.vertex_at.len()];
        for (vertex, &class) in (0..).zip(&cage.vertices) {
            let wedges = cage.around_vertex.of(vertex as usize);
            let Some(&wedge) = wedges.first() else { continue };
            let (first, is_smooth) = (FanQuad { wedge, entry: wedge }, class == Vertex::Smooth);
            if cage.is_at_pole(wedge) {
                found.unusual.push(vertex);
                if is_smooth {
                    found.add_pole(cage, vertex, first, wedges.len() / 2);
                }
            } else if !is_smooth
                || wedges.len() != 4
                || first.next(cage).and_then(|second| second.next(cage)) == Some(first)
            {
                found.unusual.push(vertex);
                for &wedge in wedges {
                    if !is_taken[wedge as usize] {
                        let quads = found.add(cage, vertex, FanQuad { wedge, entry: wedge });
                        quads.iter().for_each(|quad| is_taken[quad.wedge as usize] = true);
                    }
                }
            }
        }
        found
    }

    /// Adds the fan that has `seed`, and returns its quads.
    fn add(&mut self, cage: &Connectivity, vertex: u32, seed: FanQuad) -> &[FanQuad] {
        let last = seed.onward(cage).last().unwrap_or(seed);
        let is_closed = last.next(cage).is_some();
        let first = if is_closed { seed } else { last.reversed(cage) };
        let start = self.quads.len();
        self.quads.extend(first.onward(cage));
        let quads = &self.quads[start..];

        let edge = |side: u32| cage.edge_at[side as usize];
        let is_alone = quads.len() == cage.around_vertex.of(vertex as usize).len();
        let form = match is_closed {
            true if is_alone && cage.vertices[vertex as usize] == Vertex::Smooth => Form::Disc,
            true => Form::Tip,
            false if edge(first.entry) == edge(quads[quads.len() - 1].exit(cage)) => Form::Slit,
            false => Form::Sector,
        };
        self.fans.push(Fan { vertex, form, quads: start..self.quads.len() });
        quads
    }

    /// A pole has a fan only if its `count` quads make one ring that spans a plane.
    fn add_pole(&mut self, cage: &Connectivity, vertex: u32, first: FanQuad, count: usize) {
        if count >= 3 && first.onward(cage).count() == count {
            let start = self.quads.len();
            self.quads.extend(first.onward(cage));
            self.fans.push(Fan { vertex, form: Form::Pole, quads: start..start + count });
        }
    }

    /// The valence of each wedge's vertex, over 4. A side of a crease counts with its mirror
    /// image. Empty if all are 1.
    pub fn valence_weights(&self, cage: &Connectivity) -> Vec<f32> {
        let mut weights = Vec::new();
        for fan in self.fans.iter().filter(|fan| fan.form != Form::Pole) {
            let weight = match cage.vertices[fan.vertex as usize] {
                Vertex::Smooth | Vertex::Dart(_) => fan.quads.len() as f32 / 4.0,
                Vertex::Between(_) => fan.quads.len() as f32 / 2.0,
                Vertex::Corner => 1.0,
            };
            for quad in self.quads[fan.quads.clone()].iter().filter(|_| weight != 1.0) {
                weights.resize(cage.vertex_at.len(), 1.0);
                weights[quad.wedge as usize] = weight;
            }
        }
        weights
    }
}

impl Fan {
    /// Whether the cage rule alone makes the seams of this fan C².
    pub fn is_regular(&self, cage: &Connectivity) -> bool {
        let is_between = matches!(cage.vertices[self.vertex as usize], Vertex::Between(_));
        match (self.form, self.quads.len()) {
            (Form::Disc, 4) | (Form::Sector, 1) => true,
            (Form::Sector, 2) => is_between,
            _ => false,
        }
    }
}

impl FanQuad {
    /// The side by which the fan leaves the quad.
    #[inline]
    pub fn exit(self, cage: &Connectivity) -> u32 {
        match self.entry == self.wedge {
            _ if cage.is_at_pole(self.wedge) => turn(self.entry, 2),
            true => turn(self.wedge, 3),
            false => self.wedge,
        }
    }

    #[inline]
    fn next(self, cage: &Connectivity) -> Option<Self> {
        let entry = cage.across(self.exit(cage))?;
        Some(Self { wedge: cage.wedge_at(entry, cage.vertex_at[self.wedge as usize]), entry })
    }

    /// The same quad, for a walk the other way round. Not at a pole.
    fn reversed(self, cage: &Connectivity) -> Self {
        Self { entry: self.exit(cage), ..self }
    }

    /// This quad and those that follow it, up to a sharp edge or once round.
    fn onward(self, cage: &Connectivity) -> impl Iterator<Item = Self> {
        let next = move |quad: &Self| quad.next(cage).filter(|next| *next != self);
        std::iter::successors(Some(self), next)
    }
}
