//! Faces with any number of corners, and how they are cut into triangles.

use std::path::PathBuf;

use glam::{DVec2, DVec3, Vec2};
use rustc_hash::FxHashMap;

use super::colours::into_cloud;
use crate::mesh::Mesh;
use crate::message::Notes;
use crate::scan::{Appearance, Content, Material, Scan, Tag, area_vector};
use crate::util::wording::counted;
use crate::{Error, Frame, Result};

/// Vertices and faces in a file's own order. With no faces, a point cloud.
#[derive(Default)]
pub(crate) struct Polygons {
    pub vertices: Vec<DVec3>,
    /// One for each vertex, or none.
    pub(super) normals: Vec<DVec3>,
    /// One for each vertex, or none.
    pub(super) colours: Vec<[u8; 3]>,
    pub(super) parts: Vec<Tag>,
    pub(super) materials: Vec<Material>,
    /// The faces at which the part or the material changes, and the index of each from there on.
    pub(super) runs: Vec<(usize, [u32; 2])>,
    /// Where each face's corners are in its texture, up to the last face that has one.
    pub(super) coordinates: Vec<Vec2>,
    /// What the header says.
    pub frame: Frame,
    /// What was left out.
    pub(super) notes: Notes,
    /// Edges and vertices that are tagged as sharp, each with its sharpness.
    pub(super) creases: Vec<([u32; 2], f64)>,
    pub(super) corners: Vec<(u32, f64)>,
    /// The material libraries and pictures that were read for it.
    pub(super) files: Vec<PathBuf>,
    /// The material of each colour that a face has had.
    by_colour: FxHashMap<Option<[u8; 3]>, u32>,
    indices: Vec<u32>,
    sizes: Vec<u32>,
    /// How many faces had under three corners.
    slivers: usize,
}

impl Polygons {
    /// The vertex indices of each face.
    pub fn faces(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = self.indices.as_slice();
        self.sizes.iter().map_while(move |&size| rest.split_off(..size as usize))
    }

    pub fn face_count(&self) -> usize {
        self.sizes.len()
    }

    pub(super) fn push_face(&mut self, corners: &[u32]) {
        if corners.len() < 3 {
            self.slivers += 1;
        } else {
            self.indices.extend(corners);
            self.sizes.push(corners.len() as u32);
        }
    }

    /// Gives the faces that are added from now on this part and material.
    pub(super) fn start_run(&mut self, part: u32, material: u32) {
        if self.runs.last().is_none_or(|&(_, last)| last != [part, material]) {
            self.runs.push((self.sizes.len(), [part, material]));
        }
    }

    /// Gives the faces that are added from now on a material of this colour, or of none.
    pub(super) fn start_colour(&mut self, colour: Option<[u8; 3]>) {
        if self.materials.is_empty() {
            let Some(_) = colour else { return };
            if !self.sizes.is_empty() {
                self.by_colour.insert(None, 0);
                self.materials.push(Material::default());
            }
        }
        let material = *self.by_colour.entry(colour).or_insert_with(|| {
            self.materials.push(Material { colour, texture: None });
            self.materials.len() as u32 - 1
        });
        self.start_run(0, material);
    }

    /// Those of each face in turn.
    pub(super) fn parts_and_materials(&self) -> impl Iterator<Item = [u32; 2]> {
        let (mut runs, mut run) = (self.runs.iter().peekable(), [0; 2]);
        (0..self.sizes.len()).map(move |face| {
            while let Some(&(_, next)) = runs.next_if(|&&(start, _)| start <= face) {
                run = next;
            }
            run
        })
    }

    /// Says where the corners of the last face are in its texture.
    pub(super) fn map_last_face(&mut self, coordinates: &[Vec2]) {
        self.coordinates.resize(self.indices.len() - coordinates.len(), Vec2::ZERO);
        self.coordinates.extend(coordinates);
    }

    /// Adds a triangle strip, less the empty triangles that stitch strips together.
    pub(super) fn push_strip(&mut self, strip: &[u32]) {
        for (place, &[a, b, c]) in strip.array_windows().enumerate() {
            if a != b && b != c && c != a {
                self.push_face(&if place % 2 == 0 { [a, b, c] } else { [b, a, c] });
            }
        }
    }

    pub(super) fn into_scan(mut self) -> Scan {
        if self.slivers > 0 {
            self.notes.push(format!(
                "left out {} with under three corners",
                counted(self.slivers, "face")
            ));
        }
        if !(self.creases.is_empty() && self.corners.is_empty()) {
            self.notes.push("left out the tags of creases and corners, which only a cage has");
        }
        if self.sizes.is_empty() {
            let (cloud, appearance) =
                into_cloud(self.vertices, self.normals, self.colours, &mut self.notes);
            return Content::Cloud(cloud).into_scan(self.frame, self.notes).looking(appearance);
        }
        let (triangles, by_triangle) = self.triangles();
        let Self { vertices, colours: vertex_colours, parts, materials, frame, notes, .. } = self;
        let appearance = Appearance { parts, vertex_colours, materials, ..by_triangle };
        Content::Mesh(Mesh::new(vertices, triangles)).into_scan(frame, notes).looking(appearance)
    }

    /// The triangles, and the lists of an appearance that go by them.
    fn triangles(&self) -> (Vec<[u32; 3]>, Appearance) {
        let mut triangles = Vec::with_capacity(self.indices.len() - 2 * self.sizes.len());
        let (mut lists, mut first) = (Appearance::default(), 0);
        for (face, run) in self.faces().zip(self.parts_and_materials()) {
            triangulate(face, &self.vertices, |places| {
                triangles.push(places.map(|place| face[place]));
                if !self.coordinates.is_empty() {
                    let at = |place| self.coordinates.get(first + place).copied();
                    lists.coordinates.push(places.map(|place| at(place).unwrap_or_default()));
                }
            });
            if !self.parts.is_empty() {
                lists.part_of.resize(triangles.len(), run[0]);
            }
            if !self.materials.is_empty() {
                lists.material_of.resize(triangles.len(), run[1]);
            }
            first += face.len();
        }
        (triangles, lists)
    }
}

/// A stored number as an index, counted from 0, of one of `count` vertices.
#[inline]
pub(super) fn vertex_index(value: f64, count: usize) -> Result<u32> {
    if (value as u32) as f64 == value && (value as usize) < count {
        Ok(value as u32)
    } else {
        Err(Error::invalid(format!(
            "vertex index {value} is out of range: there are {count} vertices, counted from 0"
        )))
    }
}

/// Clips ears, so that a concave face keeps its outline. `add` gets places in the face.
fn triangulate(face: &[u32], vertices: &[DVec3], mut add: impl FnMut([usize; 3])) {
    /// Ear clipping takes up to cubic time; a larger face becomes a fan.
    const LARGEST: usize = 2000;
    if face.len() == 3 {
        return add([0, 1, 2]);
    }
    let points: Vec<DVec3> = face.iter().map(|&index| vertices[index as usize]).collect();
    let normal = area_vector(&points).try_normalize().unwrap_or(DVec3::Z);
    let u = normal.any_orthonormal_vector();
    let flat = |p: DVec3| DVec2::new((p - points[0]).dot(u), (p - points[0]).dot(normal.cross(u)));
    let mut ring: Vec<(usize, DVec2)> = points.iter().map(|&p| flat(p)).enumerate().collect();
    let mut from = 1;
    while (4..=LARGEST).contains(&ring.len()) {
        let n = ring.len();
        let Some(ear) = (from..from + n).map(|at| at % n).find(|&at| is_ear(&ring, at)) else {
            break;
        };
        add([ear + n - 1, ear, ear + 1].map(|at| ring[at % n].0));
        ring.remove(ear);
        from = ear + 1;
    }
    ring[1..].array_windows().for_each(|[b, c]| add([ring[0].0, b.0, c.0]));
}

fn is_ear(ring: &[(usize, DVec2)], at: usize) -> bool {
    let n = ring.len();
    let [a, b, c] = [at + n - 1, at, at + 1].map(|at| ring[at % n].1);
    let turn = |from: DVec2, to: DVec2, p: DVec2| (to - from).perp_dot(p - from);
    let inside = |p| turn(a, b, p) >= 0.0 && turn(b, c, p) >= 0.0 && turn(c, a, p) >= 0.0;
    turn(a, b, c) > 0.0 && !ring.iter().any(|&(_, p)| inside(p) && ![a, b, c].contains(&p))
}
