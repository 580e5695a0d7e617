//! A polygon mesh as a control cage, with its creases, its colours and its texture coordinates.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::Polygons;
use crate::Result;
use crate::design::{Cage, Design};
use crate::io::export::Mapping;
use crate::message::Notes;
use crate::scan::Material;
use crate::surface::colour::{PLAIN, from_vector, to_vector};
use crate::surface::{Outline, Paint, Shape};
use crate::util::wording::counted;

/// As many as a texture of 4,096 by 4,096 has.
const MOST_SAMPLES: usize = 1 << 24;
/// OpenSubdiv takes this sharpness as infinite, which is the only kind that a cage has.
const SHARP: f64 = 10.0;

/// A design, with what its file has that no design holds.
#[derive(Default)]
pub(crate) struct Imported {
    pub design: Design,
    pub mapping: Option<Mapping>,
    /// The files that were read for it, which no output may replace.
    pub files: Vec<PathBuf>,
    pub notes: Notes,
}

/// What varies across a face.
#[derive(Clone, Copy, Default)]
struct Corner {
    coordinates: Vec2,
    colour: Vec3,
}

impl Polygons {
    /// The colours become the design's paint.
    pub(crate) fn into_cage(mut self, shape: Shape, blend: bool) -> Result<Imported> {
        let mut notes = std::mem::take(&mut self.notes);
        let sharpnesses =
            self.creases.iter().map(|tag| tag.1).chain(self.corners.iter().map(|tag| tag.1));
        let soft = sharpnesses.filter(|&sharpness| 0.0 < sharpness && sharpness < SHARP).count();
        if soft > 0 {
            let tags = counted(soft, "semi-sharp tag");
            notes.push(format!(
                "rounded {tags}: to sharp from a sharpness of 1, and else to smooth"
            ));
        }
        let creases = self.creases.iter().filter(|tag| tag.1 >= 1.0).map(|tag| tag.0).collect();
        let corners = self.corners.iter().filter(|tag| tag.1 >= 1.0).map(|tag| tag.0).collect();
        let faces = Vec::from_iter(self.faces());
        let settings = Cage::new(self.vertices.clone(), Vec::new(), shape);
        let cage = Cage { creases, corners, blend, ..settings }.with_polygons(&faces)?;
        if cage.quads().len() != faces.len() {
            let others = faces.iter().filter(|face| face.len() != 4).count();
            notes.push(format!("subdivided once, since {others} of its faces are not quads"));
        }

        let mut design = Design { frame: self.frame, ..Design::default() };
        let has_texture = self.materials.iter().any(|material| material.texture.is_some());
        let of_materials = self.materials.iter().map(|material| material.colour);
        let by_vertex = is_colourful(self.colours.iter().copied().map(Some));
        let has_colour = has_texture || by_vertex || is_colourful(of_materials);
        let mut mapping = None;
        if has_colour || !self.coordinates.is_empty() {
            let quads = self.quad_corners(&cage.quads());
            let coordinates = |(corners, material): &([Corner; 4], _)| {
                (corners.map(|c| c.coordinates), *material)
            };
            let own = Mapping {
                quads: quads.iter().map(coordinates).collect(),
                materials: if self.materials.is_empty() {
                    vec![Material::default()]
                } else {
                    self.materials
                },
                replaces_paint: has_texture || !by_vertex,
            };
            let colours = |patch: usize| by_vertex.then(|| quads[patch].0.map(|c| c.colour));
            design.paint = has_colour.then(|| Arc::new(paint(&own, colours)));
            mapping = (!self.coordinates.is_empty()).then_some(own);
        }
        design.cages.push(cage);
        Ok(Imported { design, mapping, files: self.files, notes })
    }

    /// The corners and the material of each of a cage's quads. If it was subdivided, each face has
    /// a run of quads round its centre, and each of those starts at one of the face's own vertices.
    fn quad_corners(&self, quads: &[[u32; 4]]) -> Vec<([Corner; 4], usize)> {
        let is_subdivided = quads.len() != self.faces().count();
        let (mut all, mut rest, mut first) = (Vec::new(), quads, 0);
        for (index, (face, [_, material])) in
            self.faces().zip(self.parts_and_materials()).enumerate()
        {
            let centre = (self.vertices.len() + index) as u32;
            let count = if is_subdivided {
                rest.iter().take_while(|quad| quad.contains(&centre)).count()
            } else {
                1
            };
            let own = rest.split_off(..count).unwrap_or_default();
            let given = |vertex: u32| {
                let place = face.iter().position(|&other| other == vertex)?;
                let coordinates = self.coordinates.get(first + place).copied().unwrap_or_default();
                let colour = self.colours.get(vertex as usize).copied().unwrap_or(PLAIN);
                Some(Corner { coordinates, colour: to_vector(colour) })
            };
            let between = |vertex: u32| {
                let around = || {
                    own.iter()
                        .filter(|quad| quad.contains(&vertex))
                        .filter_map(|quad| given(quad[0]))
                };
                let count = around().count() as f32;
                Corner {
                    coordinates: around().map(|corner| corner.coordinates).sum::<Vec2>() / count,
                    colour: around().map(|corner| corner.colour).sum::<Vec3>() / count,
                }
            };
            let corner = |vertex| given(vertex).unwrap_or_else(|| between(vertex));
            all.extend(own.iter().map(|quad| (quad.map(corner), material as usize)));
            first += face.len();
        }
        all
    }
}

/// Exporters fill in one grey when they have no colours to write.
fn is_colourful(colours: impl Iterator<Item = Option<[u8; 3]>> + Clone) -> bool {
    let first = colours.clone().next().flatten();
    first.is_some_and(|[red, green, blue]| red != green || green != blue)
        || colours.into_iter().any(|colour| colour != first)
}

/// Each patch shows its texture; failing that, the colours of its corners, or of its material. All
/// have equally many samples, so that neighbours agree along their seams.
fn paint(mapping: &Mapping, colours: impl Fn(usize) -> Option<[Vec3; 4]> + Sync) -> Paint {
    let material = |patch: usize| &mapping.materials[mapping.quads[patch].1];
    let texels_along = |patch: usize| {
        let (extent, [a, b, c, d]) =
            (material(patch).texture.as_ref()?.extent(), mapping.quads[patch].0);
        [b - a, c - b, d - c, a - d]
            .map(|side| (side * extent).length())
            .into_iter()
            .reduce(f32::max)
    };
    let patches = 0..mapping.quads.len();
    let wanted = patches.clone().filter_map(texels_along).fold(1.0, f32::max) as u32;
    let room =
        ((MOST_SAMPLES / patches.len()).isqrt() as u32).clamp(2, Paint::MOST_SEGMENTS + 1) - 1;
    let segments = wanted.min(room).next_power_of_two().min(1 << room.ilog2());
    let tile = |patch: usize| {
        let Material { colour, texture } = material(patch);
        let corners = colours(patch).unwrap_or([to_vector(colour.unwrap_or(PLAIN)); 4]);
        let sample = |at: DVec2| {
            let ([a, b, c, d], [u, v]) = (corners, at.as_vec2().into());
            let blend = || a.lerp(b, u).lerp(d.lerp(c, u), v);
            from_vector(
                texture.as_ref().map_or_else(blend, |own| own.colour(mapping.at(patch, at))),
            )
        };
        Vec::from_iter(Outline::Quad.grid(segments).map(sample))
    };
    let (tiles, mut paint) =
        (patches.into_par_iter().map(tile).collect::<Vec<_>>(), Paint::default());
    tiles.iter().for_each(|samples| paint.push(Outline::Quad, samples));
    paint
}
