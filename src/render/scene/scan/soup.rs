//! A scan in scene space, with one colour and one place in a texture for each vertex, and thinning it.
//!
//! Thinning merges the vertices in each cell of a grid (Rossignac and Borrel's vertex clustering).
//! That takes any soup of triangles or points, and moves nothing by more than a cell.

use bytemuck::{Pod, Zeroable};
use glam::{DVec4, Vec2, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::mesh::Mesh;
use crate::render::view::space::Space;
use crate::scan::Appearance;
use crate::surface::colour::{from_light, to_light};
use crate::util::disjoint::DisjointSets;

/// A vertex's colour, as `shaders/draw/scan.wgsl` reads it.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Look {
    /// sRGB, which the texture multiplies. All zero for the style's colour.
    colour: [u8; 4],
    place: Vec2,
}

#[derive(Clone, Copy)]
pub(crate) struct Facet {
    pub corners: [u32; 3],
    /// The scan's triangle that it is, or is left of.
    pub source: u32,
}

/// Points, with facets unless they are a cloud.
pub(crate) struct Soup {
    pub points: Vec<Vec3>,
    /// One for each point, or none.
    pub looks: Vec<Look>,
    pub facets: Option<Vec<Facet>>,
}

impl Look {
    fn plain(colour: Option<[u8; 3]>) -> Self {
        Self { colour: colour.map_or([0; 4], |[r, g, b]| [r, g, b, 255]), place: Vec2::ZERO }
    }

    /// Of a triangle's corner `k`, which is at `vertex`.
    fn of_corner(appearance: &Appearance, triangle: usize, k: usize, vertex: u32) -> Self {
        if let Some((_, places)) = appearance.texture(triangle) {
            return Self { colour: [255; 4], place: places[k] };
        }
        let own = appearance.vertex_colours.get(vertex as usize).copied();
        Self::plain(own.or_else(|| appearance.flat_colour(triangle)))
    }
}

/// The material whose texture colours a triangle.
pub(crate) fn texture_of(appearance: &Appearance, triangle: usize) -> Option<usize> {
    appearance.texture(triangle).map(|_| appearance.material_of[triangle] as usize)
}

impl Soup {
    pub fn of(scan: &Mesh, appearance: &Appearance, space: Space) -> Self {
        let facets = (0..).zip(&scan.triangles).map(|(source, &corners)| Facet { corners, source });
        let mut soup = Self {
            points: scan.vertices.par_iter().map(|&point| space.enter(point)).collect(),
            looks: appearance.vertex_colours.iter().map(|&c| Look::plain(Some(c))).collect(),
            facets: (!scan.triangles.is_empty()).then(|| facets.collect()),
        };
        if appearance.has_colour() {
            soup.colour_corners(appearance);
        }
        soup
    }

    /// Gives a vertex a copy for each further look that its triangles have there.
    fn colour_corners(&mut self, appearance: &Appearance) {
        let Self { points, looks, facets: Some(facets) } = self else { return };
        looks.resize(points.len(), Look::zeroed());
        let (mut is_taken, mut copies) = (vec![false; points.len()], FxHashMap::default());
        for Facet { corners, source } in facets {
            for (k, corner) in corners.iter_mut().enumerate() {
                let look = Look::of_corner(appearance, *source as usize, k, *corner);
                let vertex = *corner as usize;
                if !std::mem::replace(&mut is_taken[vertex], true) {
                    looks[vertex] = look;
                } else if looks[vertex] != look {
                    let key = (*corner, bytemuck::cast::<Look, [u32; 3]>(look));
                    *corner = *copies.entry(key).or_insert_with(|| {
                        points.push(points[vertex]);
                        looks.push(look);
                        points.len() as u32 - 1
                    });
                }
            }
        }
    }

    pub fn len(&self) -> usize {
        self.facets.as_ref().map_or(self.points.len(), Vec::len)
    }

    /// With the points of each cell at their mean.
    pub fn merged(&self, cell: f32) -> Self {
        let (mut numbers, mut sums) = (FxHashMap::default(), Vec::new());
        let merge = |&point: &Vec3| {
            let number = *numbers.entry((point / cell).floor().as_ivec3()).or_insert_with(|| {
                sums.push(DVec4::ZERO);
                sums.len() as u32 - 1
            });
            sums[number as usize] += point.extend(1.0).as_dvec4();
            number
        };
        let cells: Vec<u32> = self.points.iter().map(merge).collect();
        let (merged, cell_of) = self.runs_of_colour(&cells).unzip();
        let merged = merged.as_deref().unwrap_or(&cells);
        let facets = self.facets.as_ref().map(|facets| {
            let has_area = |facet: &&Facet| {
                let [a, b, c] = facet.corners.map(|k| cells[k as usize]);
                a != b && b != c && c != a
            };
            let moved = |&facet: &Facet| Facet {
                corners: facet.corners.map(|k| merged[k as usize]),
                ..facet
            };
            facets.par_iter().filter(has_area).map(moved).collect()
        });
        let mean = |sum: &DVec4| (sum.truncate() / sum.w).as_vec3();
        let points: Vec<Vec3> = match cell_of {
            Some(cell_of) => cell_of.iter().map(|&cell| mean(&sums[cell as usize])).collect(),
            None => sums.iter().map(mean).collect(),
        };
        Self { looks: self.mean_looks(merged, points.len()), points, facets }
    }

    /// Colours may only be mixed along edges, which never cross a seam of a texture or a part's
    /// border. So a coloured mesh gets a vertex for each connected piece of a cell. Returns each
    /// point's piece, and each piece's cell.
    fn runs_of_colour(&self, cells: &[u32]) -> Option<(Vec<u32>, Vec<u32>)> {
        let facets = self.facets.as_ref().filter(|_| !self.looks.is_empty())?;
        let mut sets = DisjointSets::new(cells.len());
        for &Facet { corners: [a, b, c], .. } in facets {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                if cells[from as usize] == cells[to as usize] {
                    sets.unite(from, to);
                }
            }
        }
        let (mut pieces, mut cell_of) = (sets.into_names(), Vec::new());
        for point in 0..pieces.len() {
            // A set is named by its first member, which by now has its piece.
            pieces[point] = match pieces[point] as usize {
                first if first < point => pieces[first],
                _ => {
                    cell_of.push(cells[point]);
                    cell_of.len() as u32 - 1
                }
            };
        }
        Some((pieces, cell_of))
    }

    fn mean_looks(&self, merged: &[u32], count: usize) -> Vec<Look> {
        let count = if self.looks.is_empty() { 0 } else { count };
        let mut sums = vec![(glam::Vec4::ZERO, Vec2::ZERO, 0); count];
        for (&Look { colour: [red, green, blue, alpha], place }, &k) in
            self.looks.iter().zip(merged)
        {
            let sum = &mut sums[k as usize];
            *sum = (sum.0 + to_light([red, green, blue]).extend(1.0), sum.1 + place, alpha);
        }
        let mean = |(light, place, alpha): (glam::Vec4, Vec2, u8)| {
            let [red, green, blue] = from_light(light.truncate() / light.w);
            Look { colour: [red, green, blue, alpha], place: place / light.w }
        };
        sums.into_iter().map(mean).collect()
    }
}
