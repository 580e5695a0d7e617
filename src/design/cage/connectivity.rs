//! What a cage's quads share, and where its surface is sharp.
//!
//! A *wedge* is one corner of one quad, numbered 4 · quad + k. It also names the quad's side
//! that starts there.

use super::Cage;
use crate::error::check_index;
use crate::util::groups::Groups;
use crate::{Error, Result};

/// What lies across a sharp or collapsed side.
const NOTHING: u32 = u32::MAX;

/// How the surface passes a cage vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Vertex {
    /// On no sharp edge.
    Smooth,
    /// On one sharp edge: a crease ends here.
    Dart(u32),
    /// On a boundary or a crease, between these two edges.
    Between([u32; 2]),
    /// The surface passes through it.
    Corner,
}

#[derive(Clone, Debug)]
pub(super) struct Connectivity {
    /// The vertex at each wedge.
    pub vertex_at: Vec<u32>,
    /// The edge that starts at each wedge.
    pub edge_at: Vec<u32>,
    /// For each side, the other one on its edge.
    across: Vec<u32>,
    /// The two vertices of each edge, the lesser first. Sorted.
    pub edges: Vec<[u32; 2]>,
    /// The least side on each edge.
    pub first_side: Vec<u32>,
    pub vertices: Vec<Vertex>,
    /// The wedges at each vertex.
    pub around_vertex: Groups,
}

/// The wedge `steps` corners further round the same quad.
#[inline]
pub(super) fn turn(wedge: u32, steps: u32) -> u32 {
    wedge & !3 | (wedge + steps) & 3
}

/// Whether a side runs along u, which is 0, or along v.
#[inline]
pub(super) fn axis_of(side: u32) -> usize {
    side as usize % 2
}

impl Connectivity {
    pub fn new(cage: &Cage) -> Result<Self> {
        let vertex_count = cage.vertices.len();
        cage.faces.check(vertex_count)?;
        let vertex_at = cage.quads().into_owned().into_flattened();
        let wedges = vertex_at.iter().zip(0..vertex_at.len() as u32);
        let mut connectivity = Self {
            around_vertex: Groups::new(vertex_count, wedges.map(|(&v, wedge)| (v as usize, wedge))),
            edge_at: vec![0; vertex_at.len()],
            across: vec![NOTHING; vertex_at.len()],
            edges: Vec::with_capacity(vertex_at.len() / 2),
            first_side: Vec::with_capacity(vertex_at.len() / 2),
            vertices: vec![Vertex::Smooth; vertex_count],
            vertex_at,
        };
        connectivity.number_edges();
        connectivity.mark_creases(&cage.creases)?;
        connectivity.classify_vertices(&cage.corners)?;
        Ok(connectivity)
    }

    /// The other side on the edge of `side`, unless that is a crease, a boundary, collapsed, or
    /// shared by more than two quads.
    #[inline]
    pub fn across(&self, side: u32) -> Option<u32> {
        Some(self.across[side as usize]).filter(|&other| other != NOTHING)
    }

    /// Of the two wedges at the ends of `side`, the one at `vertex`.
    #[inline]
    pub fn wedge_at(&self, side: u32, vertex: u32) -> u32 {
        if self.vertex_at[side as usize] == vertex { side } else { turn(side, 1) }
    }

    /// Whether the quad of `wedge` has its side u = 0 collapsed to the vertex at that wedge.
    #[inline]
    pub fn is_at_pole(&self, wedge: u32) -> bool {
        let vertex = |k: u32| self.vertex_at[(wedge & !3 | k) as usize];
        matches!(wedge % 4, 0 | 3) && vertex(0) == vertex(3)
    }

    fn number_edges(&mut self) {
        // The sides from one vertex to those after it, each with its far end in the upper half.
        let mut sides: Vec<u64> = Vec::new();
        for vertex in 0..self.vertices.len() as u32 {
            sides.clear();
            for &wedge in self.around_vertex.of(vertex as usize) {
                let behind = turn(wedge, 3);
                let next = self.vertex_at[turn(wedge, 1) as usize];
                let last = self.vertex_at[behind as usize];
                if next >= vertex {
                    sides.push(u64::from(next) << 32 | u64::from(wedge));
                }
                if last > vertex {
                    sides.push(u64::from(last) << 32 | u64::from(behind));
                }
            }
            sides.sort_unstable();
            for on_edge in sides.chunk_by(|a, b| a >> 32 == b >> 32) {
                let far_end = (on_edge[0] >> 32) as u32;
                for &side in on_edge {
                    self.edge_at[side as u32 as usize] = self.edges.len() as u32;
                }
                if let (&[a, b], true) = (on_edge, far_end != vertex) {
                    let [a, b] = [a as u32, b as u32];
                    (self.across[a as usize], self.across[b as usize]) = (b, a);
                }
                self.edges.push([vertex, far_end]);
                self.first_side.push(on_edge[0] as u32);
            }
        }
    }

    fn mark_creases(&mut self, creases: &[[u32; 2]]) -> Result<()> {
        for (index, &[a, b]) in creases.iter().enumerate() {
            let edge = self.edges.binary_search(&[a.min(b), a.max(b)]).map_err(|_| {
                Error::invalid(format!("crease {index}: no edge joins vertices {a} and {b}"))
            })?;
            let side = self.first_side[edge];
            if let Some(other) = self.across(side) {
                (self.across[side as usize], self.across[other as usize]) = (NOTHING, NOTHING);
            }
        }
        Ok(())
    }

    fn classify_vertices(&mut self, corners: &[u32]) -> Result<()> {
        for (edge, (&ends, &side)) in (0..).zip(self.edges.iter().zip(&self.first_side)) {
            if ends[0] == ends[1] {
                self.check_pole(ends[0])?;
            } else if self.across(side).is_none() {
                for end in ends {
                    let vertex = &mut self.vertices[end as usize];
                    *vertex = match *vertex {
                        Vertex::Smooth => Vertex::Dart(edge),
                        Vertex::Dart(first) => Vertex::Between([first, edge]),
                        Vertex::Between(_) | Vertex::Corner => Vertex::Corner,
                    };
                }
            }
        }
        for (index, vertex) in self.vertices.iter_mut().enumerate() {
            if self.around_vertex.of(index).len() < 2 {
                *vertex = Vertex::Corner;
            }
        }
        for (index, &vertex) in corners.iter().enumerate() {
            check_index(vertex as usize, self.vertices.len(), "vertices")
                .map_err(|error| error.at_item("corner", index))?;
            self.vertices[vertex as usize] = Vertex::Corner;
        }
        Ok(())
    }

    fn check_pole(&self, pole: u32) -> Result<()> {
        let wedges = self.around_vertex.of(pole as usize);
        let (Some(collapsed), Some(whole)) = (
            wedges.iter().find(|&&wedge| self.is_at_pole(wedge)),
            wedges.iter().find(|&&wedge| !self.is_at_pole(wedge)),
        ) else {
            return Ok(());
        };
        Err(Error::invalid(format!(
            "quad {}: it uses vertex {pole} twice, which only the quads round a pole may, but \
             quad {} has that vertex once",
            collapsed / 4,
            whole / 4
        )))
    }

    /// Refuses a cage in which an edge runs along u in one quad and along v in another.
    pub fn check_directions_agree(&self) -> Result<()> {
        let first_sides = self.edge_at.iter().map(|&edge| self.first_side[edge as usize]);
        match first_sides.zip(0..).find(|&(first, side)| axis_of(first) != axis_of(side)) {
            Some((first, side)) => Err(Error::invalid(format!(
                "quads {} and {} meet u to v, so both directions need the same shape parameters",
                first / 4,
                side / 4
            ))),
            None => Ok(()),
        }
    }
}
