//! What a cage's quads share, and where its surface is sharp.
//!
//! A *wedge* is one corner of one quad, numbered 4 · quad + k. It also names the quad's side
//! that starts there.

use rayon::prelude::*;

use super::Cage;
use crate::design::{DisjointSets, check_index};
use crate::{Error, Result};

/// How the surface passes a cage vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Vertex {
    /// On at most one sharp edge.
    Smooth,
    /// On a boundary or a crease, between these two edges.
    Between([u32; 2]),
    /// The surface passes through it.
    Corner,
}

/// Lists of wedges, one list a key.
#[derive(Clone, Debug)]
pub(super) struct Groups {
    starts: Vec<u32>,
    wedges: Vec<u32>,
}

impl Groups {
    /// `keys` has the key of each wedge.
    fn new(keys: &[u32], key_count: usize) -> Self {
        let mut starts = vec![0; key_count + 1];
        for &key in keys {
            starts[key as usize] += 1;
        }
        for key in 0..key_count {
            starts[key + 1] += starts[key];
        }
        let mut wedges = vec![0; keys.len()];
        for (wedge, &key) in keys.iter().enumerate().rev() {
            starts[key as usize] -= 1;
            wedges[starts[key as usize] as usize] = wedge as u32;
        }
        Self { starts, wedges }
    }

    #[inline]
    pub fn of(&self, key: u32) -> &[u32] {
        &self.wedges[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Connectivity {
    /// The vertex at each wedge.
    pub vertex_at: Vec<u32>,
    /// The edge that starts at each wedge.
    pub edge_at: Vec<u32>,
    /// The valence of each wedge's vertex, over 4. A side of a crease counts with its mirror image.
    pub weight_at: Vec<f32>,
    /// The two vertices of each edge, the lesser first. Sorted.
    pub edges: Vec<[u32; 2]>,
    /// Whether each edge is a crease, a boundary, or shared by more than two quads.
    pub is_sharp: Vec<bool>,
    pub vertices: Vec<Vertex>,
    pub along_edge: Groups,
    pub around_vertex: Groups,
}

/// The wedge `steps` corners further round the same quad.
#[inline]
pub(super) fn turn(wedge: u32, steps: u32) -> u32 {
    wedge & !3 | (wedge + steps) & 3
}

impl Connectivity {
    pub fn new(cage: &Cage) -> Result<Self> {
        let vertex_count = cage.vertices.len();
        cage.faces.check(vertex_count)?;
        let vertex_at = cage.quads().into_owned().into_flattened();
        let (edges, edge_at) = number_edges(&vertex_at);
        let along_edge = Groups::new(&edge_at, edges.len());
        let mut connectivity = Self {
            is_sharp: (0..edges.len() as u32).map(|e| along_edge.of(e).len() != 2).collect(),
            around_vertex: Groups::new(&vertex_at, vertex_count),
            vertices: vec![],
            weight_at: vec![1.0; vertex_at.len()],
            vertex_at,
            edge_at,
            edges,
            along_edge,
        };
        connectivity.mark_creases(&cage.creases)?;
        connectivity.classify_vertices(vertex_count, &cage.corners)?;
        if cage.weigh_valence {
            connectivity.weigh_wedges();
        }
        Ok(connectivity)
    }

    /// Of the two wedges at the ends of `side`, the one at `vertex`.
    #[inline]
    pub fn wedge_at(&self, side: u32, vertex: u32) -> u32 {
        if self.vertex_at[side as usize] == vertex { side } else { turn(side, 1) }
    }

    fn mark_creases(&mut self, creases: &[[u32; 2]]) -> Result<()> {
        for (index, &[a, b]) in creases.iter().enumerate() {
            let edge = self.edges.binary_search(&[a.min(b), a.max(b)]).map_err(|_| {
                Error::invalid(format!("crease {index}: no edge joins vertices {a} and {b}"))
            })?;
            self.is_sharp[edge] = true;
        }
        Ok(())
    }

    fn classify_vertices(&mut self, count: usize, corners: &[u32]) -> Result<()> {
        let classify = |vertex: u32| {
            let wedges = self.around_vertex.of(vertex);
            let sides = wedges.iter().flat_map(|&wedge| [wedge, turn(wedge, 3)]);
            let edges = sides.map(|side| self.edge_at[side as usize]);
            let mut sharp: Vec<u32> = edges.filter(|&edge| self.is_sharp[edge as usize]).collect();
            sharp.sort_unstable();
            sharp.dedup();
            match sharp[..] {
                _ if wedges.len() < 2 => Vertex::Corner,
                [] | [_] => Vertex::Smooth,
                [a, b] => Vertex::Between([a, b]),
                _ => Vertex::Corner,
            }
        };
        self.vertices = (0..count as u32).map(classify).collect();
        for (index, &vertex) in corners.iter().enumerate() {
            check_index(vertex as usize, count, "vertices")
                .map_err(|error| error.at(format_args!("corner {index}")))?;
            self.vertices[vertex as usize] = Vertex::Corner;
        }
        Ok(())
    }

    fn weigh_wedges(&mut self) {
        let mut fans = DisjointSets::new(self.vertex_at.len());
        for (edge, ends) in (0..).zip(&self.edges) {
            if let (false, &[a, b]) = (self.is_sharp[edge as usize], self.along_edge.of(edge)) {
                for &vertex in ends {
                    fans.unite(self.wedge_at(a, vertex), self.wedge_at(b, vertex));
                }
            }
        }
        let fan_of = fans.into_names();
        let mut sizes = vec![0u32; fan_of.len()];
        for &fan in &fan_of {
            sizes[fan as usize] += 1;
        }
        let weight = |(&vertex, &fan): (&u32, &u32)| match self.vertices[vertex as usize] {
            Vertex::Smooth => sizes[fan as usize] as f32 / 4.0,
            Vertex::Between(_) => sizes[fan as usize] as f32 / 2.0,
            Vertex::Corner => 1.0,
        };
        self.weight_at = self.vertex_at.iter().zip(&fan_of).map(weight).collect();
    }
}

/// The distinct edges in sorted order, and the one that starts at each wedge.
fn number_edges(vertex_at: &[u32]) -> (Vec<[u32; 2]>, Vec<u32>) {
    let side = |wedge: u32| {
        let (a, b) = (vertex_at[wedge as usize], vertex_at[turn(wedge, 1) as usize]);
        ([a.min(b), a.max(b)], wedge)
    };
    let mut sides: Vec<_> = (0..vertex_at.len() as u32).map(side).collect();
    sides.par_sort_unstable_by_key(|&([a, b], _)| u64::from(a) << 32 | u64::from(b));
    let (mut edges, mut edge_at) = (Vec::new(), vec![0; sides.len()]);
    for (ends, wedge) in sides {
        if edges.last() != Some(&ends) {
            edges.push(ends);
        }
        edge_at[wedge as usize] = edges.len() as u32 - 1;
    }
    (edges, edge_at)
}
