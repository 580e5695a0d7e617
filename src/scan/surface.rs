//! The triangles that a scan stands for, with their parts and colours.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::appearance::Appearance;
use crate::mesh::Mesh;
use crate::message::Notes;
use crate::util::groups::Groups;

/// The triangles that a [`Scan`](super::Scan) stands for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Surface {
    /// The triangles, in the scan's coordinates.
    pub mesh: Mesh,
    /// What was assumed or left out on the way, for the user to read.
    pub notes: Vec<String>,
    /// What becomes `notes` as the surface leaves the crate.
    pub(crate) messages: Notes,
    pub(crate) appearance: Arc<Appearance>,
}

impl Surface {
    pub(super) fn new(mesh: Mesh, appearance: impl Into<Arc<Appearance>>) -> Self {
        Self { mesh, notes: Vec::new(), messages: Notes::default(), appearance: appearance.into() }
    }

    pub(super) fn plain(mesh: Mesh) -> Self {
        Self::new(mesh, Appearance::default())
    }

    /// Surfaces of one scan as one. There must be some.
    pub(super) fn joined(surfaces: Vec<Self>) -> Self {
        let join = |mut all: Self, more: Self| {
            let first = all.mesh.vertices.len() as u32;
            all.mesh.vertices.extend(more.mesh.vertices);
            all.mesh.triangles.extend(more.mesh.triangles.iter().map(|t| t.map(|v| v + first)));
            all.messages.extend(more.messages.iter());
            Arc::make_mut(&mut all.appearance).append(&more.appearance);
            all
        };
        surfaces.into_iter().reduce(join).expect("a scan has a surface")
    }

    /// These triangles and their vertices, with no notes.
    pub(super) fn select(&self, triangles: &[usize]) -> Self {
        let (mut numbers, mut vertices) = (FxHashMap::default(), Vec::new());
        let mut number = |vertex: u32| {
            *numbers.entry(vertex).or_insert_with(|| {
                vertices.push(vertex as usize);
                vertices.len() as u32 - 1
            })
        };
        let corners = triangles.iter().map(|&t| self.mesh.triangles[t].map(&mut number)).collect();
        let mesh = Mesh::new(vertices.iter().map(|&v| self.mesh.vertices[v]).collect(), corners);
        Self::new(mesh, self.appearance.select(triangles, &vertices))
    }

    /// A surface for each part. The first takes the notes.
    pub(super) fn split(self) -> Vec<Self> {
        let count = self.appearance.parts.len();
        if count < 2 {
            return vec![self];
        }
        let parts = self.appearance.part_of.iter().map(|&part| part as usize);
        let triangles = Groups::new(count, parts.zip(0_usize..));
        let mut surfaces = Vec::from_iter((0..count).map(|part| self.select(triangles.of(part))));
        surfaces[0].messages = self.messages;
        surfaces
    }
}
