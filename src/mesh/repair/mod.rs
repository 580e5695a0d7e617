//! Turns any heap of triangles into an oriented manifold, and counts what that took.

mod connect;
mod holes;
mod tidy;
mod weld;

use std::fmt::{self, Display};

use serde::Serialize;

use super::{Manifold, Mesh};
use crate::{Error, Result};
pub(super) use connect::connect;
pub(crate) use connect::connected;
pub(crate) use holes::fill_holes;
pub(crate) use tidy::Tidying;

/// What was repaired in a mesh. Displays as a list of the counts that are not zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Repairs {
    /// Vertices merged with another at the same place.
    pub merged_vertices: usize,
    /// Triangles dropped for a repeated corner, or a coordinate that is not a number.
    pub degenerate_triangles: usize,
    /// Triangles dropped as copies of another.
    pub duplicate_triangles: usize,
    /// Triangles dropped as a wall between touching shells.
    pub wall_triangles: usize,
    /// Lone triangles dropped as fins on a surface.
    pub fin_triangles: usize,
    /// Triangles turned to face the same way as their neighbours, or outwards.
    pub flipped_triangles: usize,
    /// Edges with more than two triangles, or on a one-sided surface, that were cut.
    pub cut_edges: usize,
    /// Vertices added to part sheets that shared one.
    pub split_vertices: usize,
    /// Tiny loose pieces removed.
    pub removed_specks: usize,
    /// Tiny holes closed.
    pub filled_holes: usize,
    /// Far points removed, such as a depth camera gives where it saw nothing.
    pub removed_spikes: usize,
    /// Tiny handles cut: tunnels through a wall, and threads across a gap.
    pub removed_handles: usize,
    /// Larger holes closed, as asked.
    pub closed_holes: usize,
}

impl Repairs {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            merged_vertices: self.merged_vertices + other.merged_vertices,
            degenerate_triangles: self.degenerate_triangles + other.degenerate_triangles,
            duplicate_triangles: self.duplicate_triangles + other.duplicate_triangles,
            wall_triangles: self.wall_triangles + other.wall_triangles,
            fin_triangles: self.fin_triangles + other.fin_triangles,
            flipped_triangles: self.flipped_triangles + other.flipped_triangles,
            cut_edges: self.cut_edges + other.cut_edges,
            split_vertices: self.split_vertices + other.split_vertices,
            removed_specks: self.removed_specks + other.removed_specks,
            filled_holes: self.filled_holes + other.filled_holes,
            removed_spikes: self.removed_spikes + other.removed_spikes,
            removed_handles: self.removed_handles + other.removed_handles,
            closed_holes: self.closed_holes + other.closed_holes,
        }
    }
}

impl Display for Repairs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [
            ("merged", self.merged_vertices, "duplicate vertex", "duplicate vertices"),
            ("dropped", self.degenerate_triangles, "degenerate triangle", "degenerate triangles"),
            ("dropped", self.duplicate_triangles, "duplicate triangle", "duplicate triangles"),
            ("dropped", self.wall_triangles, "triangle between shells", "triangles between shells"),
            ("dropped", self.fin_triangles, "fin", "fins"),
            ("flipped", self.flipped_triangles, "triangle", "triangles"),
            ("cut", self.cut_edges, "non-manifold edge", "non-manifold edges"),
            ("split", self.split_vertices, "shared vertex", "shared vertices"),
            ("removed", self.removed_specks, "speck", "specks"),
            ("removed", self.removed_spikes, "spike", "spikes"),
            ("filled", self.filled_holes, "pinhole", "pinholes"),
            ("cut", self.removed_handles, "tiny handle", "tiny handles"),
            ("closed", self.closed_holes, "hole", "holes"),
        ];
        let done =
            counts.into_iter().filter(|entry| entry.1 > 0).map(|(verb, count, one, many)| {
                format!("{verb} {count} {}", if count == 1 { one } else { many })
            });
        let list = done.collect::<Vec<_>>().join(", ");
        f.write_str(if list.is_empty() { "none needed" } else { &list })
    }
}

/// The mesh as a compact manifold. With `tidying`, specks, pinholes and tiny handles go as well.
pub(crate) fn repair(mesh: &Mesh, tidying: Option<Tidying>) -> Result<(Manifold, Repairs)> {
    check(mesh)?;
    let mut repairs = Repairs::default();
    let mut mesh = weld::weld(mesh, &mut repairs);
    weld::drop_copies(&mut mesh, &mut repairs);
    weld::drop_fins(&mut mesh, &mut repairs);
    let mut manifold = connect(mesh, &mut repairs);
    if tidying.is_some() {
        repairs.removed_spikes = tidy::remove_spikes(&mut manifold);
    }
    if !manifold.triangles().any(|triangle| manifold.area_vector(triangle).length() > 0.0) {
        return Err(Error::invalid("the mesh has no triangle with any area"));
    }
    tidy::tidy(&mut manifold, tidying, &mut repairs);
    manifold.compact();
    if let Some(tidying) = tidying {
        repairs.removed_handles = tidy::remove_handles(&mut manifold, tidying);
    }
    Ok((manifold, repairs))
}

pub(crate) fn check(mesh: &Mesh) -> Result<()> {
    /// Half-edges are numbered in 32 bits, with room for those that repair adds.
    const MOST_TRIANGLES: usize = 1 << 28;
    if mesh.triangles.len() > MOST_TRIANGLES {
        return Err(Error::limit(format!("the mesh has more than {MOST_TRIANGLES} triangles")));
    }
    let (count, indices) = (mesh.vertices.len(), mesh.triangles.as_flattened());
    match indices.iter().position(|&index| index as usize >= count) {
        Some(place) => Err(Error::invalid(format!(
            "index {} is out of range: there are {count} vertices, counted from 0",
            indices[place]
        ))
        .at(format_args!("triangle {}", place / 3))),
        None => Ok(()),
    }
}

/// Every half-edge of a mesh, sorted so that those on one edge are together.
struct EdgeList(Vec<([u32; 2], u32)>);

impl EdgeList {
    fn new(triangles: &[[u32; 3]]) -> Self {
        use rayon::slice::ParallelSliceMut;
        let corners = triangles.as_flattened();
        let entry = |half: u32| {
            let (a, b) = (corners[half as usize], corners[super::next(half) as usize]);
            ([a.min(b), a.max(b)], half)
        };
        let mut halves: Vec<_> = (0..corners.len() as u32).map(entry).collect();
        halves
            .par_sort_unstable_by_key(|&([a, b], half)| (u64::from(a) << 32 | u64::from(b), half));
        Self(halves)
    }

    /// For each edge, its ends with each of its half-edges.
    fn edges(&self) -> impl Iterator<Item = &[([u32; 2], u32)]> {
        self.0.chunk_by(|a, b| a.0 == b.0)
    }
}
