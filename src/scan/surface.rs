//! From a scan to the triangles that it stands for, with their parts and colours.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::appearance::Appearance;
use super::crop::{cropped, nothing_left};
use super::nearest::{Colours, NearestPoints, NearestTriangle};
use super::{Content, Scan, Shaping, median, pieces, solid};
use crate::mesh::{Bvh, Mesh};
use crate::message::Notes;
use crate::surface::Bounds;
use crate::surface::colour::from_vector;
use crate::util::groups::Groups;
use crate::util::wording::significant;
use crate::{Error, Result};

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
    pub(crate) fn select(&self, triangles: &[usize]) -> Self {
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

    /// A surface for each part, with no notes.
    fn split(self) -> Vec<Self> {
        let count = self.appearance.parts.len();
        if count < 2 {
            return vec![self];
        }
        let parts = self.appearance.part_of.iter().map(|&part| part as usize);
        let triangles = Groups::new(count, parts.zip(0_usize..));
        (0..count).map(|part| self.select(triangles.of(part))).collect()
    }
}

impl Scan {
    /// A mesh as it is; for anything else, a manifold surface reconstructed from it.
    ///
    /// # Errors
    ///
    /// If the data outlines no surface, or if it holds several and none was chosen on reading.
    pub fn surface(&self) -> Result<Surface> {
        let surface = Surface::joined(self.surfaces()?);
        Ok(Surface { notes: surface.messages.words().to_vec(), ..surface })
    }

    /// The surfaces to fit one by one: a surface for each part if they are separate, or else one.
    pub(crate) fn surfaces(&self) -> Result<Vec<Surface>> {
        self.check()?;
        let mut notes = Notes::default();
        let surface = match &self.content {
            Content::Mesh(mesh) => Surface::new(mesh.clone(), self.appearance.clone()),
            Content::Cloud(cloud) => Surface::plain(cloud.surface(&mut notes)?),
            Content::Volume(volume) => volume.surface(self.is_separate, &mut notes)?,
            Content::Contours(contours) => contours.surface(self.is_separate, &mut notes)?,
            Content::Heights(grid) => Surface::plain(grid.surface()?),
        };
        if matches!(self.content, Content::Cloud(_) | Content::Contours(_)) {
            notes.push(self.agreement_with(&surface.mesh));
        }
        if matches!(self.content, Content::Mesh(_)) && !self.is_shaped() && !self.is_separate {
            notes.extend(pieces::note_nested(&surface.mesh));
        }
        self.shaped(Surface { messages: notes, ..surface })
    }

    /// What to draw: a cloud as points with no triangles, and a guess where a choice is missing.
    pub(crate) fn preview(&self) -> Result<Surface> {
        let mut notes = Notes::default();
        let surface = match &self.content {
            Content::Cloud(cloud) if !self.is_shaped() => {
                Surface::new(Mesh::new(cloud.points.clone(), Vec::new()), self.appearance.clone())
            }
            Content::Volume(volume) => volume.preview(self.is_separate, &mut notes)?,
            Content::Contours(contours) => contours.preview(self.is_separate, &mut notes)?,
            Content::Mesh(mesh) => Surface::new(mesh.clone(), self.appearance.clone()),
            Content::Cloud(_) | Content::Heights(_) => return self.recoloured(self.surface()?),
        };
        let surface = Surface { messages: notes, ..surface };
        match self.is_shaped() {
            true => self.recoloured(Surface::joined(self.shaped(surface)?)),
            false => Ok(surface),
        }
    }

    /// The colours for a fit to `surface`, which is one of this scan's, if there are any besides
    /// those of its parts. A surface that was remade has lost them, so they are the scan's own.
    pub(crate) fn colours<'a>(&'a self, surface: &'a Surface) -> Result<Option<Colours<'a>>> {
        let of_mesh = |mesh, appearance| Colours::Mesh(NearestTriangle::new(mesh, appearance));
        Ok(Some(match &self.content {
            _ if surface.appearance.has_paint() => of_mesh(&surface.mesh, &surface.appearance),
            _ if !self.appearance.has_paint() => return Ok(None),
            Content::Mesh(mesh) => of_mesh(mesh, &self.appearance),
            Content::Cloud(cloud) => {
                Colours::Cloud(NearestPoints::new(&cloud.points, &self.appearance.vertex_colours)?)
            }
            _ => return Ok(None),
        }))
    }

    /// Gives the vertices of a surface that was remade the colours that the scan has there.
    fn recoloured(&self, mut surface: Surface) -> Result<Surface> {
        if !surface.appearance.has_paint()
            && let Some(colours) = self.colours(&surface)?
        {
            let vertices = surface.mesh.vertices.par_iter();
            let colours = vertices.map(|&at| from_vector(colours.at(at, DVec3::ZERO))).collect();
            Arc::make_mut(&mut surface.appearance).vertex_colours = colours;
        }
        Ok(surface)
    }

    fn shaped(&self, mut surface: Surface) -> Result<Vec<Surface>> {
        let (mut notes, whole) = (
            std::mem::take(&mut surface.messages),
            Bounds::of(surface.mesh.vertices.iter().copied()),
        );
        let surfaces = if self.is_separate { surface.split() } else { vec![surface] };
        let (is_alone, mut shaped) = (surfaces.len() == 1, Vec::new());
        for surface in surfaces {
            let name = surface
                .appearance
                .parts
                .first()
                .filter(|_| !is_alone)
                .map(|part| part.name.clone());
            let mut own = Notes::default();
            let surface = self
                .shape(surface, &mut own)
                .map_err(|error| name.iter().fold(error, Error::at))?;
            match name {
                Some(name) => notes.extend(own.of(name)),
                None => notes.extend(own.iter()),
            }
            shaped.extend(Some(surface).filter(|surface| {
                self.shaping.crop.is_none() || !surface.mesh.triangles.is_empty()
            }));
        }
        if let Some(point) = self.shaping.piece_at {
            let hits = shaped
                .iter()
                .filter_map(|surface| Some((Bvh::new(&surface.mesh).closest(point)?, surface)));
            let nearest = hits.min_by(|a, b| a.0.distance.total_cmp(&b.0.distance));
            shaped = Vec::from_iter(nearest.map(|(hit, surface)| {
                surface.select(&pieces::piece_of(&surface.mesh, hit.triangle))
            }));
        }
        shaped.first_mut().ok_or_else(|| nothing_left(whole))?.messages = notes;
        Ok(shaped)
    }

    fn shape(&self, mut surface: Surface, notes: &mut Notes) -> Result<Surface> {
        let Shaping { solid, crop, largest, .. } = self.shaping;
        if let Some(radius) = solid {
            // The solid is found on a grid, which is finer for less. It rounds the edges of a cut, so
            // this one is made further out.
            if let Some(Bounds { min, max }) = crop {
                let margin = 2.0 * radius
                    + 0.02 * Bounds::of(surface.mesh.vertices.iter().copied()).diagonal();
                surface = cropped(
                    &surface,
                    Bounds { min: min - margin, max: max + margin },
                    &mut Notes::default(),
                );
                if surface.mesh.triangles.is_empty() {
                    return Ok(surface);
                }
            }
            surface = with_parts_of(solid::solid(&surface.mesh, radius, notes)?, &surface);
        }
        if let Some(bounds) = crop {
            surface = cropped(&surface, bounds, notes);
        }
        let kept = largest.and_then(|count| pieces::largest(&surface.mesh, count, notes));
        Ok(kept.map(|triangles| surface.select(&triangles)).unwrap_or(surface))
    }

    /// A fit measures itself against the mesh, so the user must know how far that is from the data.
    fn agreement_with(&self, mesh: &Mesh) -> String {
        let (bvh, stride) = (Bvh::new(mesh), (self.positions().count() / 10_000) | 1);
        let hits = self.positions().step_by(stride).filter_map(|point| bvh.closest(point));
        let distance = significant(median(hits.map(|hit| hit.distance)), 2);
        format!("made a surface whose median distance from the points is {distance}")
    }
}

/// Puts each triangle of `mesh` in the part of `source` that is nearest to it.
fn with_parts_of(mesh: Mesh, source: &Surface) -> Surface {
    let (parts, count) = (source.appearance.parts.clone(), mesh.triangles.len());
    let part_of = match parts.len() {
        0 => Vec::new(),
        1 => vec![0; count],
        _ => {
            let nearest = NearestTriangle::new(&source.mesh, &source.appearance);
            let centre = |triangle| mesh.corners(triangle).into_iter().sum::<DVec3>() / 3.0;
            let part = |triangle| nearest.part(centre(triangle), DVec3::ZERO).unwrap_or(0) as u32;
            (0..count).into_par_iter().map(part).collect()
        }
    };
    let mut appearance = Appearance { parts, part_of, ..Appearance::default() };
    appearance.drop_empty_parts();
    Surface::new(mesh, appearance)
}
